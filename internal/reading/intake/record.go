package intake

import (
	"errors"
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A record is one worker's view of the row that it is reading. Its methods note a fault and return a
// zero value, so that a table's builder can be one plain literal.
type record struct {
	*plan
	row   *table.Row
	clock clock

	counts            tallies
	faults            []commands.Fault
	skipped           []skip // the first few
	skips             int
	blanks            int           // figures that the row being read lacks
	settled           int           // ex-dates that were worked out
	seen              [][]seenValue // by guard
	filteredOut       []seenValue
	filteredRevisions int
	lotsUsed          map[string]bool // such as "SBER 10"

	listings   map[string]*listing
	lastStatus struct {
		text   string
		status events.RevisionStatus
	}

	// These hold one chunk's events, and then the next's.
	rows   []commands.Row
	trades []events.Trade
	orders []events.Order
	prices []events.Price
}

// tallies count what became of a table's rows.
type tallies struct {
	read, filtered int
	blank          int // rows without a price or, in a wide table, cells
}

const maxSkipNotes = 5

// A skip is a row that is not part of the table.
type skip struct {
	row        int
	why, start string
}

func (s skip) String() string { return fmt.Sprintf("skipped row %d, %s: %.40q", s.row, s.why, s.start) }

func (r *record) readChunk(chunk table.Chunk, add func([]commands.Row) error) error {
	r.rows, r.trades, r.orders, r.prices = r.rows[:0], r.trades[:0], r.orders[:0], r.prices[:0]
	before, footer := len(r.faults), 0
	for r.row = range chunk {
		// The Moscow Exchange's files end with a block of three rows about paging.
		if first := r.row.Cells[0].Text; len(r.row.Cells) == 1 && strings.HasSuffix(first, ".cursor") {
			footer = 3
		}
		if footer > 0 && len(r.row.Cells) <= 3 {
			footer--
			r.skip("a footer")
		} else if r.readRow(); len(r.faults)-before > maxFaults {
			break
		}
	}
	if len(r.rows) == 0 {
		return nil
	}
	err := add(r.rows)
	if refusal, ok := errors.AsType[*commands.Refusal](err); ok && len(refusal.Faults) > 0 {
		r.faults = append(r.faults, refusal.Faults...)
		return nil
	}
	return err
}

func (r *record) readRow() {
	faults, rows := len(r.faults), len(r.rows)
	r.blanks = 0
	switch {
	case r.row.Fault != "":
		r.fail("", r.row.Fault)
	case !r.wanted():
		r.counts.filtered++
		if status, _ := tradeStatus(r.row.Cell(r.columns[fStatus].at).Text); status != "" && r.kind.has(fTradeID) {
			r.filteredRevisions++
		}
		return
	default:
		r.emit(r.kind.build(r))
	}
	// A daily row that was read has a date and a symbol, and so is no total.
	if !r.kind.daily || len(r.faults) > faults {
		if why := r.whyNotData(); why != "" {
			r.faults, r.rows = r.faults[:faults], r.rows[:rows]
			r.skip(why)
			return
		}
	}
	for i := rows; i < len(r.rows) && len(r.faults) == faults && !r.kind.daily && r.kind.name != figuresKind; i++ {
		if wrong, ok := errors.AsType[*events.FieldError](events.Validate(r.rows[i].Event)); ok {
			r.fail(wrong.Field, wrong.Cause)
		}
	}
	if len(r.guards) > 0 && r.row.Fault == "" {
		r.watch()
	}
	if r.counts.blank += r.blanks; len(r.faults) > faults {
		r.rows = r.rows[:rows]
	} else if len(r.rows) > rows {
		r.counts.read++
	}
}

// emit adds an event of the row, unless it is nil.
func (r *record) emit(event events.Event) {
	if event != nil {
		r.rows = append(r.rows, commands.Row{Number: r.row.Number, Event: event})
	}
}

// failColumn notes a fault that is the whole column's, without a row. Its repeats are dropped.
func (r *record) failColumn(b *binding, cause string) {
	r.faults = append(r.faults, commands.Fault{Source: r.source, Column: b.heading, Cause: cause})
}

func (r *record) fail(column, cause string) {
	r.faults = append(r.faults, commands.Fault{Source: r.source, Row: r.row.Number, Column: column, Cause: cause})
}

func (r *record) skip(why string) {
	if r.skips++; len(r.skipped) < maxSkipNotes {
		r.skipped = append(r.skipped, skip{r.row.Number, why, strings.Clone(r.row.First())})
	}
}
