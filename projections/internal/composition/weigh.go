package composition

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// Weigh returns the factors and weights that a basket would give if it were recorded without factors,
// in place of any other of its date. The day loop works them out, as it would for a recorded one.
func Weigh(ctx context.Context, v *history.View, basket events.Basket) ([]engine.Weight, error) {
	x, err := v.Index(basket.Index)
	if err != nil {
		return nil, err
	}
	if engine.TraitsOf(x).InMoney {
		return nil, question.Invalid("%s is a plain total, and has no factors", x.ID)
	}
	trial, err := unpinned(v, x, basket)
	if err != nil {
		return nil, err
	}
	with, day := *x, max(v.OnOrAfter(basket.Date), v.OnOrAfter(x.BaseDate()))
	with.Baskets = append(slices.DeleteFunc(slices.Clone(x.Baskets), func(b aggregate.Basket) bool { return b.Event.Date >= basket.Date }), trial)
	r, err := v.RunBefore(ctx, &with, min(basket.Date, cmp.Or(basket.Reference, basket.Date)))
	if err != nil {
		return nil, err
	}
	if err := engine.ReplayOne(ctx, v.Snapshot, &engine.Observer{Run: r, Through: day, StopAtOpen: day > r.Base()}); err != nil {
		return nil, err
	}
	for _, s := range trial.Members {
		if r.Holding(s.Number()).Temporary() {
			return nil, question.Invalid("%s is spun off and has no price yet, so it cannot be weighed; leave it out until it has one", s.Symbol(day))
		}
	}
	// The weights name a basket's members, and a rename may fall between its date and the day that it first holds.
	weights := r.Weights()
	for i, w := range weights {
		if s, err := v.Market().SecurityOn(w.Symbol, day); err == nil {
			weights[i].Symbol = s.Symbol(basket.Date)
		}
	}
	return weights, nil
}

// unpinned returns a basket with its securities found, and with multipliers but no factors. One that keeps
// the members takes those of the recorded basket that it replaces, if there is one.
func unpinned(v *history.View, x *aggregate.Index, basket events.Basket) (aggregate.Basket, error) {
	named := slices.DeleteFunc(slices.Clone(basket.Members), func(m events.Member) bool { return m.Symbol == events.SameMembers })
	if at := slices.IndexFunc(x.Baskets, func(b aggregate.Basket) bool { return b.Event.Date == basket.Date && b.Members != nil }); at >= 0 && len(named) == 0 {
		named = x.Baskets[at].Event.Members
	}
	trial := aggregate.Basket{Entry: aggregate.Entry[*events.Basket]{Position: v.Position() + 1, Event: &basket}}
	basket.Members = nil
	for _, member := range named {
		s, err := v.Market().SecurityOn(member.Symbol, basket.Date)
		if err != nil {
			return trial, question.NotFound("%v", err)
		}
		if !slices.Contains(trial.Members, s) {
			trial.Members, basket.Members = append(trial.Members, s), append(basket.Members, events.Member{Symbol: member.Symbol, Multiplier: member.Multiplier})
		}
	}
	if trial.Members == nil {
		basket.Members = []events.Member{{Symbol: events.SameMembers}}
	}
	return trial, nil
}
