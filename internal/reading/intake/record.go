package intake

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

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

	count   int
	faults  []commands.Fault
	skipped []skip // the first few
	skips   int

	// These hold one chunk's events, and then the next's.
	rows   []commands.Row
	trades []events.Trade
	orders []events.Order
	prices []events.Price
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
	if r.count += len(r.rows); len(r.rows) == 0 {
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
	before := len(r.faults)
	var event events.Event
	if r.row.Fault != "" {
		r.fail("", r.row.Fault)
	} else {
		event = r.kind.build(r)
	}
	// A daily row that was read has a date and a price, and so is no total.
	if !r.kind.daily || len(r.faults) > before {
		if why := r.whyNotData(); why != "" {
			r.faults = r.faults[:before]
			r.skip(why)
			return
		}
	}
	if len(r.faults) > before || event == nil {
		return
	}
	if !r.kind.daily && r.kind.name != figuresKind {
		if wrong, ok := errors.AsType[*events.FieldError](events.Validate(event)); ok {
			r.fail(wrong.Field, wrong.Cause)
			return
		}
	}
	r.rows = append(r.rows, commands.Row{Number: r.row.Number, Event: event})
}

func (r *record) fail(column, cause string) {
	r.faults = append(r.faults, commands.Fault{Source: r.source, Row: r.row.Number, Column: column, Cause: cause})
}

func (r *record) skip(why string) {
	if r.skips++; len(r.skipped) < maxSkipNotes {
		r.skipped = append(r.skipped, skip{r.row.Number, why, strings.Clone(r.row.First())})
	}
}

// whyNotData says what a row is if it holds no data (a total, a remark, a repeated header), and otherwise nothing.
func (r *record) whyNotData() string {
	first := slices.IndexFunc(r.row.Cells, func(c table.Cell) bool { return c.Text != "" })
	if first < 0 {
		return ""
	}
	label := r.row.Cells[first].Text
	switch {
	case label == r.sheet.Header.Cell(first).Text && slices.Equal(r.row.Filled(), r.sheet.Header.Filled()):
		return "the header again"
	case isRemark(label) && len(r.row.Filled()) == 1:
		return "a remark"
	case !isTotal(label):
		return ""
	}
	for _, c := range r.kind.columns {
		dating := c.form == dates && (c.required || c.field == fDate)
		if b := &r.columns[c.field]; dating && b.at != first && strings.ContainsFunc(r.row.Cell(b.at).Text, unicode.IsDigit) {
			return ""
		}
	}
	if r.undated() { // a company may be called Total, and a symbol TOTAL
		key := r.row.Cell(r.columns[r.kind.columns[0].field].at).Text
		symbolic := strings.Trim(key, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-") == ""
		if key != "" && !table.IsNumber(key) && (key != label || symbolic) || r.kind.name == "market" {
			return ""
		}
	}
	return "a total"
}

func firstWord(text string) string {
	if end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }); end >= 0 {
		text = text[:end]
	}
	return strings.ToLower(text)
}

func isTotal(label string) bool {
	switch firstWord(label) {
	case "total", "totals", "subtotal", "sum", "итого", "итог", "всего", "барлығы", "жиыны", "нийт", "cəmi", "yekun":
		return true
	}
	label = strings.ToLower(label)
	return strings.HasPrefix(label, "grand total") || strings.HasPrefix(label, "общий итог")
}

func isRemark(label string) bool {
	switch firstWord(label) {
	case "source", "note", "notes", "generated", "exported", "источник", "примечание", "сформировано":
		return strings.ContainsAny(label, ": ")
	}
	return strings.HasPrefix(label, "# ")
}
