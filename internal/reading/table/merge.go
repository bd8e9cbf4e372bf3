package table

import (
	"fmt"
	"maps"
)

// A merge is the first column of a range of merged cells that covers several rows. Rows and columns count
// from 1. The range's other columns are not filled: a value that is shown across two is not the value of both.
type merge struct{ top, bottom, column int32 }

var errTooManyMerges = fmt.Errorf("it has more than %d ranges of merged cells; unmerge them, and fill in each row", maxMerges)

// newMerge reports false for a range that has only one row, or lies outside any sheet.
func newMerge(top, bottom, column int) (merge, bool) {
	bottom = min(bottom, 1<<30)
	return merge{int32(top), int32(bottom), int32(column)}, top >= 1 && bottom > top && column >= 1 && column <= MaxColumns
}

// A mergeFiller gives the rows of one pass over a sheet the values of the merged cells that cover them.
// It makes no rows, so the height of a range costs nothing.
type mergeFiller struct {
	waiting []merge            // by their top rows
	open    map[int]mergedCell // by column, from 0
	added   int                // the bytes of the cells that it has given
}

type mergedCell struct {
	value  Cell
	bottom int
}

// newMergeFiller leaves out the ranges that start in the header or above it, which hold names and not data.
func newMergeFiller(sorted []merge, header int) *mergeFiller {
	for len(sorted) > 0 && int(sorted[0].top) <= header {
		sorted = sorted[1:]
	}
	return &mergeFiller{waiting: sorted, open: map[int]mergedCell{}}
}

// fill takes the rows in order. It reports false for one that shows nothing of its own: that is the lower
// part of a tall row, and filling it would record a trade twice.
func (f *mergeFiller) fill(row *Row) (own bool, err error) {
	row.Merged = nil
	f.openThrough(row.Number-1, &Row{}) // their top rows were empty
	if len(f.open) > 0 {
		maps.DeleteFunc(f.open, func(_ int, m mergedCell) bool { return m.bottom < row.Number })
		own = f.cover(row)
		if f.added > maxMergedBytes {
			return false, &Error{row.Number, fmt.Sprintf("merged cells fill more than %d MB of rows; unmerge them", maxMergedBytes>>20)}
		} else if !own {
			return false, nil
		}
	}
	f.openThrough(row.Number, row)
	return true, nil
}

// openThrough opens the ranges that start at or above a row, with the values that they have in top.
func (f *mergeFiller) openThrough(number int, top *Row) {
	for ; len(f.waiting) > 0 && int(f.waiting[0].top) <= number; f.waiting = f.waiting[1:] {
		m := f.waiting[0]
		column := int(m.column) - 1
		cell := mergedCell{top.Cell(column), int(m.bottom)}
		if above := f.open[column]; above.bottom >= int(m.top) { // programs write ranges that overlap
			cell = mergedCell{above.value, max(above.bottom, cell.bottom)}
		}
		f.open[column] = cell
	}
}

// cover replaces the covered cells of a row, even those that have kept an unseen value from before they
// were merged. It reports whether the row has any other.
func (f *mergeFiller) cover(row *Row) (own bool) {
	width := len(row.Cells)
	for column := range f.open {
		width = max(width, column+1)
	}
	cells := make([]Cell, width) // a grid's rows are shared by all passes
	f.added += (width - copy(cells, row.Cells)) * cellBytes
	for column := range f.open {
		cells[column] = Cell{}
	}
	own = filled(cells)
	for column, m := range f.open {
		cells[column], row.Merged = m.value, append(row.Merged, column)
		f.added += cellBytes + len(m.value.Text)
	}
	row.Cells = cells
	return own
}
