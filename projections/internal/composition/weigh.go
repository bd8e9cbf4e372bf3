package composition

import (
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
	trial := aggregate.Basket{Entry: aggregate.Entry[*events.Basket]{Position: v.Position() + 1, Event: &basket}}
	for _, member := range basket.Members {
		if member.Symbol == events.SameMembers {
			continue
		}
		s, err := v.Market().Security(member.Symbol)
		if err != nil {
			return nil, question.NotFound("%v", err)
		}
		if !slices.Contains(trial.Members, s) {
			trial.Members = append(trial.Members, s)
		}
	}
	basket.Members = []events.Member{{Symbol: events.SameMembers}} // only its lack of factors matters now

	with, day := *x, max(v.OnOrAfter(basket.Date), v.OnOrAfter(x.BaseDate()))
	with.Baskets = slices.DeleteFunc(slices.Clone(x.Baskets), func(b aggregate.Basket) bool {
		if b.Event.Date == basket.Date && trial.Members == nil {
			trial.Members = b.Members
		}
		return b.Event.Date >= basket.Date
	})
	with.Baskets = append(with.Baskets, trial)
	r := engine.NewRun(v.Snapshot, &with, false)
	if err := engine.ReplayOne(ctx, v.Snapshot, &engine.Observer{Run: r, Through: day, StopAtOpen: day > r.Base()}); err != nil {
		return nil, err
	}
	return r.Weights(), nil
}
