package explain

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// An Explanation is the derivation of one close. With it and a calculator, one gets the same level.
type Explanation struct {
	composition.Composition
	Day      history.Day
	Names    map[history.Measure]string // the exchange's own for the figures
	Rulebook string
	Rules    *aggregate.Rules

	// PreviousLevel and PreviousValue make a bond index's link: level = previous level × value / previous value.
	PreviousLevel, PreviousValue decimal.NullDecimal

	Steps    []Step   // the formulas, with their figures
	Origins  []Origin // one for each member, in their order
	LeftOut  []LeftOut
	Opening  []marketdata.Cause     // what happened at the day's open
	Divisors []engine.DivisorChange // every change through the day
	Readings []Reading              // of the rulebook, as far as this index uses them
}

// A Step is one line of a derivation.
type Step struct {
	Name    string // the figure that it gives
	Formula string
	Figures string // the formula with its figures put in
	Result  string
	Article string
}

// An Origin says where a member's inputs came from.
type Origin struct {
	Symbol      string
	Price       string                // in words: the trade or row, its conversion, and any adjustment since
	PriceEvent  marketdata.Provenance // the zero value for a figure that needs no price
	SharesEvent int64
	FloatEvent  int64
}

// A LeftOut is an input that did not count, and why.
type LeftOut struct {
	Date     events.Date
	Symbol   string
	What     string
	Why      string
	Position int64 // of the input; zero if it is several
	By       int64 // of the decision or correction
}

// A Reading is how the ledger reads a passage of a rulebook that is unclear or defeats its own aim.
type Reading struct{ Article, Text string }

// Close returns the derivation of an index's close; the zero day is the latest.
func Close(ctx context.Context, v *history.View, index string, day events.Date) (Explanation, error) {
	var e Explanation
	x, err := v.Index(index)
	if err == nil {
		day, err = v.ShownDay(x, day)
	}
	if err != nil {
		return e, err
	}
	r, err := v.RunBefore(ctx, x, day)
	if err != nil {
		return e, err
	}
	var before engine.Figures
	w := &engine.Observer{Run: r, Through: day, BeforeOpen: func(events.Date) { before = r.Figures() }}
	if err := engine.ReplayOne(ctx, v.Snapshot, w); err != nil {
		return e, err
	}

	book := private.Of(x).Rulebook(r.Day()).Rulebook
	e = Explanation{
		Names: history.NamesOf(x, r.Day(), len(r.Members())), Rulebook: book.Title, Rules: r.Rules(),
		Opening: r.OpeningCauses(), Readings: readingsOf(book, r.Rules()),
	}
	if e.Day, err = v.ShownClose(ctx, x, day); err != nil {
		return e, err
	}
	if e.Divisors, err = v.DivisorChanges(ctx, x, day); err != nil {
		return e, err
	}
	if e.Composition, err = composition.Of(r); err != nil {
		return e, err
	}
	e.Steps = derivation(r, e.Day, before, book)
	if r.Figures().Chain.CleanBefore.IsPositive() {
		e.PreviousLevel, e.PreviousValue = num.Some(display.Readable(r.Figures().Chain.PreviousLevel)), num.Some(display.Money(r.Figures().Chain.CleanBefore))
	}
	e.Origins, e.LeftOut, err = traceMembers(ctx, r, e.Members)
	return e, err
}

func readingsOf(book *rulebook.Rulebook, rules *aggregate.Rules) []Reading {
	var readings []Reading
	for _, reading := range book.Readings {
		var value string
		for _, p := range rules.Parameters() {
			if p.Name == reading.Parameter && p.Value != "false" {
				value = p.Value
			}
		}
		if value == reading.Value || reading.Value == "*" && value != "" {
			readings = append(readings, Reading{reading.Article, reading.Text})
		}
	}
	return readings
}
