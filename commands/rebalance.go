package commands

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections"
)

// A Rebalance records a basket from a date's open, and pins the factors that it works out, so that
// what is announced is what is used. It supersedes any other basket of that date. If the prices that must
// be weighed are yet to come, it records the members alone, and their factors follow from those prices.
type Rebalance struct {
	Index string
	Date  events.Date
	// Reference is the day whose closing prices are weighed. If zero, it is the last close before Date
	// that the ledger has, unless the rulebook names another day.
	Reference events.Date

	Members          []string // the whole basket; if empty, the members as they would be
	Include, Exclude []string // changes to those
	// Multipliers are the committee's weights for some members, by symbol. The others keep theirs, unless Members is given.
	Multipliers map[string]events.Number

	events.Resolution
}

func (c Rebalance) plan(ctx context.Context, p *plan) error {
	x, err := p.view.ReferenceData().Index(c.Index)
	if err != nil {
		return refuse("%v", err)
	}
	basket := events.Basket{Date: c.Date, Index: c.Index, Reference: c.Reference}
	if basket.Resolution, err = p.resolved(c.Resolution); err != nil {
		return err
	}
	pricing := c.pricing(p, x, basket.Decided)
	basket.Reference, p.receipt.Notes = pricing.Reference, append(p.receipt.Notes, pricing.Notes...)
	if basket.Members, err = c.members(ctx, p, basket); err != nil {
		return err
	}
	if err := c.multiply(p.view.ReferenceData(), x, basket.Members); err != nil {
		return err
	}
	// What is wrong with the basket itself says more than why it cannot be weighed.
	if _, err := p.checkFacts(ctx, p.superseding(&basket)); err != nil {
		return err
	}
	if p.receipt.Weights, err = p.view.Weigh(ctx, basket); err != nil {
		return err
	}
	basket.Members = nil
	for _, w := range p.receipt.Weights {
		member := events.Member{Symbol: w.Symbol, Factor: events.NumberOf(w.Factor)}
		if pricing.Deferred {
			basket.Reference, member.Factor = c.Reference, ""
		}
		basket.Members = append(basket.Members, member)
	}
	if err := c.multiply(p.view.ReferenceData(), x, basket.Members); err != nil {
		return err
	}
	return p.addBasket(&basket)
}

func (c Rebalance) pricing(p *plan, x *aggregate.Index, decided events.Date) rulebook.Pricing {
	if c.Date <= x.BaseDate() {
		return rulebook.Pricing{Reference: c.Reference}
	}
	return private.Of(x).Rulebook(c.Date).Pricing(rulebook.NewBasket{
		Effective: c.Date, Decided: decided, Reference: c.Reference,
		Usual: min(p.view.TradingDay(c.Date, -1), p.view.LastDay()), MustPin: x.Rules(c.Date).Listed,
	}, p.view, p.view.ReferenceData().Edition())
}

func (c Rebalance) members(ctx context.Context, p *plan, basket events.Basket) ([]events.Member, error) {
	symbols := slices.Clone(c.Members)
	if len(symbols) == 0 {
		basket.Members = []events.Member{{Symbol: events.SameMembers}}
		if len(c.Include)+len(c.Exclude)+len(c.Multipliers) == 0 {
			return basket.Members, nil
		}
		present, err := p.view.Weigh(ctx, basket)
		if err != nil {
			return nil, err
		}
		for _, w := range present {
			symbols = append(symbols, w.Symbol)
		}
	}
	for _, symbol := range c.Exclude {
		at := slices.Index(symbols, symbol)
		if at < 0 {
			return nil, refuse("%s cannot be excluded, as it is not among the members: %s", symbol, strings.Join(symbols, ", "))
		}
		symbols = slices.Delete(symbols, at, at+1)
	}
	var members []events.Member
	for _, symbol := range append(symbols, c.Include...) {
		members = append(members, events.Member{Symbol: symbol})
	}
	return members, nil
}

// superseding returns a basket, after the correction of any other of its date.
func (p *plan) superseding(basket *events.Basket) []fact {
	facts := []fact{{event: basket}}
	if rival, ok := p.view.ReferenceData().Rival(basket); ok {
		correction := &events.Correction{Voids: rival.Position, Date: basket.Date, Of: events.TypeBasket, Reason: "superseded: " + basket.Reason}
		facts = slices.Insert(facts, 0, fact{event: correction})
	}
	return facts
}

func (p *plan) addBasket(basket *events.Basket) error {
	if x, err := p.view.ReferenceData().Index(basket.Index); err == nil && x.Terminated() != 0 && basket.Date >= x.Terminated() {
		return refuse("%s ends on %s", x.ID, x.Terminated())
	}
	facts := p.superseding(basket)
	if p.facts = append(p.facts, facts...); len(facts) > 1 {
		p.receipt.Notes = append(p.receipt.Notes, "This supersedes the earlier basket of "+basket.Date.String()+", which stays in the log.")
	}
	return nil
}

// An ApplyReview records the basket that a review selects, with the committee's overrides, and pins
// its factors as the review shows them, unless the review says that they must wait for later prices.
type ApplyReview struct {
	projections.ReviewQuery
	events.Resolution
}

func (c ApplyReview) plan(ctx context.Context, p *plan) error {
	resolution, err := p.resolved(c.Resolution)
	if err != nil {
		return err
	}
	if c.Effective == 0 {
		return refuse("a review is applied from a date; give the effective one")
	}
	c.DecidedOn = cmp.Or(c.Decided, c.DecidedOn, resolution.Decided)
	resolution.Decided = c.DecidedOn
	review, err := p.view.Review(ctx, c.ReviewQuery)
	if err != nil {
		return err
	}
	basket := review.Basket
	if !slices.ContainsFunc(review.Candidates, func(c projections.Candidate) bool { return c.Factor.Valid }) {
		return refuse("the review cannot be applied. %s", strings.Join(review.Notes, " "))
	}
	if len(c.Include) > 0 {
		resolution.Reason += "; included by the committee: " + strings.Join(c.Include, ", ")
	}
	if len(c.Exclude) > 0 {
		resolution.Reason += "; excluded by the committee: " + strings.Join(c.Exclude, ", ")
	}
	basket.Resolution, p.receipt.Review = resolution, &review
	p.receipt.Notes = append(p.receipt.Notes, review.Notes...)
	return p.addBasket(&basket)
}
