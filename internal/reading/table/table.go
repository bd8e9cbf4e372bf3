// Package table turns the bytes of a file, as people save it, into rows of cells.
//
// [Open] recognises the format and gives a [Sheet] for each table in the file. [Sheet.FindHeader]
// looks below any titles for the column names, and [Sheet.Read] then streams the rows in chunks that
// can be parsed in parallel. Memory does not grow with the size of a text file.
//
// What a cell such as 1,234 or 03/04/2024 means is decided by its whole column, never by the cell:
// see [Numbers] and [Dates]. They read the file again when they need evidence, and only as far as
// they must.
package table

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// The limits of a file. The manual states them.
const (
	MaxRowBytes      = 1 << 20
	MaxColumns       = 16384 // as in Excel
	MaxTitleRows     = 100
	maxWorkbookBytes = 100 << 20
	maxUnpackedBytes = 1 << 30   // of a workbook's parts together
	maxStringsBytes  = 64 << 20  // of a workbook's shared texts, which are held in memory
	maxDocumentBytes = 32 << 20  // of a JSON document, which is not streamed
	maxMarkupBytes   = 64 << 20  // of HTML or XML
	maxGridBytes     = 128 << 20 // of the cells of a format that is held in memory
	maxSheets        = 4096      // of such a format
	maxStyles        = 1 << 17   // twice what Excel allows
	maxMerges        = 2_000_000 // of a workbook's ranges that are merged down, which are held in memory
	maxMergedBytes   = 1 << 30   // of the cells that those give to a sheet's rows

	cellBytes   = 24 // what a Cell and a string take in memory, beside their text
	stringBytes = 16

	headBytes  = 64 << 10 // the start of a file, in which its format and its header are looked for
	chunkBytes = 256 << 10
)

// An Opener opens a file at its start. It is called several times.
type Opener func() (io.ReadCloser, error)

// Options settle what a file leaves open. They never overrule what it proves.
type Options struct {
	Encoding string // a name that passes [CheckEncoding]
	Decimal  Mark
	Order    Order
	Progress func(bytes int64) // told of the file's bytes, once each; may be nil
}

// An Error is a fault in a file's structure at a known row.
type Error struct {
	Row   int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("row %d: %s", e.Row, e.Cause) }

// A File is an opened input.
type File struct {
	Sheets []*Sheet // one without a name, unless the file is a workbook

	open    Opener
	options Options
	gzipped bool
	size    int64 // of a workbook, whose progress is reported by Done
	digest  string
}

const (
	zipSignature      = "PK\x03\x04"
	compoundSignature = "\xd0\xcf\x11\xe0" // of the container of an .xls workbook
)

// Open recognises a file by its content.
func Open(ctx context.Context, open Opener, o Options) (*File, error) {
	f := &File{open: open, options: o}
	head, err := f.head()
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte(zipSignature)) || bytes.HasPrefix(head, []byte(compoundSignature)) {
		return f, f.openWorkbook()
	}
	if cause := foreignFormat(head); cause != "" {
		return nil, errors.New(cause)
	}
	return f, f.openText(ctx, head)
}

// SHA256 returns the hash of the file's bytes as given. For a text file it is known once
// [Sheet.Read] has run to the end.
func (f *File) SHA256() string { return f.digest }

// Done reports the progress of a workbook, whose sheets have no bytes of their own.
func (f *File) Done() {
	if f.options.Progress != nil && f.size > 0 {
		f.options.Progress(f.size)
	}
}

func (f *File) head() (head []byte, err error) {
	err = f.stream(false, func(r io.Reader) error {
		head, err = io.ReadAll(io.LimitReader(r, headBytes))
		return err
	})
	if err == nil && !f.gzipped && bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		f.gzipped = true
		return f.head()
	}
	return head, err
}

// stream calls use with the file's unpacked bytes. A file may be read several times; the counted pass is the
// one that computes its hash and reports progress.
func (f *File) stream(counted bool, use func(io.Reader) error) error {
	file, err := f.open()
	if err != nil {
		return err
	}
	defer file.Close()

	var r io.Reader = file
	hash := sha256.New()
	if counted {
		r = io.TeeReader(r, io.MultiWriter(hash, progress(f.options.Progress)))
	}
	if f.gzipped {
		r, err = gzip.NewReader(bufio.NewReaderSize(r, headBytes))
	}
	if err == nil {
		err = use(r)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) {
		return fmt.Errorf("the file is damaged or cut short (%w); fetch it again", err)
	}
	if err == nil && counted {
		f.digest = hex.EncodeToString(hash.Sum(nil))
	}
	return err
}

type progress func(int64)

func (report progress) Write(p []byte) (int, error) {
	if report != nil {
		report(int64(len(p)))
	}
	return len(p), nil
}

// foreignFormat names the formats that people mistake for ours.
func foreignFormat(head []byte) string {
	start := strings.ToLower(trim(string(head[:min(len(head), 64)])))
	switch {
	case strings.HasPrefix(start, "sqlite format"):
		return "this is a database, such as a ledger, and not a table"
	case strings.HasPrefix(start, "%pdf"):
		return "this is a PDF, not a table; ask for the figures as CSV or .xlsx"
	}
	return ""
}
