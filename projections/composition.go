package projections

import (
	"context"
	"iter"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// A Composition is an index's members at one moment.
type Composition struct {
	Index   string
	Date    events.Date
	Formula aggregate.Formula
	Bonds   bool
	Cap     decimal.NullDecimal // on a member's weight, at the last rebalance
	Terms   []Term              // of the index
	Members []Constituent       // the heaviest first
}

func compositionOf(c composition.Composition) Composition {
	return Composition{c.Index, c.Date, c.Formula, c.Bonds, c.Cap, termsOf(c.Terms), each(c.Members, constituentOf)}
}

// A Constituent is one member of an index.
type Constituent struct {
	Symbol, Name, Issuer string

	Price       decimal.NullDecimal // in the market's currency; for a bond, clean and in percent of face
	PriceSource string
	PriceDate   events.Date
	PriceEvent  int64 // the position of the trade or row behind it

	Shares    decimal.NullDecimal
	FreeFloat decimal.NullDecimal
	Quantity  decimal.Decimal
	Factor    decimal.Decimal // uncut, so that the level can be recomputed; it is shown to ten places
	Value     decimal.Decimal
	Weight    decimal.Decimal
	Dividend  decimal.NullDecimal // a share, earned in points today

	IssuerValue decimal.Decimal // of all the issuer's members (KASE Art. 3.4)

	Face, Accrued, Coupon, Yield                 decimal.NullDecimal // of a bond: three in money a bond, the last in percent
	PreviousPrice, PreviousFace, PreviousAccrued decimal.NullDecimal // of a bond, on the other side of the day's link
	Repayment                                    decimal.NullDecimal // of principal, in money a bond, where the index credits it
	Duration, ModifiedDuration                   decimal.NullDecimal // of a bond, in years

	Terms []Term
}

func constituentOf(c composition.Constituent) Constituent {
	return Constituent{
		c.Symbol, c.Name, c.Issuer, c.Price, c.PriceSource, c.PriceDate, c.PriceEvent,
		c.Shares, c.FreeFloat, c.Quantity, c.Factor, c.Value, c.Weight, c.Dividend, c.IssuerValue,
		c.Face, c.Accrued, c.Coupon, c.Yield, c.PreviousPrice, c.PreviousFace, c.PreviousAccrued,
		c.Repayment, c.Duration, c.ModifiedDuration, termsOf(c.Terms),
	}
}

// A Term is a figure under the rulebook's own name for it.
type Term composition.Term

func termsOf(terms []composition.Term) []Term {
	return each(terms, func(t composition.Term) Term { return Term(t) })
}

// Constituents returns an index's members at the close of a day; the zero day is the latest. With
// nextOpen it returns them as the following trading day will start, after that open's changes.
func (v *View) Constituents(ctx context.Context, index string, day events.Date, nextOpen bool) (Composition, error) {
	result, err := composition.Constituents(ctx, v.inner, index, day, nextOpen)
	return compositionOf(result), publicError(err)
}

// A Weight is what a rebalance gives one member.
type Weight engine.Weight

// Weigh returns the factors and weights that a basket would give if it were recorded without factors,
// in place of any other of its date. The day loop works them out, as it would for a recorded one.
func (v *View) Weigh(ctx context.Context, basket events.Basket) ([]Weight, error) {
	result, err := composition.Weigh(ctx, v.inner, basket)
	return each(result, func(x engine.Weight) Weight { return Weight(x) }), publicError(err)
}

// A Tick is an index's level just after a trade (KASE Art. 2.3; MSE 3.1.3).
type Tick composition.Tick

// Ticks returns a day's ticks in the order of their trades; the zero day is the latest. They are
// worked out as they are read, and can be read again.
func (v *View) Ticks(ctx context.Context, index string, day events.Date) (iter.Seq2[Tick, error], error) {
	ticks, err := composition.Ticks(ctx, v.inner, index, day)
	if err != nil {
		return nil, publicError(err)
	}
	return func(yield func(Tick, error) bool) {
		ticks(func(t composition.Tick, err error) bool { return yield(Tick(t), publicError(err)) })
	}, nil
}

// TickAt returns the last tick of a market day at or before a moment, or else the level at the open.
func (v *View) TickAt(ctx context.Context, index string, day events.Date, moment time.Time) (Tick, error) {
	result, err := composition.TickAt(ctx, v.inner, index, day, moment)
	return Tick(result), publicError(err)
}

// TicksSince returns the ticks of the latest day's trades that an earlier view did not have, at a
// cost that depends on them and not on the rest of the day. A trade that arrives late gives the level
// as it is now, with each member at its latest price, so the last tick is always the day's last so far.
func (v *View) TicksSince(ctx context.Context, earlier *View, index string) ([]Tick, error) {
	result, err := composition.TicksSince(ctx, v.inner, earlier.inner, index)
	return each(result, func(x composition.Tick) Tick { return Tick(x) }), publicError(err)
}
