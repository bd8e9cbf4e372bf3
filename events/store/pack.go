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
	maxReportBytes    = 64 << 20
	maxHeadersBytes   = 1280 << 20
	maxPackedBatches  = 5_000_000
	maxDirectoryBytes = 128 << 20 // the zip file's list of its parts
)

// Pack writes a zip file that proves an answer without the ledger: the report, a signed checkpoint of
// the log as it ended at a position, a signed manifest, every header, and every body that can bear on
// a day up to the end of the scope. [Open] reads it as a log.
func (l *Log) Pack(ctx context.Context, w io.Writer, at int64, s Scope, report []byte, privateKey string) error {
	if err := s.check(); err != nil {
		return err
	}
	end, err := l.pages.endingAt(ctx, at)
	if err != nil {
		return l.named(err)
	}
	if len(report) > maxReportBytes || end.size > maxPackedBatches {
		return errPackTooLarge
	}
	c, latest := end.checkpoint(), end.last.Recorded
	signedCheckpoint, err := c.Sign(privateKey)
	if err != nil {
		return err
	}
	signedManifest, err := sign(manifest{s, c.Root, sha256.Sum256(report)}.text(), privateKey)
	if err != nil {
		return err
	}

	out := newPackWriter(w)
	out.add(reportPart, latest, string(report))
	out.add(checkpointPart, latest, string(signedCheckpoint))
	out.add(manifestPart, latest, string(signedManifest))
	if list := out.create(headersPart, latest); out.err == nil {
		out.err = l.packHeaders(ctx, list, c)
	}
	if out.err != nil {
		return out.err
	}
	if err := l.packBodies(ctx, out, at, s); err != nil {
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
