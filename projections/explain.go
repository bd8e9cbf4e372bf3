package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/explain"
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
type Step explain.Step

// An Origin says where a member's inputs came from.
type Origin struct {
	Symbol      string
	Price       string     // in words: the trade or row, its conversion, and any adjustment since
	PriceEvent  Provenance // the zero value for a figure that needs no price
	SharesEvent int64
	FloatEvent  int64
}

// A LeftOut is an input that did not count, and why.
type LeftOut explain.LeftOut

// A Reading is how the ledger reads a passage of a rulebook that is unclear or defeats its own aim.
type Reading explain.Reading

// Explain returns the derivation of an index's close; the zero day is the latest.
func (v *View) Explain(ctx context.Context, index string, day events.Date) (Explanation, error) {
	e, err := explain.Close(ctx, v.inner, index, day)
	return Explanation{
		Composition: compositionOf(e.Composition), Day: dayOf(e.Day), Names: namesOf(e.Names), Rulebook: e.Rulebook, Rules: e.Rules,
		PreviousLevel: e.PreviousLevel, PreviousValue: e.PreviousValue,
		Steps:    each(e.Steps, func(s explain.Step) Step { return Step(s) }),
		Origins:  each(e.Origins, originOf),
		LeftOut:  each(e.LeftOut, func(l explain.LeftOut) LeftOut { return LeftOut(l) }),
		Opening:  causesOf(e.Opening),
		Divisors: each(e.Divisors, divisorChangeOf),
		Readings: each(e.Readings, func(r explain.Reading) Reading { return Reading(r) }),
	}, publicError(err)
}

func originOf(o explain.Origin) Origin {
	return Origin{o.Symbol, o.Price, Provenance(o.PriceEvent), o.SharesEvent, o.FloatEvent}
}
