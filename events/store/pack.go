package store

import (
	"archive/zip"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"strings"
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
	v, err := l.read(ctx, view{}, true)
	if err != nil {
		return err
	}
	headers, err := v.upTo(at)
	if err != nil {
		return l.named(err)
	}
	var list strings.Builder
	var latest time.Time
	for _, h := range headers {
		list.WriteString(h.text() + "\n")
		latest = h.Recorded
	}
	if len(report) > maxReportBytes || list.Len() > maxHeadersBytes || len(headers) > maxPackedBatches {
		return fmt.Errorf("a pack holds at most a report of %d MiB, and %d batches with %d MiB of headers; give an export and a checkpoint instead",
			maxReportBytes>>20, maxPackedBatches, maxHeadersBytes>>20)
	}
	c := checkpointOf(headers)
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
	out.add(headersPart, latest, list.String())
	for _, b := range s.bundles(headers) {
		bodies := make([]string, len(b))
		for i := 0; i < len(b) && out.err == nil; i++ {
			bodies[i], out.err = l.Body(ctx, b[i])
		}
		out.add(b.name(), b[0].Recorded, strings.Join(bodies, ""))
	}
	if out.err != nil {
		return out.err
	}
	return out.zip.Close()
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

func (p *packWriter) add(name string, modified time.Time, text string) {
	if p.err != nil {
		return
	}
	var w io.Writer
	if w, p.err = p.zip.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: modified}); p.err == nil {
		_, p.err = io.WriteString(w, text)
	}
}
