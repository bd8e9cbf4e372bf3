package table

import (
	"context"
	"errors"
	"slices"
)

// A Sheet is one table: a text file, or a sheet of a workbook.
type Sheet struct {
	Name   string // empty unless it is in a workbook
	Hidden bool
	// Optional says that the sheet is one of the tables of a JSON document, where others come unasked.
	Optional bool
	Titles   []Row // what stands above the header
	Header   Row   // its Number is zero in JSON, where every row names its own columns

	source  source
	options Options
	// pointed says that the format is one in which programs write decimal points.
	pointed   bool
	numbers   []*Numbers
	dates     []*Dates
	constants []Cell
}

// A source reads the rows of a sheet in one file format.
type source interface {
	// header finds the column names and the rows above them.
	header(ctx context.Context, rate Rater) (heading, error)
	// chunks yields the rows below the header.
	chunks(ctx context.Context, counted bool, yield func(Chunk) error) error
	describe() string
}

// A Rater says how many of a row's cells name a known column, and whether they make a whole table.
type Rater func(names []Cell) (known int, whole bool)

// ErrEmpty is the error of a sheet that has nothing in it.
var ErrEmpty = errors.New("there is nothing in it")

// errEnough ends a pass early.
var errEnough = errors.New("enough was read")

// FindHeader sets Header and Titles, and must precede reading. If no row near the top makes a whole
// table, the header is the row that comes closest, so that the caller can say what it lacks.
func (s *Sheet) FindHeader(ctx context.Context, rate Rater) error {
	found, err := s.source.header(ctx, rate)
	switch {
	case err != nil:
		return err
	case len(found.rows) == 0:
		return ErrEmpty
	}
	s.Titles, s.Header = found.rows[:found.at], found.rows[found.at]
	return nil
}

// Read yields the rows below the header, in order, until yield returns an error.
func (s *Sheet) Read(ctx context.Context, yield func(Chunk) error) error {
	return s.chunks(ctx, true, yield)
}

func (s *Sheet) chunks(ctx context.Context, counted bool, yield func(Chunk) error) error {
	if len(s.constants) == 0 {
		return s.source.chunks(ctx, counted, yield)
	}
	return s.source.chunks(ctx, counted, func(chunk Chunk) error {
		return yield(func(yield func(*Row) bool) {
			for row := range chunk {
				if row.constants = s.constants; !yield(row) {
					return
				}
			}
		})
	})
}

// AddConstant gives every row one more column, with the same text in each, and returns its index for
// [Row.Cell]. It follows FindHeader, and precedes reading. The column is not among a row's Cells.
func (s *Sheet) AddConstant(name, text string) (column int) {
	cell := Cell{Text: trim(text)}
	if plain, _ := plainNumber(cell.Text); plain != "" {
		cell.Kind = Numeric // it was typed for the program, and owes nothing to the file's decimal mark
	}
	s.constants, s.Header.constants = append(s.constants, cell), append(s.Header.constants, Cell{Text: name})
	for i := range s.Titles {
		s.Titles[i].constants = s.constants
	}
	return MaxColumns + len(s.constants) - 1
}

// Constant returns the cell that [Sheet.AddConstant] gave a column.
func (s *Sheet) Constant(column int) Cell { return s.constants[column-MaxColumns] }

// Assume replaces the options that settle the sheet's figures and dates. It precedes reading.
func (s *Sheet) Assume(decimal Mark, order Order) {
	s.options.Decimal, s.options.Order = decimal, order
}

// Find returns the first filled cell of a column for which wanted is true, or an empty cell.
func (s *Sheet) Find(ctx context.Context, column int, wanted func(Cell) bool) (found Cell, err error) {
	err = s.survey(ctx, []int{column}, func(_ int, cell Cell) bool {
		if wanted(cell) {
			found = cell
		}
		return found.Text != ""
	})
	return found, err
}

// FirstRow returns the cells of the row below the header, or none if it cannot be read.
func (s *Sheet) FirstRow(ctx context.Context) (first Row) {
	_ = s.chunks(ctx, false, func(chunk Chunk) error { // any error comes again when the sheet is read
		for row := range chunk {
			first.Cells = slices.Clone(row.Cells)
			return errEnough
		}
		return nil
	})
	return first
}

// Format says how the sheet was read, such as "CSV with semicolons, windows-1251".
func (s *Sheet) Format() string { return s.source.describe() }

// survey calls see with each filled cell of some columns, from the top, until see reports that it has enough.
func (s *Sheet) survey(ctx context.Context, columns []int, see func(row int, cell Cell) (enough bool)) error {
	err := s.chunks(ctx, false, func(chunk Chunk) error {
		for row := range chunk {
			for _, column := range columns {
				if cell := row.Cell(column); cell.Text != "" && row.Fault == "" && see(row.Number, cell) {
					return errEnough
				}
			}
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// A heading is the top of a sheet, with the row that is most like a header.
type heading struct {
	rows  []Row
	at    int
	known int
	sure  bool
}

// add considers the next row, and reports whether to look further.
func (h *heading) add(row *Row, rate Rater) bool {
	h.rows = append(h.rows, Row{Number: row.Number, Cells: slices.Clone(row.Cells)})
	known, whole := rate(row.Cells)
	// A title may hold one column's name by chance, so a header is certain only with two.
	if h.sure = whole && known > 1; h.sure || known > h.known {
		h.at, h.known = len(h.rows)-1, known
	}
	return !h.sure && len(h.rows) <= MaxTitleRows
}

func (h *heading) width() int {
	if len(h.rows) == 0 {
		return 0
	}
	return len(h.rows[h.at].Cells)
}

func (h *heading) betterThan(other *heading) bool {
	switch {
	case h.sure != other.sure:
		return h.sure
	case h.known != other.known:
		return h.known > other.known
	}
	return h.width() > other.width()
}
