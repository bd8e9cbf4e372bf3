package table

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/indexledger/indexledger/events"
)

// An Order is the order of a date's day, month and year, or a set of such orders.
type Order uint8

// The orders of a date.
const (
	DMY Order = 1 << iota
	MDY
	YMD
)

func (o Order) String() string {
	var names []string
	for i, name := range []string{"dmy", "mdy", "ymd"} {
		if o&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " or ")
}

func (o Order) single() bool { return bits.OnesCount8(uint8(o)) == 1 }

// Dates reads one column of dates or times, and is safe for concurrent use.
//
// The column's order is the one that fits its cells, and a cell that contradicts the others is
// refused. If several fit, 03/04/2024 is settled by the option, else by the sheet's other dates,
// else not at all. With dots the day comes first, as it does wherever dates are written so.
type Dates struct {
	sheet    *Sheet
	evidence func() (evidence, error)
	orders   func() (Order, error)

	proved  atomic.Uint32
	assumed atomic.Pointer[string]
	serials atomic.Bool
}

// evidence is what a column's cells say about their order.
type evidence struct {
	possible Order
	row      int    // of the last cell that narrowed it
	text     string // and that cell
	dotted   bool
	packed   bool
	firsts   [2]uint64 // the set of values that a two-digit year would have if it came first
	lasts    [2]uint64 // and if it came last
}

// Dates returns the reader of a column. All of a sheet's readers are made before any is used.
func (s *Sheet) Dates(ctx context.Context, column int) *Dates {
	d := &Dates{sheet: s}
	d.evidence = sync.OnceValues(func() (evidence, error) {
		e := evidence{possible: DMY | MDY | YMD, dotted: true}
		err := s.survey(ctx, []int{column}, func(row int, cell Cell) bool {
			if w, ok := parseWritten(cell.Text); ok && w.unsettled() {
				e.add(w, row, cell.Text)
			}
			return e.possible.single()
		})
		return e, err
	})
	d.orders = sync.OnceValues(func() (Order, error) {
		if suspect, err := s.halfConverted(ctx, column); err != nil {
			return 0, err
		} else if suspect {
			return 0, errors.New("the spreadsheet left this date as text and may have exchanged the day and month of the others; " +
				"import the file that the workbook was made from, or enter the column again")
		}
		return d.settle()
	})
	s.dates = append(s.dates, d)
	return d
}

func (e *evidence) add(w written, row int, text string) {
	fits := e.possible & w.fits()
	if fits == 0 {
		return // the cell is refused when it is read
	}
	if fits != e.possible {
		e.possible, e.row, e.text = fits, row, text
	}
	e.dotted, e.packed = e.dotted && w.dotted, e.packed || w.packed
	if first, last := w.parts[0].value, w.parts[2].value; first < 100 && last < 100 {
		e.firsts[first/64] |= 1 << (first % 64)
		e.lasts[last/64] |= 1 << (last % 64)
	}
}

// yearMayLead reports whether a column such as 24.01.03, 24.01.04 looks as if its years come first:
// years vary less than days do.
func (e *evidence) yearMayLead() bool {
	count := func(set [2]uint64) int { return bits.OnesCount64(set[0]) + bits.OnesCount64(set[1]) }
	return e.packed || count(e.firsts) < count(e.lasts)
}

// settle returns the orders that remain possible, given the column, the option and the other columns.
func (d *Dates) settle() (Order, error) {
	e, err := d.evidence()
	orders, option := e.possible, d.sheet.options.Order
	assume := func(order Order, why string) {
		note := fmt.Sprintf("read as %s, %s", order, why)
		orders = order
		d.assumed.Store(&note)
	}
	switch {
	case err != nil:
		return 0, err
	case orders.single() && option != 0 && option != orders:
		assume(orders, "as its dates show, and not as --date-order says")
	case orders.single():
	case orders&option != 0:
		assume(option, "as --date-order says")
	case orders&YMD != 0 && e.yearMayLead():
	default:
		if orders &^= YMD; e.dotted && orders&DMY != 0 {
			orders = DMY
		}
		if !orders.single() {
			if agreed := d.neighbours(); agreed&orders != 0 {
				assume(agreed, "like the other columns")
			}
		} else if e.possible&YMD != 0 {
			assume(orders, "with the two-digit year last; if it is first, say --date-order ymd")
		}
	}
	if orders.single() {
		d.proved.Store(uint32(orders))
	}
	return orders, nil
}

// neighbours returns the order on which the sheet's other dates agree.
func (d *Dates) neighbours() Order {
	var seen Order
	for _, other := range d.sheet.dates {
		if e, err := other.evidence(); err == nil && (e.possible &^ YMD).single() {
			seen |= e.possible &^ YMD
		}
	}
	if !seen.single() {
		return 0
	}
	return seen
}

// Read returns what a filled cell says of a date and a time of day.
func (d *Dates) Read(cell Cell) (Stamp, error) {
	if stamp, ok := ParseISO(cell.Text); ok {
		return stamp, nil
	}
	text, err := cell.Words()
	if err != nil {
		return Stamp{}, err
	}
	if serial, ok := d.serial(cell); ok {
		d.serials.Store(true)
		text = serial
	}
	w, ok := parseWritten(text)
	if !ok {
		return Stamp{}, fmt.Errorf("%.40q is not a date or time that can be read; write it as 2024-12-31 or 2024-12-31 17:00:00", text)
	}
	if w.count > 0 {
		w.Date, err = d.date(w, text)
	}
	return w.Stamp, err
}

// serial reads a spreadsheet's count of days that has lost its date format. Only the counts from
// 1990 to 2036 are taken, because a number outside them is more likely something else.
func (d *Dates) serial(cell Cell) (string, bool) {
	if digitRun(cell.Text) != 5 && (cell.Kind != Numeric || !strings.HasPrefix(cell.Text, "0.")) {
		return "", false
	}
	days, err := strconv.ParseFloat(strings.Replace(cell.Text, ",", ".", 1), 64)
	sheet, inWorkbook := d.sheet.source.(*worksheet)
	if err != nil || days >= 1 && days < 32874 || days > 50040 {
		return "", false
	}
	if cell.Kind == Text {
		// Five decimals hold a time to the second. With fewer it was rounded, unless it is a whole minute.
		decimals, seconds := len(cell.Text)-len("45292."), math.Round(days*secondsPerDay)
		if decimals < 5 && (math.Mod(seconds, 60) != 0 || math.Abs(days*secondsPerDay-seconds) > 1e-3) {
			return "", false
		} else if decimals < 9 {
			days = seconds / secondsPerDay
		}
	}
	return serialCell(days, dateFormat, inWorkbook && sheet.from1904).Text, true
}

// halfConverted reports whether a workbook's column looks like dates that were opened under the wrong
// regional settings: those that fit either order have become dates, with day and month exchanged, and
// those that do not have stayed text.
func (s *Sheet) halfConverted(ctx context.Context, column int) (bool, error) {
	if _, inWorkbook := s.source.(*worksheet); !inWorkbook {
		return false, nil
	}
	var exchangeable, cleared bool
	err := s.survey(ctx, []int{column}, func(_ int, cell Cell) bool {
		switch w, ok := parseWritten(cell.Text); {
		case !ok:
		case cell.Kind == Moment:
			cleared = w.parts[2].value > 12
			exchangeable = exchangeable || w.parts[1].value != w.parts[2].value
		case w.unsettled():
			cleared = w.parts[1].digits == 0 || max(w.parts[0].value, w.parts[1].value) <= 12
		}
		return cleared
	})
	return exchangeable && !cleared, err
}

func (d *Dates) date(w written, text string) (events.Date, error) {
	orders := w.orders()
	if w.unsettled() && w.fits() != 0 {
		column, err := d.orders()
		if err != nil {
			return 0, err
		}
		if orders = w.fits() & column; orders == 0 {
			e, _ := d.evidence() // orders has returned its error
			return 0, fmt.Errorf("%.40q is %s, but the column is %s (see %.40q in row %d); write the whole column one way",
				text, w.fits(), column, e.text, e.row)
		}
	}
	var found events.Date
	problem := errors.New("its year, month or day is missing")
	for order := YMD; order > 0; order >>= 1 {
		if orders&order == 0 {
			continue
		}
		date, err := w.date(order)
		switch {
		case err != nil:
			problem = err
		case found != 0 && date != found:
			return 0, fmt.Errorf("%.40q could be %s or %s; say which with --date-order %s", text, date, found, orders)
		default:
			found = date
		}
	}
	if found == 0 {
		return 0, fmt.Errorf("%.40q is not a date: %w", text, problem)
	}
	return found, nil
}

// How says, after reading, how the column's dates are written, and what had to be assumed. Either
// may be empty.
func (d *Dates) How() (proved, assumed string) {
	if order := Order(d.proved.Load()); order != 0 {
		proved = "dates as " + order.String()
	}
	if note := d.assumed.Load(); note != nil {
		assumed = *note
	} else if d.serials.Load() {
		assumed = "plain numbers are read as a spreadsheet's dates"
	}
	return proved, assumed
}
