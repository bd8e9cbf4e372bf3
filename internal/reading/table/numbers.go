package table

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/indexledger/indexledger/events"
)

// A Mark is a decimal mark. The zero Mark is "not known".
type Mark byte

// The decimal marks. Whichever a column does not use may group its thousands.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) other() Mark { return Point + Comma - m }

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// Numbers reads one column of figures, and is safe for concurrent use.
//
// The column's decimal mark is that of its first cell that can be read in only one way, and a later
// cell that contradicts it is refused. If there is no such cell, 1,234 is settled by the option, else
// by the sheet's other figures, else not at all.
type Numbers struct {
	sheet   *Sheet
	columns []int
	counts  bool

	proof    func() (proof, error)
	fallback func() (Mark, error)
	proved   atomic.Uint32 // the proof's Mark, once a cell has needed it
	assumed  atomic.Pointer[string]
}

type proof struct {
	mark Mark
	row  int
	text string
}

// Numbers returns the reader of a column. Counts says that it holds numbers of things, which are
// seldom fractions. All of a sheet's readers are made before any is used.
func (s *Sheet) Numbers(ctx context.Context, column int, counts bool) *Numbers {
	return s.NumbersAcross(ctx, []int{column}, counts)
}

// NumbersAcross returns one reader for several columns of the same figure, such as a close for each symbol.
func (s *Sheet) NumbersAcross(ctx context.Context, columns []int, counts bool) *Numbers {
	n := &Numbers{sheet: s, columns: columns, counts: counts}
	n.proof = sync.OnceValues(func() (found proof, err error) {
		err = s.survey(ctx, columns, func(row int, cell Cell) bool {
			if f, ok := parseFigure(cell.Text); ok && cell.Kind == Text && !f.ambiguous {
				found = proof{f.mark, row, cell.Text}
			}
			return found.mark != 0
		})
		return found, err
	})
	n.fallback = sync.OnceValues(n.neighbours)
	s.numbers = append(s.numbers, n)
	return n
}

// Read returns a filled cell's number as it is shown, and whether a percent sign follows it.
func (n *Numbers) Read(cell Cell) (value events.Number, percent bool, err error) {
	if plain, pointed := plainNumber(cell.Text); plain != "" && (!pointed || Mark(n.proved.Load()) == Point) {
		return plain, false, nil
	}
	return n.read(cell)
}

func (n *Numbers) read(cell Cell) (value events.Number, percent bool, err error) {
	text, err := cell.Words()
	if err != nil {
		return "", false, err
	}
	if cell.Kind == Moment || cell.Kind == Clock {
		return "", false, fmt.Errorf("the spreadsheet has made a date or time (%s) of this number; format the column as numbers and enter it again", text)
	}
	f, ok := parseFigure(text)
	if !ok {
		return "", false, fmt.Errorf("%.40q is not a number", text)
	}
	mark := Point
	if cell.Kind == Text {
		if f.cut() {
			return "", false, fmt.Errorf("%.40q has lost digits: a spreadsheet shortened it; export the column again with every digit", text)
		}
		if mark, err = n.mark(f, text); err != nil {
			return "", false, err
		}
	}
	value, err = f.value(mark)
	return value, f.percent, err
}

func (n *Numbers) mark(f figure, text string) (Mark, error) {
	if f.mark == 0 {
		return Point, nil
	}
	p, err := n.proof()
	switch {
	case err != nil:
		return 0, err
	case p.mark != 0 && (f.ambiguous || f.mark == p.mark):
		n.proved.Store(uint32(p.mark))
		return p.mark, nil
	case p.mark != 0:
		return 0, fmt.Errorf("%.40q needs a decimal %s, but %.40q in row %d needs a decimal %s; write the whole column one way",
			text, f.mark, p.text, p.row, p.mark)
	case !f.ambiguous:
		return 0, errors.New("the file changed while it was being read")
	}
	mark, why, err := n.assume(f.mark)
	if err != nil {
		return 0, err
	}
	if mark == 0 {
		fraction, _ := f.value(f.mark)      // an ambiguous figure is short,
		whole, _ := f.value(f.mark.other()) // so neither can fail
		return 0, fmt.Errorf("%q could be %s or %s; say which with --decimal comma or --decimal point", text, fraction, whole)
	}
	if why != "" && n.assumed.Load() == nil {
		note := fmt.Sprintf("read with a decimal %s, %s", mark, why)
		n.assumed.Store(&note)
	}
	return mark, nil
}

// assume settles a column in which every figure with a mark is like 1,234 or like 1.234.
func (n *Numbers) assume(written Mark) (mark Mark, why string, err error) {
	if mark = n.sheet.options.Decimal; mark != 0 {
		return mark, "as --decimal says", nil
	}
	mark, err = n.fallback()
	switch {
	case written == Point && n.sheet.pointed && mark != Comma:
		return Point, "", err // as every program writes CSV and JSON
	case mark != 0 && n.counts == (mark != written):
		// The other columns agree with what is likely anyway: a count with thousands, a price with decimals.
		return mark, "like the other columns", err
	}
	return 0, "", err
}

// neighbours returns the decimal mark on which the sheet's other figures agree.
func (n *Numbers) neighbours() (Mark, error) {
	var agreed Mark
	for _, other := range n.sheet.numbers {
		p, err := other.proof()
		if err != nil || p.mark != 0 && agreed == p.mark.other() {
			return 0, err
		}
		if p.mark != 0 {
			agreed = p.mark
		}
	}
	return agreed, nil
}

// How says, after reading, what the column proved, and what had to be assumed. Either may be empty.
func (n *Numbers) How() (proved, assumed string) {
	mark := Mark(n.proved.Load())
	if mark == Comma {
		proved = "decimal commas"
	}
	if option := n.sheet.options.Decimal; mark != 0 && option == mark.other() {
		assumed = fmt.Sprintf("read with a decimal %s, as its figures show, and not as --decimal says", mark)
	}
	if note := n.assumed.Load(); note != nil {
		assumed = *note
	}
	return proved, assumed
}

// plainNumber is the fast path. It returns the number if text is such as 12 or 0.50, without
// allocating, and otherwise nothing.
func plainNumber(text string) (n events.Number, pointed bool) {
	const longest = 30
	whole := digitRun(text)
	switch {
	case whole == 0 || len(text) > longest || text[0] == '0' && whole > 1:
		return "", false
	case whole == len(text):
		return events.Number(text), false
	case text[whole] != '.' || !allDigits(text[whole+1:]):
		return "", false
	}
	end := len(text)
	for text[end-1] == '0' {
		end--
	}
	if end == whole+1 {
		end--
	}
	return events.Number(text[:end]), true
}
