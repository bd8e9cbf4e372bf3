package store

import (
	"archive/zip"
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
)

var (
	errLeftOut = errors.New("the pack leaves it out")
	errMissing = errors.New("it is missing, so the pack is incomplete")
)

// A pack is the storage of a log that was read from a zip file.
type pack struct {
	unbundler
	file  io.Closer
	parts map[string]*zip.File

	signedCheckpoint, signedManifest []byte
	checkpoint                       Checkpoint
	manifest                         manifest
	headers                          []Header
	edges                            []edge
}

func partError(name string, err error) error { return fmt.Errorf("%s in the pack: %w", name, err) }

func openPack(ctx context.Context, path string) (*pack, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	p, err := readPack(ctx, file, info.Size())
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	p.file = file
	return p, nil
}

// readPack checks everything but the signatures and the contents of the bodies.
func readPack(ctx context.Context, r io.ReaderAt, size int64) (*pack, error) {
	parts, err := listParts(r, size)
	if err != nil {
		return nil, err
	}
	if parts[manifestPart] == nil && parts[checkpointPart] == nil {
		return nil, errors.New("this zip file is neither a ledger nor a pack")
	}
	p := &pack{parts: parts}
	if p.signedManifest, p.manifest, err = readNote(p, manifestPart, parseManifest); err != nil {
		return nil, err
	}
	if p.signedCheckpoint, p.checkpoint, err = readNote(p, checkpointPart, parseCheckpoint); err != nil {
		return nil, err
	}
	if p.manifest.root != p.checkpoint.Root {
		return nil, partError(manifestPart, errors.New("it names another root than the checkpoint does"))
	}
	if p.headers, p.edges, err = p.readHeaders(ctx); err != nil {
		return nil, partError(headersPart, err)
	}
	if err := p.checkHashedParts(); err != nil {
		return nil, err
	}
	p.bundles, p.read = p.manifest.bundles(p.headers), p.readBodies
	return p, p.checkContents()
}

// A rationedReader fails once it has given a number of bytes, unless that is lifted.
type rationedReader struct {
	io.ReaderAt
	left   int64
	lifted bool
}

func (r *rationedReader) ReadAt(b []byte, offset int64) (int, error) {
	if !r.lifted {
		if r.left -= int64(len(b)); r.left < 0 {
			return 0, fmt.Errorf("its list of parts is larger than %d MiB", maxDirectoryBytes>>20)
		}
	}
	return r.ReaderAt.ReadAt(b, offset)
}

func listParts(r io.ReaderAt, size int64) (map[string]*zip.File, error) {
	rationed := &rationedReader{ReaderAt: r, left: maxDirectoryBytes}
	archive, err := zip.NewReader(rationed, size)
	if err != nil {
		return nil, fmt.Errorf("this is not a ledger, and as a pack it is truncated or damaged: %w", err)
	}
	rationed.lifted = true
	parts := make(map[string]*zip.File, len(archive.File))
	room := uint64(size)
	for _, f := range archive.File {
		if parts[f.Name] != nil { // an unzip program might show the other one
			return nil, fmt.Errorf("the pack has %.80q twice", f.Name)
		}
		if f.CompressedSize64 > room { // parts that overlap could unpack to any size
			return nil, errors.New("the pack's parts claim more bytes than the file has")
		}
		parts[f.Name], room = f, room-f.CompressedSize64
	}
	delete(parts, "bodies/") // some programs list the folder when they zip it again
	return parts, nil
}

// open refuses a part by the size that it declares, to which the zip reader then holds it.
func (p *pack) open(name string, limit uint64) (io.ReadCloser, error) {
	f := p.parts[name]
	if f == nil {
		return nil, errMissing
	}
	if f.UncompressedSize64 > limit {
		return nil, fmt.Errorf("it unpacks to %d bytes, and the limit is %d", f.UncompressedSize64, limit)
	}
	return f.Open()
}

func (p *pack) readPart(name string, limit uint64) ([]byte, error) {
	r, err := p.open(name, limit)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	b := make([]byte, p.parts[name].UncompressedSize64)
	if _, err := io.ReadFull(r, b); err != nil {
		return nil, err
	}
	_, err = io.Copy(io.Discard, r) // at its end, the reader checks the size and the CRC
	return b, err
}

func readNote[T any](p *pack, name string, parse func(string) (T, error)) (signed []byte, value T, err error) {
	var text string
	if signed, err = p.readPart(name, maxNoteBytes); err == nil {
		text, err = claimedText(signed)
	}
	if err == nil {
		value, err = parse(text)
	}
	if err != nil {
		err = partError(name, err)
	}
	return signed, value, err
}

func (p *pack) readHeaders(ctx context.Context) (headers []Header, edges []edge, err error) {
	r, err := p.open(headersPart, maxHeadersBytes)
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	var end chain
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxHeaderBytes)
	for lines.Scan() && ctx.Err() == nil {
		if end.size == maxPackedBatches {
			return nil, nil, fmt.Errorf("it has more than %d headers", maxPackedBatches)
		}
		if end.size > 0 && end.size%pageSize == 0 {
			edges = append(edges, end.edge())
		}
		h, err := end.extend(lines.Text())
		if err != nil {
			return nil, nil, err
		}
		headers = append(headers, h)
	}
	if err := errors.Join(lines.Err(), ctx.Err()); err != nil {
		return nil, nil, err
	}
	if got := end.checkpoint(); !p.checkpoint.states(got) {
		return nil, nil, fmt.Errorf("its %d headers give the root %s, and the checkpoint has %d and the root %s",
			got.Batches, got.Root, p.checkpoint.Batches, p.checkpoint.Root)
	}
	return headers, edges, nil
}

func (p *pack) checkHashedParts() error {
	for _, part := range p.manifest.forPeople() {
		if err := p.checkHash(part); err != nil {
			return partError(part.name, err)
		}
	}
	return nil
}

func (p *pack) checkHash(part hashedPart) error {
	r, err := p.open(part.name, maxReportBytes)
	if err != nil {
		return err
	}
	defer r.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, r); err != nil {
		return err
	}
	if [32]byte(hash.Sum(nil)) != part.hash {
		return errors.New("it does not match the hash in the manifest")
	}
	return nil
}

// checkContents wants every body that the scope needs, and nothing that no signature covers.
func (p *pack) checkContents() error {
	wanted := map[string]bool{checkpointPart: true, manifestPart: true, headersPart: true}
	for _, part := range p.manifest.forPeople() {
		wanted[part.name] = true
	}
	for _, b := range p.bundles {
		if p.parts[b.name()] == nil {
			return batchError(int64(slices.Index(p.headers, b[0])+1), b[0], partError(b.name(), errMissing))
		}
		wanted[b.name()] = true
	}
	for name := range p.parts {
		if !wanted[name] {
			return fmt.Errorf("the pack has %.80q, which its manifest does not cover", name)
		}
	}
	return nil
}

func (p *pack) rows(ctx context.Context, from int64, limit int, _ bool) (rows []row, err error) {
	if n := len(p.headers); n > 0 && from == p.headers[n-1].First { // a poll
		return []row{{lookup: lookupOf(p.headers[n-1]), header: p.headers[n-1].text(), root: p.checkpoint.Root[:]}}, ctx.Err()
	}
	end := lastEdge(p.edges, atPosition(from)).chain()
	for end.size < int64(len(p.headers)) && len(rows) < limit {
		h := p.headers[end.size]
		text := h.text()
		if end.add(text); h.First >= from {
			root := end.root()
			rows = append(rows, row{lookup: lookupOf(h), header: text, root: root[:]})
		}
	}
	return rows, ctx.Err()
}

func (p *pack) edgeBefore(_ context.Context, t target) (edge, bool) {
	return lastEdge(p.edges, t), true
}

func (*pack) edgesAfter(context.Context, int64) (map[int64]edge, error) { return nil, nil }

func (*pack) digestsIn(context.Context, int64, int64) (map[int64]storedRow, error) { return nil, nil }

func (p *pack) body(ctx context.Context, h Header) ([]byte, error) {
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case p.manifest.needs(h):
	case h.Type.Daily():
		return nil, fmt.Errorf("%w, as it covers market dates up to %s; ask for a later pack", errLeftOut, p.manifest.To)
	default:
		return nil, fmt.Errorf("%w, as it bears on no figure", errLeftOut)
	}
	return p.unbundler.body(h)
}

func (p *pack) readBodies(name string) ([]byte, error) {
	part, err := p.readPart(name, maxBodyBytes)
	if err != nil {
		return nil, partError(name, err)
	}
	return part, nil
}

func (*pack) digest(context.Context, Header) ([]byte, error) { return nil, nil }

// audit unpacks again the parts that were read when the pack was opened.
func (p *pack) audit(ctx context.Context, _ int64) error {
	if _, _, err := p.readHeaders(ctx); err != nil {
		return partError(headersPart, err)
	}
	return p.checkHashedParts()
}

func (p *pack) close() error { return p.file.Close() }
