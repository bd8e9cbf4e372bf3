package table

import (
	"fmt"
	"math/bits"
	"strings"
)

// split parses whole rows of delimited text, as RFC 4180 has it but taking a quotation mark inside a
// cell as itself. Width is the header's, if it is known. Cells share the text's memory.
func split(text string, line int, delimiter byte, width int) Chunk {
	return func(yield func(*Row) bool) {
		s := splitter{rest: text, line: line, delimiter: delimiter, width: width}
		quotes := strings.IndexByte(text, '"') >= 0
		for above := 0; s.rest != ""; above = len(s.row.Cells) {
			s.row.Number, s.row.Cells, s.row.Fault = s.line, s.row.Cells[:0], ""
			first, after, ended := strings.Cut(s.rest, "\n")
			if len(first) >= MaxColumns || quotes && strings.IndexByte(first, '"') >= 0 {
				s.nextRow()
			} else {
				s.row.Cells, s.rest = splitPlain(s.row.Cells, first, delimiter), after
			}
			s.line++
			if !ended && len(s.row.Cells) < width && above >= width && s.row.Fault == "" {
				s.row.Fault = "the file ends in the middle of this row; was it cut short?"
			}
			if (filled(s.row.Cells) || len(s.row.Cells) == MaxColumns && s.row.Fault != "") && !yield(&s.row) {
				return
			}
		}
	}
}

// splitPlain is the fast path, for a line without quotation marks. It looks for delimiters in eight
// bytes at a time.
func splitPlain(cells []Cell, line string, delimiter byte) []Cell {
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	start, at := 0, 0
	for ; at+8 <= len(line); at += 8 {
		b := line[at : at+8]
		word := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
			uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
		word ^= ones * uint64(delimiter)
		// The top bit of each byte that is now zero, and no other.
		for found := ^((word&low + low) | word | low); found != 0; found &= found - 1 {
			end := at + bits.TrailingZeros64(found)/8
			cells, start = append(cells, Cell{Text: line[start:end]}), end+1
		}
	}
	for ; at < len(line); at++ {
		if line[at] == delimiter {
			cells, start = append(cells, Cell{Text: line[start:at]}), at+1
		}
	}
	cells = append(cells, Cell{Text: line[start:]})
	for i := range cells {
		if text := cells[i].Text; text != "" && (!visible(text[0]) || !visible(text[len(text)-1])) {
			cells[i].Text = trimUnseen(text)
		}
	}
	return cells
}

type splitter struct {
	rest      string
	line      int
	delimiter byte
	width     int
	row       Row
}

// nextRow takes the next row by the slow path, which handles quotation marks and overlong rows.
func (s *splitter) nextRow() {
	for more := true; more; {
		for s.rest != "" && isPadding(s.rest[0], s.delimiter) {
			s.rest = s.rest[1:]
		}
		var text string
		if strings.HasPrefix(s.rest, `"`) {
			text, more = s.quoted()
		} else {
			text, more = s.bare()
		}
		if len(s.row.Cells) < MaxColumns {
			s.row.Cells = append(s.row.Cells, Cell{Text: trim(text)})
		} else if s.row.Fault == "" {
			s.row.Fault = fmt.Sprintf("the row has more than %d cells", MaxColumns)
		}
	}
}

// bare takes the text up to the end of the cell, and reports whether another follows in the row.
func (s *splitter) bare() (text string, more bool) {
	text = s.rest
	for i := range len(text) {
		if b := text[i]; b == s.delimiter || b == '\n' {
			s.rest = text[i+1:]
			return text[:i], b != '\n'
		}
	}
	s.rest = ""
	return text, false
}

func (s *splitter) quoted() (text string, more bool) {
	whole, end, doubled := s.rest, 0, false
	for {
		closing := strings.IndexByte(whole[end+1:], '"')
		if closing < 0 {
			s.rest, s.row.Fault = "", "a quotation mark is opened and never closed"
			return whole, false
		}
		if end += closing + 2; end == len(whole) || whole[end] != '"' {
			break
		}
		doubled = true
	}
	text, s.rest = whole[1:end-1], whole[end:]
	tail, more := s.bare()
	lines := strings.Count(text, "\n")
	s.line += lines
	stray := trim(tail) != ""
	// Two stray marks in one column would otherwise swallow the rows between them unnoticed.
	if lines > 0 && (stray || s.width > 2 && strings.Count(text, string(s.delimiter)) == lines*(s.width-1)) {
		s.row.Fault = fmt.Sprintf("a quotation mark is not closed until row %d; remove it, or close it", s.line)
	}
	if stray {
		return whole[:end+len(tail)], more // a name such as "Nura" JSC
	}
	if doubled {
		text = strings.ReplaceAll(text, `""`, `"`)
	}
	return text, more
}
