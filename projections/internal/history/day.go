package history

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/engine"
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

	exact decimal.Decimal // a total's value, uncut, for restating in another currency
}

// A Status says how a day's figures stand with the public.
type Status string

// The statuses of a day.
const (
	Provisional Status = "provisional" // not yet published
	Published   Status = "published"
	Restated    Status = "restated" // published, and then published again with other figures
	Differs     Status = "differs"  // the log no longer gives what was last published
)

// A Measure is one of a day's figures, named as its column.
type Measure string

// The measures. The first four are published.
const (
	Level       Measure = "level"
	TotalReturn Measure = "total_return"
	NetReturn   Measure = "net_return"
	Yield       Measure = "yield"

	Divisor Measure = "divisor"
	Value   Measure = "value"
)

// PublishedMeasures are those that a publication has.
var PublishedMeasures = []Measure{Level, TotalReturn, NetReturn, Yield}

// Figure returns one of the day's figures. The zero Day has none.
func (d Day) Figure(m Measure) decimal.NullDecimal {
	switch m {
	case TotalReturn:
		return d.TotalReturn
	case NetReturn:
		return d.NetReturn
	case Yield:
		return d.Yield
	case Divisor:
		return d.Divisor
	case Value:
		return d.Value
	default:
		return decimal.NullDecimal{Decimal: d.Level, Valid: d.Date != 0}
	}
}

func (d *Day) setChange(previous Day) {
	if d.Change = num.Some(d.Level.Sub(previous.Level)); !previous.Level.IsZero() {
		d.ChangePercent = num.Some(num.Quotient(d.Change.Decimal.Shift(2), previous.Level, 2))
	}
}

func dayOf(c engine.Close) Day {
	return Day{
		Date: c.Date, Level: c.Level, TotalReturn: c.TotalReturn, NetReturn: c.NetReturn, Yield: c.Yield, Divisor: c.Divisor, Value: c.Value,
		Duration: c.Duration, ModifiedDuration: c.ModifiedDuration, exact: c.Exact,
	}
}

// WithChange returns the day with its change from an earlier one.
func (d Day) WithChange(previous Day) Day {
	d.setChange(previous)
	return d
}
