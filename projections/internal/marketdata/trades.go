package marketdata

import (
	"context"
	"iter"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Trade is a trade as a committee looks at it.
type Trade struct {
	events.Trade // its time is in market time
	Position     int64
	Typical      decimal.Decimal // the median of its symbol's prices that day and of the closes around it
	Deviation    decimal.Decimal // from the typical price, in percent
	ExcludedBy   int64           // the position of a decision that leaves it out of any index
}

// A TradeQuery says which of a day's trades are wanted.
type TradeQuery struct {
	Date     events.Date // the latest day if zero
	Symbol   string
	Outliers int // if not zero: only that many, the furthest from the typical price first
}

// Trades returns a day's trades, in their order.
func (v *Snapshot) Trades(ctx context.Context, q TradeQuery) (iter.Seq[Trade], error) {
	day, err := v.dataDay(q.Date)
	if err != nil {
		return nil, err
	}
	if q.Symbol != "" {
		s, err := v.market.SecurityOn(q.Symbol, day)
		if err != nil {
			return nil, question.NotFound("%v", err)
		}
		q.Symbol = s.Symbol(day)
	}
	tp, err := v.Tape(ctx, day, 0, func(t *events.Trade) bool { return q.Symbol == "" || t.Symbol == q.Symbol })
	if err != nil {
		return nil, err
	}
	typical, err := v.typicalPrices(ctx, tp)
	if err != nil {
		return nil, err
	}
	excluded := v.excludedAnywhere(day)
	all := func(yield func(Trade) bool) {
		for position, e := range tp.Play() {
			t := Trade{Trade: *e, Position: position, Typical: typical[e.Symbol]}
			t.Time, t.ExcludedBy = t.Time.In(v.Zone()), excluded[events.Target{Date: day, Symbol: e.Symbol, TradeID: e.ID}]
			if t.Deviation = num.Quotient(e.Price.Decimal().Sub(t.Typical).Shift(2), t.Typical, 2); !yield(t) {
				return
			}
		}
	}
	if q.Outliers > 0 {
		return slices.Values(furthest(all, q.Outliers)), nil
	}
	return all, nil
}

func (v *Snapshot) excludedAnywhere(day events.Date) map[events.Target]int64 {
	rulings := v.market.Exclusions(day, "")
	for _, x := range v.market.Indices() {
		rulings = append(rulings, v.market.Exclusions(day, x.ID)...)
	}
	excluded := map[events.Target]int64{}
	for _, ruling := range rulings {
		excluded[ruling.Target] = ruling.Position
	}
	return excluded
}

func furthest(trades iter.Seq[Trade], n int) []Trade {
	var kept []Trade
	trim := func() {
		slices.SortStableFunc(kept, func(a, b Trade) int { return b.Deviation.Abs().Cmp(a.Deviation.Abs()) })
		kept = kept[:min(n, len(kept))]
	}
	for t := range trades {
		if kept = append(kept, t); len(kept) > 2*n+1000 {
			trim()
		}
	}
	trim()
	return kept
}

// typicalPrices returns a price for each symbol that one wild trade cannot move. In a thin market that
// trade may be the day's only one, so the closes of the days around count too.
func (v *Snapshot) typicalPrices(ctx context.Context, tp Tape) (map[string]decimal.Decimal, error) {
	const sample = 255 // the first of a day's trades are enough for a median
	prices := map[string][]decimal.Decimal{}
	for _, t := range tp.Play() {
		if len(prices[t.Symbol]) < sample {
			prices[t.Symbol] = append(prices[t.Symbol], t.Price.Decimal())
		}
	}
	for _, n := range []int{-2, -1, 1} {
		s, err := v.Session(ctx, v.TradingDay(tp.day, n), "")
		if err != nil {
			return nil, err
		}
		for symbol := range prices {
			if security, err := v.market.SecurityOn(symbol, tp.day); err == nil && !v.splits(security, s.Date, tp.day) {
				if found, ok := s.Of(security).closing(); ok {
					prices[symbol] = append(prices[symbol], found.Price)
				}
			}
		}
	}
	typical := map[string]decimal.Decimal{}
	for symbol, list := range prices {
		slices.SortFunc(list, decimal.Decimal.Cmp)
		typical[symbol] = display.Money(list[(len(list)-1)/2])
	}
	return typical, nil
}

// splits reports whether a security has a split or a bonus issue between two days, whichever is the earlier.
func (v *Snapshot) splits(s *aggregate.Security, a, b events.Date) bool {
	return slices.ContainsFunc(v.Changes(min(a, b), max(a, b)), func(c aggregate.Change) bool {
		e, ok := c.Event.(*events.Action)
		return ok && c.Security == s && (e.Kind == events.Split || e.Kind == events.Bonus)
	})
}
