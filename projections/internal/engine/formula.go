package engine

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A formula is how members become a level. The day loop is the same for all, and calls on one for the
// part that differs.
type formula interface {
	traits() Traits
	// open follows the day's corporate actions, amendments and baskets, on each day after the base date.
	open(ctx context.Context, r *Run) error
	// close follows the day's prices, from the base date on.
	close(ctx context.Context, r *Run, s *marketdata.Session) error
	// result adds the formula's figures to the day's.
	result(r *Run, c *Close)
}

// formulaOf returns an index's formula, which no amendment changes.
func formulaOf(x *aggregate.Index) formula {
	switch name := x.Versions[0].Rules.Formula; name {
	case aggregate.ByDivisor:
		return byDivisor{}
	case aggregate.BondChain:
		return bondChain{}
	case aggregate.ValueTotal:
		return marketTotal{}
	case aggregate.FaceTotal:
		return marketTotal{ofFaces: true}
	default:
		panic("the engine lacks the formula " + name) // the aggregate admits no other
	}
}

// Traits are what the rest of the program may need to know of a formula, so that it need not ask which it is.
type Traits struct {
	HasDivisor    bool // and so ticks, and dividends in points
	HasYield      bool
	InMoney       bool // it is a plain total, without factors or rebalances
	NeedsPrices   bool
	AdjustsPrices bool // at an open; a total takes them as they were traded (KASE Art. 3.3)
}

// TraitsOf returns those of an index's formula.
func TraitsOf(x *aggregate.Index) Traits { return formulaOf(x).traits() }

// Traits returns those of the run's formula.
func (r *Run) Traits() Traits { return r.formula.traits() }

// A Close is an index's figures at one close. One that its formula lacks is not valid. It is plain data,
// so that it can be stored.
type Close struct {
	Date                          events.Date
	Level                         decimal.Decimal
	TotalReturn, NetReturn, Yield decimal.NullDecimal
	Divisor, Value                decimal.NullDecimal
	Duration, ModifiedDuration    decimal.NullDecimal
	Exact                         decimal.Decimal // a total's value, uncut, for restating in another currency
}

// Result rounds the day's figures, each once and from its own quotient (KASE Art. 2.4).
func (r *Run) Result() Close {
	c := Close{Date: r.day, Value: num.Some(display.Money(r.figures.Value))}
	r.formula.result(r, &c)
	return c
}
