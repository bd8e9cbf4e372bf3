package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// A Day is an index at one close. A figure that does not apply to the index is not valid.
type Day struct {
	Date          events.Date
	Level         decimal.Decimal
	Change        decimal.NullDecimal // from the previous level, both rounded (MSE 4.2)
	ChangePercent decimal.NullDecimal
	TotalReturn   decimal.NullDecimal
	NetReturn     decimal.NullDecimal
	Yield         decimal.NullDecimal // percent a year
	Divisor       decimal.NullDecimal
	Value         decimal.NullDecimal // of the members, in the market's currency
	Status        Status

	Duration, ModifiedDuration decimal.NullDecimal // of a bond index, in years
}

func dayOf(d history.Day) Day {
	return Day{
		d.Date, d.Level, d.Change, d.ChangePercent, d.TotalReturn, d.NetReturn, d.Yield, d.Divisor, d.Value, Status(d.Status),
		d.Duration, d.ModifiedDuration,
	}
}

// A Status says how a day's figures stand with the public.
type Status string

// The statuses of a day.
const (
	Provisional = Status(history.Provisional) // not yet published
	Published   = Status(history.Published)
	Restated    = Status(history.Restated) // published, and then published again with other figures
	Differs     = Status(history.Differs)  // the log no longer gives what was last published
)

// A Measure is one of a day's figures, named as its column.
type Measure string

// The measures. The first four are published.
const (
	Level       = Measure(history.Level)
	TotalReturn = Measure(history.TotalReturn)
	NetReturn   = Measure(history.NetReturn)
	Yield       = Measure(history.Yield)

	Divisor = Measure(history.Divisor)
	Value   = Measure(history.Value)
)

// Figure returns one of the day's figures. The zero Day has none.
func (d Day) Figure(m Measure) decimal.NullDecimal {
	return history.Day{
		Date: d.Date, Level: d.Level, TotalReturn: d.TotalReturn, NetReturn: d.NetReturn, Yield: d.Yield, Divisor: d.Divisor, Value: d.Value,
	}.Figure(history.Measure(m))
}

// A Series is an index's closes.
type Series struct {
	Index    string
	Measures []Measure          // those that the index has
	Names    map[Measure]string // the exchange's own for them, where it has any
	Days     []Day
}

func seriesOf(s history.Series) Series {
	return Series{s.Index, each(s.Measures, func(m history.Measure) Measure { return Measure(m) }), namesOf(s.Names), each(s.Days, dayOf)}
}

func namesOf(names map[history.Measure]string) map[Measure]string {
	converted := make(map[Measure]string, len(names))
	for measure, name := range names {
		converted[Measure(measure)] = name
	}
	return converted
}

// A SeriesQuery says which closes are wanted. Only the index is needed.
type SeriesQuery struct {
	Index       string
	From, To    events.Date
	AsPublished Edition // gives what was published instead; days that were not stay provisional
	Currency    string  // restates a total at each day's rate (KASE Art. 2.4)
}

// An Edition is one of the publications of a day.
type Edition string

// The editions.
const (
	FirstEdition  = Edition(history.FirstEdition)
	LatestEdition = Edition(history.LatestEdition)
)

// Series returns an index's closes. It always calculates from the base date, so a part of a series
// equals that part of the whole. If a day that is asked for cannot be calculated, the error is an
// [*IncalculableError].
func (v *View) Series(ctx context.Context, q SeriesQuery) (Series, error) {
	result, err := v.inner.Series(ctx, history.SeriesQuery{
		Index: q.Index, From: q.From, To: q.To, AsPublished: history.Edition(q.AsPublished), Currency: q.Currency,
	})
	return seriesOf(result), publicError(err)
}

// A DivisorChange is one change of a divisor. Before and ValueBefore are zero on the base date.
type DivisorChange struct {
	Date                    events.Date
	Before, After           decimal.Decimal
	ValueBefore, ValueAfter decimal.Decimal // at the previous close, and after the open's changes
	Causes                  []Cause
}

func divisorChangeOf(c engine.DivisorChange) DivisorChange {
	return DivisorChange{c.Date, c.Before, c.After, c.ValueBefore, c.ValueAfter, causesOf(c.Causes)}
}

// Divisors returns every change of an index's divisor, the first being its setting on the base date.
func (v *View) Divisors(ctx context.Context, index string) ([]DivisorChange, error) {
	result, err := v.inner.Divisors(ctx, index)
	return each(result, divisorChangeOf), publicError(err)
}

// A Standing is where an index has got to.
type Standing struct {
	Index   string
	Name    string
	Latest  Day                // the zero Day if it has none
	Failure *IncalculableError // why it gets no further, if it should
}

// Standings returns the latest close of every index.
func (v *View) Standings(ctx context.Context) ([]Standing, error) {
	result, err := v.inner.Standings(ctx)
	return each(result, func(s history.Standing) Standing {
		return Standing{s.Index, s.Name, dayOf(s.Latest), (*IncalculableError)(s.Failure)}
	}), publicError(err)
}
