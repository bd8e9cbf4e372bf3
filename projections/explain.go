package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// An Explanation is the derivation of one close. With it and a calculator, one gets the same level.
type Explanation struct {
	Composition
	Day      Day
	Names    map[Measure]string // the exchange's own for the figures
	Rulebook string
	Rules    *aggregate.Rules

	// PreviousLevel and PreviousValue make a bond index's link: level = previous level × value / previous value.
	PreviousLevel, PreviousValue decimal.NullDecimal

	Steps    []Step   // the formulas, with their figures
	Origins  []Origin // one for each member, in their order
	LeftOut  []LeftOut
	Opening  []Cause         // what happened at the day's open
	Divisors []DivisorChange // every change through the day
	Readings []Reading       // of the rulebook, as far as this index uses them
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
	Price       string     // in words: the trade or row, its conversion, and any adjustment since
	PriceEvent  Provenance // the zero value for a figure that needs no price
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

// Explain returns the derivation of an index's close; the zero day is the latest.
func (v *View) Explain(ctx context.Context, index string, day events.Date) (Explanation, error) {
	var e Explanation
	x, err := v.Index(index)
	if err == nil {
		day, err = v.shownDay(x, day)
	}
	if err != nil {
		return e, err
	}
	h, w := v.chronicle(x, nil)
	r, write := w.run, w.afterClose
	var today *session
	var before figures
	omitted := map[int][]omission{} // by security, since its last price
	w.through = day
	w.beforeOpen = func(events.Date) { before = r.figures }
	w.afterClose = func(s *session) {
		write(s)
		today = s
		r.trackOmissions(s, omitted)
	}
	if err := v.follow(ctx, w); err != nil {
		return e, err
	}

	book := rulebook.Named(r.rules.Rulebook)
	e = Explanation{
		Day: v.shown(x, h, day), Names: namesOf(r.rules), Rulebook: book.Title, Rules: r.rules,
		Opening: r.openingCauses(), Divisors: h.divisors, Readings: readingsOf(book, r.rules),
	}
	if e.Composition, err = r.composition(); err != nil {
		return e, err
	}
	e.Steps = r.derivation(e.Day, before, book)
	if r.chain.cleanBefore.IsPositive() {
		e.PreviousLevel, e.PreviousValue = some(readable(r.chain.previousLevel)), some(money(r.chain.cleanBefore))
	}
	numbers := r.memberNumbers()
	for _, member := range e.Members {
		held := &r.holdings[numbers[member.Symbol]]
		origin, err := r.origin(ctx, held)
		if err != nil {
			return e, err
		}
		leftOut, err := r.leftOut(ctx, held, today, omitted[held.security.Number()])
		if err != nil {
			return e, err
		}
		e.Origins, e.LeftOut = append(e.Origins, origin), append(e.LeftOut, leftOut...)
	}
	return e, nil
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
