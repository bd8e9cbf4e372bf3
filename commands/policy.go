package commands

import (
	"context"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

// A SetPolicy turns the two-person policy on or off. Turning it on needs two members of the committee with
// tokens. While it is on, [Ledger.Do] records as a proposal every write but market data and a day's first
// publication. That includes turning it off.
type SetPolicy struct {
	TwoPerson bool
	Reason    string
}

func (c SetPolicy) plan(_ context.Context, p *plan) error {
	if c.TwoPerson != p.view.ReferenceData().TwoPerson() {
		p.add(&events.Policy{TwoPerson: c.TwoPerson, Reason: strings.TrimSpace(c.Reason)})
	}
	return nil
}

// An Acknowledge records that the actor has read some alerts about days that are to be published.
type Acknowledge []events.Acknowledgement

func (c Acknowledge) plan(_ context.Context, p *plan) error {
	for _, e := range c {
		if strings.TrimSpace(e.Note) == "" {
			return refuse("an acknowledgement needs a note of what was checked")
		}
		p.add(&e)
	}
	return nil
}

// marketData lists the facts that one person may record under the policy, besides daily data. A type that
// is not listed needs two, so that a new one cannot slip past the policy by being forgotten.
var marketData = []events.Type{
	events.TypeSecurity, events.TypeShares, events.TypeRegister, events.TypeAction, events.TypeBond,
	events.TypeFact, events.TypeRate, events.TypeCalendar, events.TypeRevision, events.TypeLot, events.TypeLayout,
}

func isMarketData(t events.Type) bool { return t.Daily() || slices.Contains(marketData, t) }

// authenticate makes the holder of a request's token its actor.
func (r Request) authenticate(view *projections.View) (Request, error) {
	if r.Token == "" {
		return r, nil
	}
	token, known := Authenticate(view, r.Token)
	switch {
	case !known:
		return r, refuse("that token is unknown, or was revoked")
	case token.Role == events.Reader && !r.DryRun:
		return r, refuse("%s has the role reader, and cannot record anything", token.Holder)
	}
	r.Actor, r.role = token.Holder, token.Role
	return r, nil
}

// requireToken refuses, under the policy, a proposal or a verdict whose actor is only a name that the
// caller chose: one person could give two.
func (p *plan) requireToken(to string) error {
	if p.view.ReferenceData().TwoPerson() && p.request.role == "" && !p.request.DryRun {
		return refuse("the two-person policy is on, so it takes a token to %s; give yours with --token or $INDEXLEDGER_TOKEN", to)
	}
	return nil
}

// mayPropose reports whether the policy would make a proposal of what the request cannot record alone.
func (p *plan) mayPropose() bool {
	return p.view.ReferenceData().TwoPerson() && (p.request.role != "" || p.request.DryRun)
}

// prepareWithPolicy prepares a command and, if it needs a second person, prepares a proposal in its place.
// Every door writes through here, so none can skip the policy.
func (p *plan) prepareWithPolicy(ctx context.Context, c Command) error {
	if err := p.prepare(ctx, c); err != nil {
		return err
	}
	switch c := c.(type) {
	case Approve:
		return c.checkPreview(ctx, p)
	case Propose, Reject, Acknowledge:
		return nil
	}
	why, err := p.whySecondPerson(ctx, c)
	if why == "" || err != nil {
		return err
	}
	trial := *p
	defer trial.close()
	*p = *trial.sibling()
	if c, ok := c.(Import); ok && c.Correction == "" {
		return p.prepareSplitImport(ctx, &trial, why)
	}
	if _, ok := c.(Record); ok {
		return p.prepareSplitImport(ctx, &trial, why)
	}
	return p.prepare(ctx, planFunc(func(ctx context.Context, p *plan) error { return p.propose(ctx, &trial, why) }))
}

// A planFunc is a step of the write path in the shape of a command.
type planFunc func(context.Context, *plan) error

func (f planFunc) plan(ctx context.Context, p *plan) error { return f(ctx, p) }

// sibling returns an empty plan for the same request and view.
func (p *plan) sibling() *plan { return p.ledger.newPlan(p.view, p.request) }

// whySecondPerson says why a prepared write must be a proposal, or returns "" if it need not be.
func (p *plan) whySecondPerson(ctx context.Context, c Command) (string, error) {
	if p.receipt.First == 0 {
		return "", nil
	}
	policyOn := p.view.ReferenceData().TwoPerson()
	twoPerson := policyOn || p.request.TwoPerson
	switch c.(type) {
	case UndoImport:
		if p.receipt.MovesPublished {
			return "it moves a published figure", nil
		}
	case CorrectImport:
		if p.receipt.MovesPublished || slices.ContainsFunc(p.facts, isGoverned) {
			return "it replaces a recorded row or moves a published figure", nil
		}
	case Publish:
		if twoPerson {
			return p.whyPublicationNeedsTwo(ctx)
		}
	}
	restores := slices.ContainsFunc(p.receipt.Counts, func(c Count) bool { return c.Corrected > 0 })
	switch {
	case !twoPerson || !restores && !slices.ContainsFunc(p.facts, isGoverned):
		return "", nil
	case policyOn:
		return "the two-person policy is on", nil
	}
	return "it takes two people here", nil
}

func isGoverned(f fact) bool {
	if e, ok := f.event.(*events.Correction); ok && e.Of == events.TypeLayout {
		return false // it only makes way for the layout that is saved again
	}
	return !isMarketData(f.event.Type())
}

// prepareSplitImport records an import's market data, which never waits, and proposes the rest of its rows.
func (p *plan) prepareSplitImport(ctx context.Context, trial *plan, why string) error {
	data := slices.DeleteFunc(slices.Clone(trial.facts), isGoverned)
	held := slices.DeleteFunc(slices.Clone(trial.facts), func(f fact) bool { return !isGoverned(f) })
	counts, withData := slices.Clone(trial.receipt.Counts), false
	for i := range counts {
		if !isMarketData(counts[i].Type) {
			counts[i].Recorded = 0
		}
		withData = withData || counts[i].Recorded > 0
	}
	proposed := make([]events.Event, len(held))
	for i, f := range held {
		proposed[i] = f.event
	}
	waiting := p.waitingProposal(proposed)
	err := p.prepare(ctx, planFunc(func(ctx context.Context, p *plan) error {
		if !withData && waiting == 0 {
			return p.propose(ctx, trial, why)
		}
		// The proposal gets no preview: the trial's effects are partly those of the data.
		p.receipt.Proposal = &Proposal{Number: waiting, Waiting: true, Why: why, Events: proposed}
		if waiting == 0 {
			if err := p.addProposal(held[0].place); err != nil {
				return err
			}
		}
		p.facts, p.stageDaily = append(p.facts, data...), trial.stageDaily
		return nil
	}))
	for _, h := range p.draft.Headers(p.view.Position(), store.Stamp{}) {
		if h.Type == events.TypeProposal { // trades that the import also voids come before it
			p.receipt.Proposal.Number = h.First
		}
	}
	p.receipt.Counts, p.receipt.Notes = counts, trial.receipt.Notes
	return err
}

// waitingProposal returns the number of an open proposal of exactly these events, or zero. A folder that is
// imported every day would otherwise propose the same rows each time.
func (p *plan) waitingProposal(proposed []events.Event) int64 {
	for _, other := range p.view.ReferenceData().Proposals() {
		if other.Verdict == nil && !other.ProposerRevoked && slices.EqualFunc(other.Event.Events, proposed, sameEvent) {
			return other.Position
		}
	}
	return 0
}
