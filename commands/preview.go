package commands

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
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
				basket = &events.Basket{Date: e.Effective, Index: e.ID, Members: []events.Member{{Symbol: events.SameMembers}}}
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

// fingerprint hashes what a prepared write would do. It leaves out the figures of unpublished days from today
// on, and weights at today's prices: they move with every trade, and no approval could ever match them.
func (p *plan) fingerprint(proposal *Proposal, today events.Date) string {
	hash := sha256.New()
	for _, e := range proposal.Events {
		fmt.Fprintln(hash, canonical(e))
	}
	members := slices.Clone(proposal.Members)
	if p.view.LastDay() >= today && slices.ContainsFunc(proposal.Events, func(e events.Event) bool { return weighsFrom(e, today) }) {
		for i := range members {
			members[i].Weight, members[i].Factor = decimal.NullDecimal{}, decimal.NullDecimal{} // a pinned factor is in its event
		}
		slices.SortFunc(members, func(a, b MemberChange) int {
			return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Symbol, b.Symbol))
		})
	}
	for _, c := range members {
		fmt.Fprintln(hash, c.Index, c.Symbol, c.Joins, c.Leaves, c.Weight.Decimal, c.Factor.Decimal)
	}
	for _, c := range proposal.Parameters {
		fmt.Fprintf(hash, "%q\n", c)
	}
	for _, effect := range p.receipt.Effects {
		for _, m := range effect.Moves {
			if m.Date < today || p.movedPublished[indexDay{m.Index, m.Date}] {
				fmt.Fprintln(hash, m.Index, m.Date, m.Measure, m.Before.Valid, m.Before.Decimal, m.After.Valid, m.After.Decimal)
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// weighsFrom reports whether a basket or an amendment weighs its members at the prices of a day or a later one.
func weighsFrom(event events.Event, day events.Date) bool {
	switch e := event.(type) {
	case *events.Basket:
		return cmp.Or(e.Reference, e.Date-1) >= day
	case *events.Index:
		return e.Effective > day
	}
	return false
}

// canonical returns a text that two events share if they say the same. Two publications of the same
// figures do, whichever position and version they came from.
func canonical(e events.Event) string {
	if isOwnPublication(e) {
		figures := *e.(*events.Publication)
		figures.Basis, figures.Engine, e = 1, "", &figures
	}
	line, _ := events.Encode(nil, e) // it was validated when it was planned
	return fmt.Sprintf("%s %s %s", e.Type(), e.Day(), line)
}

func sameEvent(a, b events.Event) bool { return canonical(a) == canonical(b) }
