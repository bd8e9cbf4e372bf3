package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

// A Propose records a decision as a proposal, which changes nothing until another member approves it.
// The decision is checked as if it were carried out now, and the receipt has the effects that it would
// have. The proposal's number is the receipt's First.
type Propose struct{ Decision Command }

func (c Propose) plan(ctx context.Context, p *plan) error {
	switch c.Decision.(type) {
	case Exclude, Reinstate, Correct, CorrectWrite, Rebalance, ApplyReview, Decide, Adjust, Amend, AmendRulebook, Upgrade:
	default:
		return refuse("only a decision of the committee can be proposed")
	}
	trial := p.sibling()
	defer trial.close()
	if err := trial.prepare(ctx, c.Decision); err != nil {
		return err
	}
	if trial.receipt.First == 0 {
		return refuse("that would change nothing, so there is nothing to propose")
	}
	return p.propose(ctx, trial, "")
}

// maxProposed bounds a proposal, which is one line of the log.
const maxProposed = 50_000

// propose plans the proposal of all that a prepared trial would record.
func (p *plan) propose(ctx context.Context, trial *plan, why string) error {
	if n := trial.receipt.Last - trial.receipt.First + 1; n > maxProposed {
		return refuse("this needs a second person, and a proposal holds at most %d events, not %d; do it in parts", maxProposed, n)
	}
	daily, err := trial.stagedDaily(ctx)
	if err != nil {
		return err
	}
	proposal := &Proposal{Waiting: true, Why: why, Events: slices.Concat(trial.receipt.Events, daily)}
	if err := trial.describe(ctx, proposal); err != nil {
		return err
	}
	p.receipt = trial.receipt
	p.receipt.Events, p.receipt.Counts, p.receipt.Proposal = nil, nil, proposal
	var from place
	if len(trial.facts) > 0 {
		from = trial.facts[0].place
	}
	if err := p.addProposal(from); err != nil {
		return err
	}
	if p.view.ReferenceData().TwoPerson() {
		p.add(&events.Preview{Proposal: proposal.Number, Fingerprint: proposal.Fingerprint})
	}
	return nil
}

// addProposal adds the receipt's proposal as the write's first event.
func (p *plan) addProposal(from place) error {
	proposal := p.receipt.Proposal
	proposal.Number = p.view.Position() + 1
	event := &events.Proposal{Proposer: p.request.Actor, Summary: summarize(proposal.Events), Events: proposal.Events}
	p.facts = append(p.facts, fact{event: event, place: from})
	return p.requireToken("propose this")
}

// stagedDaily reads back the trades, orders and prices of a prepared plan.
func (p *plan) stagedDaily(ctx context.Context) ([]events.Event, error) {
	var daily []events.Event
	for _, h := range p.draft.Headers(p.view.Position(), store.Stamp{Actor: p.request.Actor}) {
		if !h.Type.Daily() {
			continue
		}
		body, err := p.draft.Body(ctx, h)
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(body) {
			e, _ := events.New(h.Type) // a daily type is known
			if err := events.Decode(e, h.Date, strings.TrimSuffix(line, "\n")); err != nil {
				return nil, err
			}
			daily = append(daily, e)
		}
	}
	return daily, nil
}

// addExactly adds events of any type as they are. Daily ones go through the import's checks, and are
// refused if they would replace a row that the other events do not void.
func (p *plan) addExactly(source string, all []events.Event) error {
	var rows []Row
	intake := new(Intake)
	for i, e := range all {
		switch {
		case e.Type().Daily():
			rows = append(rows, Row{i + 1, e})
		case e.Type() == events.TypeRevision: // it voids its trade as the day's data is staged
			_, from := intake.source(source)
			p.facts = append(p.facts, fact{event: e, place: place{from, i + 1}})
		default:
			p.add(e)
		}
	}
	if len(rows) == 0 && len(intake.sources) == 0 {
		return nil
	}
	p.scratch = append(p.scratch, intake)
	p.stageDaily = func(ctx context.Context, market *aggregate.Market) error {
		facts := len(p.facts)
		err := Import{Rows: intake, Correction: source}.stageDaily(ctx, p, market)
		if p.receipt.Counts = nil; err == nil && len(p.facts) > facts {
			return refuse("%s would now replace %s too", source, p.cite(p.facts[facts].event.(*events.Correction).Voids))
		}
		return err
	}
	return intake.Add(source, rows)
}

// summarize says in a line what a proposal holds.
func summarize(proposed []events.Event) string {
	const most, longest = 3, 1000
	if text := summarizeAlike(proposed); text != "" {
		return strings.ToValidUTF8(text[:min(most*longest, len(text))], "")
	}
	var texts []string
	for _, e := range proposed[:min(most, len(proposed))] {
		text := projections.Summary(e)
		texts = append(texts, strings.ToValidUTF8(text[:min(longest, len(text))], ""))
	}
	if len(proposed) > most {
		texts = append(texts, fmt.Sprintf("%d more", len(proposed)-most))
	}
	return strings.Join(texts, "; ")
}

// summarizeAlike covers the proposals that listing their first events would describe badly.
func summarizeAlike(proposed []events.Event) string {
	switch e := proposed[0].(type) {
	case *events.Token:
		return fmt.Sprintf("a token for %s, as %s", e.Holder, e.Role)
	case *events.Revocation:
		return "revocation of the token of " + e.Holder
	case *events.Policy:
		return "turning the two-person policy off"
	case *events.Correction:
		if len(proposed) > 3 && !slices.ContainsFunc(proposed, func(e events.Event) bool { return e.Type() != events.TypeCorrection }) {
			return fmt.Sprintf("correction of %d events from event %d on (%s)", len(proposed), e.Voids, e.Reason)
		}
	case *events.Publication:
		if e.Basis == 0 {
			break
		}
		var indices []string
		from, to, reason := e.Date, e.Date, ""
		for _, event := range proposed {
			e := event.(*events.Publication)
			indices, from, to, reason = append(indices, e.Index), min(from, e.Date), max(to, e.Date), max(reason, e.Reason)
		}
		text := fmt.Sprintf("publication of %s for %s", strings.Join(slices.Compact(indices), ", "), from)
		if to != from {
			text += " to " + to.String()
		}
		if reason != "" {
			text += " (" + reason + ")"
		}
		return text
	}
	return ""
}
