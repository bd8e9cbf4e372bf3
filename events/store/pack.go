package store

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"time"

	"github.com/klauspost/compress/flate"
)

// The parts of a pack.
const (
	reportPart     = "report.html"
	checkpointPart = "checkpoint.txt"
	manifestPart   = "manifest.txt"
	headersPart    = "headers.txt"
)

// The limits of a pack. Together with those on a note and a body, they bound the memory of a reader.
const (
	maxReportBytes    = 64 << 20 // and of each attachment
	maxAttachments    = 16
	maxHeadersBytes   = 1280 << 20
	maxPackedBatches  = 5_000_000
	maxDirectoryBytes = 128 << 20 // the zip file's list of its parts
)

// Pack writes a zip file that proves an answer without the ledger: the report, a signed checkpoint of
// the log as it ended at a position, a signed manifest, every header, and every body that can bear on
// a day up to the end of the scope. [Open] reads it as a log.
func (l *Log) Pack(ctx context.Context, w io.Writer, at int64, s Scope, report []byte, privateKey string) error {
	return privateLog{l}.NewPack(at, s, report).Write(ctx, w, privateKey)
}

// A newPack is a pack that is still to be written.
type newPack struct {
	// Checkpoint is that of the position, already signed with the pack's key and perhaps cosigned. If nil, it is made.
	Checkpoint []byte

	log         *Log
	scope       Scope
	position    int64  // at which its log ends
	report      []byte // a page of HTML
	attachments []attachment
}

type attachment struct {
	name string
	data []byte
}

// NewPack begins what [Log.Pack] writes, for a caller that has more to put in.
func (l privateLog) NewPack(at int64, s Scope, report []byte) *newPack {
	return &newPack{log: l.Log, scope: s, position: at, report: report}
}

// Attach adds a file for the pack's reader, such as notes.txt. The manifest's signature covers it.
func (p *newPack) Attach(name string, data []byte) {
	p.attachments = append(p.attachments, attachment{name, data})
}

func (p *newPack) manifest() (manifest, error) {
	m, largest := manifest{Scope: p.scope, report: sha256.Sum256(p.report)}, len(p.report)
	for _, a := range p.attachments {
		m.attachments, largest = append(m.attachments, hashedPart{a.name, sha256.Sum256(a.data)}), max(largest, len(a.data))
	}
	if largest > maxReportBytes {
		return m, errPackTooLarge
	}
	return m, m.check()
}

// signedCheckpoint returns the one that was given, if it is the right one.
func (p *newPack) signedCheckpoint(end Checkpoint, privateKey string) ([]byte, error) {
	if p.Checkpoint == nil {
		return end.Sign(privateKey)
	}
	text, err := claimedText(p.Checkpoint)
	if err != nil || len(p.Checkpoint) > maxNoteBytes || text != end.text() && text != end.standardText(keyName(privateKey)) {
		return nil, fmt.Errorf("the checkpoint for the pack is not this key's checkpoint of position %d", end.Position)
	}
	return p.Checkpoint, nil
}

// Write signs the pack and writes it.
func (p *newPack) Write(ctx context.Context, w io.Writer, privateKey string) error {
	l := p.log
	m, err := p.manifest()
	if err != nil {
		return err
	}
	end, err := l.pages.endingAt(ctx, p.position)
	if err != nil {
		return l.named(err)
	}
	if end.size > maxPackedBatches {
		return errPackTooLarge
	}
	c, latest := end.checkpoint(), end.last.Recorded
	signed, err := p.signedCheckpoint(c, privateKey)
	if err != nil {
		return err
	}
	m.root = c.Root
	signedManifest, err := sign(m.text(), privateKey)
	if err != nil {
		return err
	}

	out := newPackWriter(w)
	out.add(reportPart, latest, string(p.report))
	for _, a := range p.attachments {
		out.add(a.name, latest, string(a.data))
	}
	out.add(checkpointPart, latest, string(signed))
	out.add(manifestPart, latest, string(signedManifest))
	if list := out.create(headersPart, latest); out.err == nil {
		out.err = l.packHeaders(ctx, list, c)
	}
	if out.err != nil {
		return out.err
	}
	if err := l.packBodies(ctx, out, p.position, p.scope); err != nil {
		return err
	}
	return out.zip.Close()
}

var errPackTooLarge = fmt.Errorf("a pack holds at most a report of %d MiB, and %d batches with %d MiB of headers; give an export and a checkpoint instead",
	maxReportBytes>>20, maxPackedBatches, maxHeadersBytes>>20)

func (l *Log) packHeaders(ctx context.Context, w io.Writer, c Checkpoint) error {
	var t tree
	size := 0
	for h, err := range l.Scan(ctx, 1, c.Position) {
		if err != nil {
			return err
		}
		text := h.text()
		t.add(text)
		if size += len(text) + 1; size > maxHeadersBytes {
			return errPackTooLarge
		}
		if _, err := io.WriteString(w, text+"\n"); err != nil {
			return err
		}
	}
	if t.root() != c.Root {
		return l.named(errPagesDisagree)
	}
	return nil
}

func (l *Log) packBodies(ctx context.Context, out *packWriter, at int64, s Scope) error {
	var part io.Writer
	var first Header // of the bundle
	for h, err := range l.Scan(ctx, 1, at) {
		if err != nil {
			return err
		}
		if !h.joins(first) {
			if first = h; s.needs(h) {
				part = out.create(bundle{h}.name(), h.Recorded)
			}
		}
		if out.err != nil {
			return out.err
		}
		if !s.needs(h) {
			continue
		}
		body, err := l.Body(ctx, h)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(part, body); err != nil {
			return err
		}
	}
	return nil
}

// A packWriter does nothing after its first error.
type packWriter struct {
	zip *zip.Writer
	err error
}

func newPackWriter(w io.Writer) *packWriter {
	// Deflate is what every unzip program reads, and this one is several times faster than the default.
	deflater := must(flate.NewWriter(nil, flate.DefaultCompression))
	z := zip.NewWriter(w)
	z.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		deflater.Reset(w)
		return deflater, nil
	})
	return &packWriter{zip: z}
}

func (p *packWriter) create(name string, modified time.Time) (w io.Writer) {
	if p.err == nil {
		w, p.err = p.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: modified})
	}
	return w
}

func (p *packWriter) add(name string, modified time.Time, text string) {
	if w := p.create(name, modified); p.err == nil {
		_, p.err = io.WriteString(w, text)
	}
}
