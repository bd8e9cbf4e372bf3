package commands

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Proposal is the part of a [Receipt] that describes a proposal, alike for its proposer and its approver.
type Proposal struct {
	Number  int64
	Waiting bool   // false in the receipt of its approval
	Why     string // it needs a second person, if the command was not a [Propose]

	Events     []events.Event
	Members    []MemberChange
	Parameters []ParameterChange

	// Fingerprint stands for all of the above, and for the receipt's effects. See [Approve.Seen].
	Fingerprint string
	Changed     bool // whether, under the two-person policy, it may do something other than what its proposer saw
}

// A MemberChange is what a basket, or an amendment that reweighs, does to one security.
type MemberChange struct {
	Index, Symbol string
	Joins, Leaves bool
	CurrentWeight decimal.NullDecimal // at the last close before the change
	Weight        decimal.NullDecimal // with the factor that would be recorded, at the prices that are weighed
	Factor        decimal.NullDecimal
	AboveCap      bool // because a count or a price has changed since the factor was pinned
}

// A ParameterChange is one rule that a definition or an amendment sets. An empty value is unset.
type ParameterChange struct{ Index, Name, Before, After string }

// describe fills in what a prepared write does to members and rules, and its fingerprint.
func (p *plan) describe(ctx context.Context, proposal *Proposal) error {
	for _, event := range proposal.Events {
		var basket *events.Basket
		switch e := event.(type) {
		case *events.Basket:
			basket = e
		case *events.Index:
			changes, reweighs := p.parameterChanges(e)
			if proposal.Parameters = append(proposal.Parameters, changes...); reweighs {
				basket = p.basketUnder(e)
			}
		}
		if basket != nil {
			members, err := p.memberChanges(ctx, basket)
			if err != nil {
				return err
			}
			proposal.Members = append(proposal.Members, members...)
		}
	}
	proposal.Fingerprint = p.fingerprint(proposal, p.today())
	return nil
}

// basketUnder returns the basket by which an amendment reweighs: a pinned one of the same open, or else the members as they are.
func (p *plan) basketUnder(e *events.Index) *events.Basket {
	if pinned := p.pinnedFrom(e); len(pinned) > 0 && pinned[0].Date <= p.view.TradingDay(e.Effective-1, 1) {
		return pinned[0]
	}
	return &events.Basket{Date: e.Effective, Index: e.ID, Members: []events.Member{{Symbol: events.SameMembers}}}
}

// pinnedFrom returns the baskets that were pinned before an amendment, and take effect with it or later.
func (p *plan) pinnedFrom(e *events.Index) (baskets []*events.Basket) {
	x, err := p.after.ReferenceData().Index(e.ID)
	if err != nil {
		return nil
	}
	for _, b := range x.Baskets {
		if b.Pinned() && b.Position <= p.view.Position() && b.Event.Date > p.view.TradingDay(e.Effective, -1) {
			baskets = append(baskets, b.Event)
		}
	}
	return baskets
}

// notePinnedBaskets warns that new rules of weighting leave factors that were pinned under the old ones as they are.
func (p *plan) notePinnedBaskets() {
	for _, f := range p.facts {
		e, ok := f.event.(*events.Index)
		if !ok {
			continue
		}
		if _, reweighs := p.parameterChanges(e); reweighs {
			if pinned := p.pinnedFrom(e); len(pinned) > 0 {
				p.note("The basket of %s from %s keeps the factors that were pinned under the old rules. To apply the new ones, `rebalance %[1]s --date %[2]s`.", e.ID, pinned[0].Date)
			}
		}
	}
}

func (p *plan) parameterChanges(e *events.Index) (changes []ParameterChange, reweighs bool) {
	amended, err := private.Of(p.after).ReferenceIndex(e.ID)
	if err != nil {
		return nil, false
	}
	rules := amended.Rules(max(e.Effective, amended.BaseDate()))
	before, after := map[string]string{}, joinLists(rules.Parameters())
	if x, err := private.Of(p.view).ReferenceIndex(e.ID); err == nil {
		earlier := x.Rules(max(e.Effective, x.BaseDate()))
		before, reweighs = joinLists(earlier.Parameters()), e.Effective != 0 && rules.Reweighs(earlier)
	}
	names := slices.AppendSeq(slices.Collect(maps.Keys(before)), maps.Keys(after))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if before[name] != after[name] {
			changes = append(changes, ParameterChange{e.ID, name, before[name], after[name]})
		}
	}
	return changes, reweighs
}

func joinLists(parameters []events.Parameter) map[string]string {
	values := map[string]string{}
	for _, p := range parameters {
		values[p.Name] = strings.TrimPrefix(values[p.Name]+", "+p.Value, ", ")
	}
	return values
}

// hasNoFigure reports whether an error only says that the log gives no such figure.
func hasNoFigure(err error) bool {
	_, incalculable := errors.AsType[*projections.IncalculableError](err)
	return incalculable || errors.Is(err, projections.ErrInvalid) || errors.Is(err, projections.ErrNotFound)
}

func (p *plan) memberChanges(ctx context.Context, basket *events.Basket) ([]MemberChange, error) {
	changes, err := p.proposedWeights(ctx, basket)
	if err != nil || len(changes) == 0 {
		return nil, err
	}
	current, err := p.view.Constituents(ctx, basket.Index, min(p.view.LastDay(), p.view.TradingDay(basket.Date, -1)), false)
	if err != nil && !hasNoFigure(err) {
		return nil, err
	}
	for _, m := range current.Members {
		symbol := m.Symbol
		if s, err := p.view.ReferenceData().SecurityOn(symbol, current.Date); err == nil {
			symbol = s.Symbol(basket.Date)
		}
		at := slices.IndexFunc(changes, func(c MemberChange) bool { return c.Symbol == symbol })
		if at < 0 {
			at, changes = len(changes), append(changes, MemberChange{Index: basket.Index, Symbol: symbol, Leaves: true})
		}
		changes[at].Joins, changes[at].CurrentWeight = false, decimal.NewNullDecimal(m.Weight)
	}
	slices.SortStableFunc(changes, func(a, b MemberChange) int {
		return cmp.Or(b.Weight.Decimal.Cmp(a.Weight.Decimal), cmp.Compare(a.Symbol, b.Symbol))
	})
	return changes, nil
}

// proposedWeights weighs a basket as the log stands. A weight is proportional to its factor, so that of a
// pinned factor is the freshly capped weight times the ratio of the two factors, scaled to sum to one.
func (p *plan) proposedWeights(ctx context.Context, basket *events.Basket) ([]MemberChange, error) {
	fresh, err := p.after.Weigh(ctx, *basket)
	if err != nil && !hasNoFigure(err) {
		return nil, err
	}
	var changes []MemberChange
	pinned := map[string]events.Number{}
	for _, m := range basket.Members {
		if pinned[m.Symbol] = m.Factor; fresh == nil && m.Symbol != events.SameMembers {
			changes = append(changes, MemberChange{Index: basket.Index, Symbol: m.Symbol, Joins: true})
		}
	}
	scaled, total := make([]decimal.Decimal, len(fresh)), decimal.Zero
	for i, w := range fresh {
		factor := w.Factor
		if scaled[i] = w.Weight; pinned[w.Symbol] != "" && factor.IsPositive() {
			factor = pinned[w.Symbol].Decimal()
			scaled[i] = num.Scale(w.Weight, factor, w.Factor)
		}
		total = total.Add(scaled[i])
		changes = append(changes, MemberChange{Index: basket.Index, Symbol: w.Symbol, Joins: true, Factor: decimal.NewNullDecimal(factor)})
	}
	if !total.IsPositive() {
		return changes, nil
	}
	const places = 4                                         // a hundredth of a percent: finer digits would only show the fresh weights' rounding
	x, _ := private.Of(p.after).ReferenceIndex(basket.Index) // Weigh found it
	limit := x.Rules(basket.Date).Cap
	for i, w := range fresh {
		weight := num.Div(scaled[i], total).Round(places)
		changes[i].Weight = decimal.NewNullDecimal(weight)
		changes[i].AboveCap = limit != "" && weight.GreaterThan(decimal.Max(limit.Decimal(), w.Weight.Round(places)))
	}
	return changes, nil
}
