package projections

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// A Weight is what a rebalance gives one member.
type Weight struct {
	Symbol string
	Factor decimal.Decimal // as it is announced: to factor_places, else to ten
	Weight decimal.Decimal // at the prices that were weighed
}

// Weigh returns the factors and weights that a basket would give if it were recorded without factors,
// in place of any other of its date. The day loop works them out, as it would for a recorded one.
func (v *View) Weigh(ctx context.Context, basket events.Basket) ([]Weight, error) {
	x, err := v.Index(basket.Index)
	if err != nil {
		return nil, err
	}
	if formula := x.Versions[0].Rules.Formula; formula != aggregate.ByDivisor && formula != aggregate.BondChain {
		return nil, invalid("%s is a plain total, and has no factors", x.ID)
	}
	trial := aggregate.Basket{Entry: aggregate.Entry[*events.Basket]{Position: v.Position() + 1, Event: &basket}}
	for _, member := range basket.Members {
		if member.Symbol == events.SameMembers {
			continue
		}
		s, err := v.market.Security(member.Symbol)
		if err != nil {
			return nil, notFound("%v", err)
		}
		if !slices.Contains(trial.Members, s) {
			trial.Members = append(trial.Members, s)
		}
	}
	basket.Members = []events.Member{{Symbol: events.SameMembers}} // only its lack of factors matters now

	with, day := *x, max(v.onOrAfter(basket.Date), v.onOrAfter(x.BaseDate()))
	with.Baskets = slices.DeleteFunc(slices.Clone(x.Baskets), func(b aggregate.Basket) bool {
		if b.Event.Date == basket.Date && trial.Members == nil {
			trial.Members = b.Members
		}
		return b.Event.Date >= basket.Date
	})
	with.Baskets = append(with.Baskets, trial)
	r := v.newRun(&with, false)
	if err := v.follow(ctx, &watcher{run: r, through: day, stopAtOpen: day > r.base}); err != nil {
		return nil, err
	}
	return r.weights(), nil
}

// weights returns the result of the rebalance that has just been worked out.
func (r *run) weights() []Weight {
	values, total := make([]decimal.Decimal, len(r.members)), decimal.Zero
	for i, number := range r.members {
		values[i] = r.weighing.prices[i].Mul(r.holdings[number].units)
		total = total.Add(values[i])
	}
	weights := make([]Weight, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		weights[i] = Weight{h.security.Symbol(r.day), h.factor, weightOf(values[i], total)}
		if r.rules.FactorPlaces == aggregate.Unrounded {
			weights[i].Factor = fraction(h.factor)
		}
	}
	slices.SortFunc(weights, func(a, b Weight) int { return cmp.Compare(a.Symbol, b.Symbol) })
	return weights
}
