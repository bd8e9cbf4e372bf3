package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// A Propose records a decision as a proposal, which changes nothing until another member approves it.
// The decision is checked as if it were carried out now, and the receipt has the effects that it would
// have. The proposal's number is the receipt's First.
type Propose struct{ Decision Command }

func (c Propose) plan(ctx context.Context, p *plan) error {
	switch c.Decision.(type) {
	case Exclude, Reinstate, Correct, Rebalance, ApplyReview, Decide, Adjust:
	default:
		return refuse("only a decision of the committee can be proposed")
	}
	trial := p.ledger.newPlan(p.view, p.headers, p.request)
	defer trial.close()
	if err := trial.prepare(ctx, c.Decision); err != nil {
		return err
	}
	const most = 3
	proposed := trial.receipt.Events
	var texts []string
	for _, e := range proposed[:min(most, len(proposed))] {
		const longest = 1000
		text := projections.Summary(e)
		texts = append(texts, strings.ToValidUTF8(text[:min(longest, len(text))], ""))
	}
	if len(proposed) > most {
		texts = append(texts, fmt.Sprintf("%d more", len(proposed)-most))
	}
	p.receipt, p.receipt.Events = trial.receipt, nil
	p.add(&events.Proposal{Proposer: p.request.Actor, Summary: strings.Join(texts, "; "), Events: proposed})
	return nil
}

// An Approve records a proposal's events, exactly as they were proposed, together with the approval.
// Its actor must not be the proposer. The events are checked again, against the log as it is now.
type Approve struct{ Proposal int64 }

func (c Approve) plan(_ context.Context, p *plan) error {
	p.add(&events.Verdict{Proposal: c.Proposal, Outcome: events.Approved, Member: p.request.Actor})
	if _, err := p.checkFacts(p.facts); err != nil {
		return err
	}
	proposals := p.view.Market().Proposals()
	at := slices.IndexFunc(proposals, func(other aggregate.Proposal) bool { return other.Position == c.Proposal })
	p.add(proposals[at].Event.Events...)
	return nil
}

// A Reject closes a proposal without carrying it out. Its proposer may withdraw it so.
type Reject struct {
	Proposal int64
	Reason   string
}

func (c Reject) plan(_ context.Context, p *plan) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse("a rejection needs a reason")
	}
	p.add(&events.Verdict{Proposal: c.Proposal, Outcome: events.Rejected, Member: p.request.Actor, Reason: c.Reason})
	return nil
}
