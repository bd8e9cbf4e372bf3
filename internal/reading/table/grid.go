package table

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A gridBook holds the cells of a format that cannot be read a sheet at a time: .xls, .ods, HTML and XML.
// All its sheets share one limit on memory.
type gridBook struct {
	format     string
	from1904   bool
	grids      []*grid
	size       int
	mergeCount int
}

// A grid is one sheet of a gridBook.
type grid struct {
	book   *gridBook
	name   string
	hidden bool
	rows   map[int][]Cell // by their numbers, from 1
	merges []merge
}

var errGridTooLarge = fmt.Errorf("its cells take more than %d MB; save its tables as .xlsx or CSV", maxGridBytes>>20)

func (b *gridBook) addSheet(name string, hidden bool) (*grid, error) {
	if len(b.grids) == maxSheets {
		return nil, fmt.Errorf("it has more than %d sheets", maxSheets)
	}
	g := &grid{book: b, name: name, hidden: hidden, rows: map[int][]Cell{}}
	b.grids = append(b.grids, g)
	return g, nil
}

// set fills a cell. Rows and columns count from 1.
func (g *grid) set(row, column int, cell Cell) error {
	const rowBytes = 64 // of its entry in the map
	if cell.Text == "" {
		return nil
	}
	if column > MaxColumns || len(cell.Text) > MaxRowBytes {
		return &Error{row, fmt.Sprintf("the row has more than %d cells or %d MB", MaxColumns, MaxRowBytes>>20)}
	}
	cells := g.rows[row]
	if cells == nil {
		g.book.size += rowBytes
	}
	before := cap(cells)
	cells = append(cells, make([]Cell, max(0, column-len(cells)))...)
	if g.book.size += (cap(cells)-before)*cellBytes + len(cell.Text); g.book.size > maxGridBytes {
		return errGridTooLarge
	}
	cells[column-1], g.rows[row] = cell, cells
	return nil
}

// mergeDown notes that a cell reaches down to the row bottom, if that is below its own.
func (g *grid) mergeDown(top, bottom, column int) error {
	m, ok := newMerge(top, bottom, column)
	if !ok {
		return nil
	}
	if g.book.mergeCount++; g.book.mergeCount > maxMerges {
		return errTooManyMerges
	}
	g.merges = append(g.merges, m)
	return nil
}

func (b *gridBook) sheets(o Options) []*Sheet {
	sheets := make([]*Sheet, len(b.grids))
	for i, g := range b.grids {
		sheets[i] = &Sheet{Name: g.name, Hidden: g.hidden, options: o}
		merges := func(context.Context) ([]merge, error) { return g.merges, nil }
		sheets[i].source = &worksheet{format: b.format, from1904: b.from1904, sheet: sheets[i], rows: g.each, findMerges: merges}
	}
	return sheets
}

func (g *grid) each(ctx context.Context, yield func(Row) error) error {
	for _, number := range slices.Sorted(maps.Keys(g.rows)) {
		if err := yield(Row{Number: number, Cells: g.rows[number]}); err != nil {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// A cellText gathers the text of one cell, and stops growing just past the limit that grid.set refuses.
type cellText struct{ strings.Builder }

func (t *cellText) add(text string) {
	if t.Len() <= MaxRowBytes {
		t.WriteString(text)
	}
}
