package review

import (
	"cmp"
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// weigh adds today's weights, those that would result, and the basket.
func (ev *evidence) weigh(ctx context.Context, review *Review, q Query) error {
	r := ev.run
	pricing := ev.pricing(q)
	review.Basket = events.Basket{Date: q.Effective, Index: r.Index().ID, Reference: pricing.Reference}
	day := ev.basketDay(review.Basket, q) // by when a member may have another symbol
	var selected []int
	for _, c := range review.Candidates {
		if c.Selected {
			selected, review.Basket.Members = append(selected, c.holding.Security.Number()), append(review.Basket.Members, events.Member{Symbol: c.holding.Security.Symbol(cmp.Or(day, ev.day))})
		}
	}
	if n := len(selected); !r.Rules().Listed && (n < max(1, r.Rules().MinMembers) || r.Rules().MaxMembers != 0 && n > r.Rules().MaxMembers) {
		review.Notes = append(review.Notes, fmt.Sprintf("With %s selected, the basket would be refused; the committee may include or exclude some.", display.Counted(n, "member")))
	}
	current := ev.currentWeights()
	for i := range review.Candidates {
		review.Candidates[i].CurrentWeight = current[review.Candidates[i].holding.Security]
	}
	weights, err := ev.proposedWeights(ctx, review.Basket, day, selected)
	if err != nil {
		return err
	}
	review.Basket.Members, review.Notes = nil, append(review.Notes, pricing.Notes...)
	proposed := map[*aggregate.Security]engine.Weight{}
	for _, w := range weights {
		s, _ := r.Data().Market().SecurityOn(w.Symbol, cmp.Or(day, ev.day))
		proposed[s] = w
		member := events.Member{Symbol: w.Symbol, Factor: events.NumberOf(w.Factor)}
		if pricing.Deferred {
			review.Basket.Reference, member.Factor = q.Reference, ""
		}
		review.Basket.Members = append(review.Basket.Members, member)
	}
	moved := decimal.Zero
	for i := range review.Candidates {
		c := &review.Candidates[i]
		if w, ok := proposed[c.holding.Security]; ok {
			c.Weight, c.Factor = num.Some(w.Weight), num.Some(w.Factor)
		} else if c.Selected {
			c.Reasons = append(c.Reasons, "has no weight, as it leaves by the rules before the basket holds")
		}
		moved = moved.Add(c.Weight.Decimal.Sub(c.CurrentWeight.Decimal).Abs())
	}
	if len(current) > 0 {
		review.Turnover = num.Some(display.Fraction(moved.Mul(num.Half)))
	}
	return nil
}

func (ev *evidence) pricing(q Query) rulebook.Pricing {
	x := ev.run.Index()
	if q.Effective != 0 && q.Effective <= x.BaseDate() {
		return rulebook.Pricing{Reference: cmp.Or(q.Reference, q.Date)}
	}
	pricing := ev.book.Pricing(rulebook.NewBasket{
		Effective: q.Effective, Decided: q.DecidedOn, Reference: q.Reference, Usual: q.Date, MustPin: ev.run.Rules().Listed,
	}, ev.view, ev.view.Market().Edition())
	if from := ev.book.Watch.NextEffective(q.Date, ev.view); q.Effective == 0 && from != 0 {
		pricing.Notes = append(pricing.Notes, fmt.Sprintf("The scheduled list holds from %s: give that as the effective date.", from))
	}
	return pricing
}

func (ev *evidence) currentWeights() map[*aggregate.Security]decimal.NullDecimal {
	weights := map[*aggregate.Security]decimal.NullDecimal{}
	if values, total, err := ev.run.Values(); err == nil && ev.run.Started() {
		for i, number := range ev.run.Members() {
			weights[ev.run.Holding(number).Security] = num.Some(engine.WeightOf(values[i], total))
		}
	}
	return weights
}

// basketDay returns the day from which the selection is weighed as a basket, or zero if it is weighed as it stands.
func (ev *evidence) basketDay(basket events.Basket, q Query) events.Date {
	if q.Effective == 0 && q.Reference == 0 && basket.Reference == q.Date {
		return 0
	}
	return cmp.Or(q.Effective, ev.view.TradingDay(max(q.Date, basket.Reference), 1))
}

func (ev *evidence) proposedWeights(ctx context.Context, basket events.Basket, day events.Date, selected []int) ([]engine.Weight, error) {
	switch {
	case ev.run.Traits().InMoney:
		return nil, question.Invalid("%s is a plain total, and is never rebalanced", basket.Index)
	case len(selected) == 0:
		return nil, question.Invalid("nothing is selected")
	}
	if day != 0 {
		basket.Date = day
		return composition.Weigh(ctx, ev.view, basket)
	}
	return ev.run.WeighNow(ctx, selected)
}
