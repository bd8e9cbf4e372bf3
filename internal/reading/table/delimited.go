package table

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
)

// delimited is CSV and its relatives.
type delimited struct {
	*text
	sheet     *Sheet
	top       string // the first lines
	delimiter byte
}

func (d *delimited) header(_ context.Context, rate Rater) (heading, error) {
	candidates, top, line := ",;\t|", d.top, 1
	first, rest, _ := strings.Cut(top, "\n")
	if named, ok := strings.CutPrefix(strings.ToLower(strings.TrimLeft(first, `" `)), "sep="); ok && named != "" {
		top, line = rest, 2
		// Saving the file again may change its delimiter and keep this line, so the line is only the first guess.
		if named[0] != '"' && named[0] < 0x80 {
			candidates = named[:1] + candidates
		}
	}
	var best heading
	for i := range len(candidates) {
		var h heading
		for row := range split(top, line, candidates[i], 0) {
			if !h.add(row, rate) {
				break
			}
		}
		if i == 0 || h.betterThan(&best) {
			best, d.delimiter = h, candidates[i]
		}
	}
	if len(best.rows) > 0 && strings.HasPrefix(best.rows[best.at].First(), `{"`) {
		return best, &Error{best.rows[best.at].Number, "this is JSON, with something above it that is not; remove that"}
	}
	d.sheet.pointed = d.delimiter == ','
	return best, nil
}

func (d *delimited) describe() string {
	switch d.delimiter {
	case ',':
		return d.text.describe("CSV")
	case ';':
		return d.text.describe("CSV with semicolons")
	case '\t':
		return d.text.describe("text with tabs")
	}
	return d.text.describe(fmt.Sprintf("text divided by %q", d.delimiter))
}

func (d *delimited) chunks(ctx context.Context, counted bool, yield func(Chunk) error) error {
	header := d.sheet.Header
	named := len(header.Cells)
	for named > 0 && header.Cells[named-1].Text == "" {
		named--
	}
	return d.blocks(ctx, counted, d.lastRowEnd, func(data []byte, line int) error {
		block, err := d.decode(data)
		if err != nil {
			return err
		}
		return yield(func(yield func(*Row) bool) {
			for row := range split(block, line, d.delimiter, len(header.Cells)) {
				if row.Number <= header.Number {
					continue
				}
				if len(row.Cells) > named && row.Fault == "" {
					row.Fault = d.overflow(row, named)
				}
				if !yield(row) {
					return
				}
			}
		})
	})
}

// overflow says what is wrong, if anything, with a row that goes on after the last named column.
// The usual cause is a comma inside a value, which moves every later cell one column to the right.
func (d *delimited) overflow(row *Row, named int) string {
	width := len(d.sheet.Header.Cells)
	shifted := len(row.Cells) > width && filled(row.Cells[width:])
	if d.delimiter == ',' {
		from := named
		if len(row.Cells) > width {
			from = 1
		}
		for i := max(from, 1); i <= named && !shifted; i++ {
			shifted = allDigits(row.Cells[i-1].Text) && allDigits(row.Cells[i].Text) && d.sheet.isNumeric(i-1)
		}
	}
	if !shifted {
		return ""
	}
	return fmt.Sprintf("the row has %d cells and the header names %d; put a value that has %q in it within quotation marks",
		len(row.Cells), named, string(d.delimiter))
}

func (s *Sheet) isNumeric(column int) bool {
	return slices.ContainsFunc(s.numbers, func(n *Numbers) bool { return slices.Contains(n.columns, column) })
}

// lastRowEnd returns the offset after the last line feed that is outside quotation marks. It agrees
// with split on which marks count: those that start a cell, and those that end such a cell.
func (d *delimited) lastRowEnd(data []byte) int {
	end := 0
	for at := 0; ; {
		next := bytes.IndexByte(data[at:], '"')
		if next < 0 {
			next = len(data) - at
		}
		if last := lastLineEnd(data[at : at+next]); last > 0 {
			end = at + last
		}
		if at += next; at == len(data) {
			return end
		}
		before := at
		for before > 0 && isPadding(data[before-1], d.delimiter) {
			before--
		}
		if before > 0 && data[before-1] != d.delimiter && data[before-1] != '\n' {
			at++
			continue
		}
		for at < len(data) && data[at] == '"' { // a doubled mark closes and opens again
			closing := bytes.IndexByte(data[at+1:], '"')
			if closing < 0 {
				return end
			}
			at += closing + 2
		}
	}
}

func isPadding(b, delimiter byte) bool { return b == ' ' && delimiter != ' ' }
