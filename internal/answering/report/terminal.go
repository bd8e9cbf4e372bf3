package report

import (
	"bufio"
	"bytes"
	"fmt"
	"slices"
	"strings"
)

const (
	noteWidth    = 80
	maxTextWidth = 60 // a column with a longer cell goes last, or if another is there, is wrapped
	gutter       = "  "
)

// A terminal writes blocks of lines, with an empty line between blocks.
type terminal struct {
	w       *bufio.Writer
	started bool
	buffer  []byte
}

func writeTerminal(w *bufio.Writer, r Report) error {
	out := terminal{w: w}
	if r.Title != "" {
		out.block(harmless(r.Title))
	}
	out.block(factLines(r.Facts)...)
	for _, t := range r.Tables {
		if err := out.table(t); err != nil {
			return err
		}
	}
	for _, note := range r.Notes {
		out.block(wrap(harmless(note), noteWidth)...)
	}
	return nil
}

func (out *terminal) block(lines ...string) {
	if len(lines) == 0 {
		return
	}
	if out.started {
		fmt.Fprintln(out.w)
	}
	out.started = true
	for _, line := range lines {
		fmt.Fprintln(out.w, strings.TrimRight(line, " "))
	}
}

// factLines sets each fact that has a value beside its name.
func factLines(facts []Fact) (lines []string) {
	widest := 0
	for _, fact := range facts {
		if fact.Value != "" {
			widest = max(widest, displayWidth(harmless(fact.Name)))
		}
	}
	for _, fact := range facts {
		if name := harmless(fact.Name); fact.Value != "" {
			lines = append(lines, name+spaces(widest-displayWidth(name))+gutter+harmless(fact.Kind.written(fact.Value)))
		}
	}
	return lines
}

// table writes a table. One with no rows and nothing to say about that is left out.
func (out *terminal) table(t Table) error {
	var lanes []lane
	begin := func(sample [][]string, all bool) error {
		var lines []string
		if t.Title != "" {
			lines = append(lines, harmless(t.Title))
		}
		if len(sample) > 0 {
			lanes = layOut(t.Columns, sample, all)
			out.block(append(lines, headings(lanes)...)...)
		} else if t.Empty != "" {
			out.block(append(lines, wrap(harmless(t.Empty), noteWidth)...)...)
		}
		return nil
	}
	return t.eachAfterSample(begin, func(row []string) error {
		out.buffer = appendRow(out.buffer[:0], lanes, row)
		_, err := out.w.Write(out.buffer)
		return err
	})
}

// appendRow appends a row's line, and the further lines of its wrapped cells. It uses the row up.
func appendRow(text []byte, lanes []lane, row []string) []byte {
	for more := true; more; {
		more = false
		for i, l := range lanes {
			cell, rest := row[l.column], ""
			if l.long && i < len(lanes)-1 && displayWidth(cell) > l.width {
				lines := append(wrap(harmless(cell), l.width), "")
				cell, rest = lines[0], strings.TrimSpace(strings.Join(lines[1:], " "))
			}
			text = append(l.appendCell(text, cell), gutter...)
			row[l.column], more = rest, more || rest != ""
		}
		text = append(bytes.TrimRight(text, " "), '\n')
	}
	return text
}

// A lane is the room that a column has on the screen.
type lane struct {
	column int
	name   string
	figure bool
	plain  bool // whether its figures are in ASCII, and line up on the point
	long   bool // whether it has text wider than maxTextWidth
	width  int
	tail   int // the part of the width from the decimal point on
}

// layOut measures the columns. If the sample is all the rows, it drops those that are always empty.
func layOut(columns []Column, sample [][]string, all bool) (lanes []lane) {
	for i, column := range columns {
		l, head := lane{column: i, name: harmless(column.Name), figure: column.Kind.isFigure()}, 0
		l.plain = l.figure && column.Kind != writtenFigure
		for _, row := range sample {
			if cell := row[i]; l.plain {
				head, l.tail = max(head, len(cell)-tail(cell)), max(l.tail, tail(cell))
			} else {
				width := displayWidth(harmless(cell))
				head, l.long = max(head, min(width, maxTextWidth)), l.long || width > maxTextWidth
			}
		}
		if l.width = max(head+l.tail, displayWidth(l.name)); head > 0 || !all {
			lanes = append(lanes, l)
		}
	}
	for i, l := range slices.Backward(lanes) {
		if l.long {
			return append(slices.Delete(lanes, i, i+1), l)
		}
	}
	return lanes
}

func headings(lanes []lane) []string {
	var names, rules []string
	for _, l := range lanes {
		if padding := spaces(l.width - displayWidth(l.name)); l.figure {
			names = append(names, padding+l.name)
		} else {
			names = append(names, l.name+padding)
		}
		rules = append(rules, strings.Repeat("─", l.width))
	}
	return []string{strings.Join(names, gutter), strings.Join(rules, gutter)}
}

func (l lane) appendCell(line []byte, cell string) []byte {
	var before, room int
	if l.plain {
		room = l.width - len(cell)
		before = max(0, room-max(0, l.tail-tail(cell)))
	} else {
		cell = harmless(cell)
		if room = l.width - displayWidth(cell); l.figure {
			before = max(0, room)
		}
	}
	return append(append(append(line, spaces(before)...), cell...), spaces(room-before)...)
}
