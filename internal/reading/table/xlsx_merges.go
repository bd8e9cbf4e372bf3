package table

import (
	"bufio"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
)

// merges returns the merged ranges of an xlsx sheet. The format lists them after the rows,
// so they take a pass of their own.
func (w *workbook) merges(ctx context.Context, path string) (merges []merge, err error) {
	err = w.read(path, func(r io.Reader) error {
		rest, err := skipToMerges(ctx, bufio.NewReaderSize(asUTF8(r), headBytes))
		if err != nil {
			return err
		}
		for p := newPart(rest); ctx.Err() == nil; {
			token, err := p.next()
			if errors.Is(err, io.EOF) && p.allowance.N > 0 {
				return nil
			} else if err != nil {
				return p.failure(err)
			}
			if e, ok := token.(xml.StartElement); ok && e.Name.Local == "mergeCell" {
				if m, ok := mergeOf(attribute(e, "ref")); ok {
					if w.mergeCount.Add(1) > maxMerges {
						return errTooManyMerges
					}
					merges = append(merges, m)
				}
			}
		}
		return ctx.Err()
	})
	return merges, err
}

// skipToMerges passes over a sheet's rows without parsing them, which would double the time to read it.
// It stops early at a comment or CDATA, where only a parser can tell a tag from text.
func skipToMerges(ctx context.Context, r *bufio.Reader) (rest io.Reader, err error) {
	const longestTag = 256 // up to the end of its name, with any prefix
	for ctx.Err() == nil {
		window, err := r.Peek(r.Size())
		last := errors.Is(err, io.EOF)
		if err != nil && !last {
			return nil, damaged(err)
		}
		stop := len(window)
		for _, sign := range []string{"mergeCell", "<!"} {
			if i := bytes.Index(window[:stop], []byte(sign)); i >= 0 {
				stop = i + 1
			}
		}
		if stop < len(window) {
			_, err = r.Discard(max(0, bytes.LastIndexByte(window[:stop], '<')))
			return r, err
		} else if last {
			return strings.NewReader(""), nil
		}
		if _, err := r.Discard(len(window) - longestTag); err != nil {
			return nil, damaged(err)
		}
	}
	return nil, ctx.Err()
}

// mergeOf reads a range such as B2:C5.
func mergeOf(reference string) (merge, bool) {
	from, to, _ := strings.Cut(strings.ToUpper(strings.ReplaceAll(reference, "$", "")), ":")
	rowOf := func(cell string) int {
		row, _ := strconv.Atoi(strings.TrimLeft(cell, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")) // zero makes no range
		return row
	}
	return newMerge(min(rowOf(from), rowOf(to)), max(rowOf(from), rowOf(to)), min(columnOf(from, 0), columnOf(to, 0)))
}
