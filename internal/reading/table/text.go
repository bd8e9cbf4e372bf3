package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/text/encoding"
)

// A text is a file of lines in some encoding.
type text struct {
	file  *File
	wide  encoding.Encoding // UTF-16 or UTF-32, which is decoded before lines can be seen
	small bool

	// charset is worked out when the first byte outside ASCII is met.
	charset func() (charset, error)
	named   atomic.Pointer[string]
}

func (f *File) openText(ctx context.Context, raw []byte) error {
	t, head, err := newText(ctx, f, raw)
	if err != nil {
		return err
	}
	top, err := t.decode(head)
	if err != nil {
		return err
	}
	start := trim(top)
	if isMarkup(start) {
		return f.openMarkup(ctx, raw)
	}
	if LooksColumnar(start) {
		if f.Sheets, err = columnarSheets(t, top); err != nil || len(f.Sheets) > 0 {
			return err
		}
	}
	sheet := &Sheet{options: f.options, pointed: true}
	f.Sheets = []*Sheet{sheet}
	if rest, ok := strings.CutPrefix(start, "["); ok && strings.HasPrefix(trim(rest), "{") {
		sheet.source = &objects{text: t, array: true}
	} else if rest, ok := strings.CutPrefix(start, "{"); ok && strings.HasPrefix(trim(rest), `"`) {
		sheet.source = &objects{text: t}
	} else {
		sheet.source = &delimited{text: t, sheet: sheet, top: top}
	}
	return nil
}

// newText also returns the file's head with its line ends and any wide encoding converted, as by unify.
func newText(ctx context.Context, f *File, head []byte) (*text, []byte, error) {
	t := &text{file: f, small: len(head) < headBytes}
	var name string
	if t.wide, name = wideEncoding(head, f.options.Encoding); t.wide != nil {
		t.named.Store(&name)
	}
	marked := t.wide != nil || bytes.HasPrefix(head, []byte(byteOrderMark))
	t.charset = sync.OnceValues(func() (charset, error) {
		if marked {
			return utf8Charset(), nil
		}
		found, err := t.findCharset(ctx)
		t.named.Store(&found.name)
		return found, err
	})
	head, err := io.ReadAll(t.unify(bytes.NewReader(head)))
	if err == nil && bytes.Count(head, []byte{0}) > 1+len(head)/1000 { // a stray zero spoils only its cell
		err = errors.New("this is not text or a workbook; save the table as CSV or .xlsx")
	}
	return t, head, err
}

// ReadText returns a whole file of at most limit bytes as UTF-8 with plain line feeds, the name of
// its encoding, and the hash of its bytes.
func ReadText(ctx context.Context, open Opener, o Options, limit int) (content, encoding, sha256 string, err error) {
	f := &File{open: open, options: o}
	head, err := f.head()
	if err != nil {
		return "", "", "", err
	}
	t, _, err := newText(ctx, f, head)
	if err != nil {
		return "", "", "", err
	}
	content, err = t.whole(true, limit)
	return content, t.encoding(), f.digest, err
}

func (t *text) whole(counted bool, limit int) (string, error) {
	var data []byte
	err := t.file.stream(counted, func(r io.Reader) (err error) {
		if data, err = io.ReadAll(io.LimitReader(t.unify(r), int64(limit)+1)); len(data) > limit {
			return fmt.Errorf("the file is larger than %d MB, the limit for its format", limit>>20)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	return t.decode(data)
}

func (t *text) encoding() string {
	if name := t.named.Load(); name != nil {
		return *name
	}
	return "UTF-8"
}

func (t *text) describe(format string) string {
	if format += ", " + t.encoding(); t.file.gzipped {
		format += ", gzip"
	}
	return format
}

// unify gives a stream in which ASCII is itself and every line ends with a line feed.
func (t *text) unify(r io.Reader) io.Reader {
	if t.wide != nil {
		r = t.wide.NewDecoder().Reader(r)
	}
	return &lineFeeds{r: r}
}

func (t *text) decode(data []byte) (string, error) {
	if isASCII(data) {
		return string(data), nil
	}
	set, err := t.charset()
	if err != nil {
		return "", err
	}
	return strings.TrimPrefix(set.decode(data), byteOrderMark), nil
}

// blocks yields the file in pieces that end where cut says a row does, each with the number of its
// first line. A piece is valid during the call.
func (t *text) blocks(ctx context.Context, counted bool, cut func([]byte) int, yield func(data []byte, line int) error) error {
	return t.file.stream(counted, func(r io.Reader) error {
		r = t.unify(r)
		size := chunkBytes
		if t.small {
			size = headBytes
		}
		buffer, line := make([]byte, 0, size), 1
		for ctx.Err() == nil {
			var err error
			for len(buffer) < cap(buffer) && err == nil {
				var n int
				n, err = r.Read(buffer[len(buffer):cap(buffer)])
				buffer = buffer[:len(buffer)+n]
			}
			if err == io.EOF {
				return yield(buffer, line)
			} else if err != nil {
				return err
			}
			end := cut(buffer)
			switch {
			case end > 0:
				if err := yield(buffer[:end], line); err != nil {
					return err
				}
				line += bytes.Count(buffer[:end], []byte{'\n'})
				buffer = buffer[:copy(buffer, buffer[end:])]
			case cap(buffer) < MaxRowBytes:
				buffer = append(make([]byte, 0, MaxRowBytes), buffer...)
			default:
				return &Error{line, fmt.Sprintf("the row is longer than %d MB; is a quotation mark left open?", MaxRowBytes>>20)}
			}
		}
		return ctx.Err()
	})
}

func lastLineEnd(data []byte) int { return bytes.LastIndexByte(data, '\n') + 1 }

// lineFeeds turns CRLF and CR into LF.
type lineFeeds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineFeeds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	rest, kept := p[:n], 0
	for len(rest) > 0 {
		if l.afterCR && rest[0] == '\n' {
			rest = rest[1:]
		}
		end := bytes.IndexByte(rest, '\r')
		if l.afterCR = end >= 0; !l.afterCR {
			if len(rest) == n {
				return n, err
			}
			return kept + copy(p[kept:], rest), err
		}
		rest[end] = '\n'
		kept += copy(p[kept:], rest[:end+1])
		rest = rest[end+1:]
	}
	return kept, err
}
