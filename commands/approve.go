package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// An Approve records a proposal's events, exactly as they were proposed, together with the approval.
// Its actor must not be the proposer. The events are checked again, against the log as it is now.
type Approve struct {
	Proposal int64
	// Seen is the [Proposal.Fingerprint] of the dry run that the approver read. The approval is refused if it
	// would now do something else. Under the two-person policy, no fingerprint stands for the proposer's.
	Seen string
}

func (c Approve) plan(ctx context.Context, p *plan) error {
	proposal, err := p.addVerdict(ctx, &events.Verdict{Proposal: c.Proposal, Outcome: events.Approved, Member: p.request.Actor})
	if err != nil {
		return err
	}
	market, proposer := p.view.ReferenceData(), proposal.Event.Proposer
	holdsToken := slices.ContainsFunc(market.Tokens(), func(t events.Token) bool { return strings.EqualFold(t.Holder, proposer) })
	if market.TwoPerson() && (proposal.ProposerRevoked || !holdsToken) {
		return refuse("%s proposed this with a token that was revoked, or with none; reject it, and have it proposed afresh", proposer)
	}
	if isOwnPublication(proposal.Event.Events[0]) {
		return p.republish(ctx, proposal.Event.Events)
	}
	if err := p.checkUnrevised(ctx, proposal); err != nil {
		return err
	}
	return p.addExactly(fmt.Sprintf("%s%d", approvalSource, c.Proposal), proposal.Event.Events)
}

// addVerdict returns the proposal that a verdict settles, if the actor may settle it.
func (p *plan) addVerdict(ctx context.Context, verdict *events.Verdict) (aggregate.Proposal, error) {
	if err := p.requireToken("approve or reject a proposal"); err != nil {
		return aggregate.Proposal{}, err
	}
	p.add(verdict)
	if _, err := p.checkFacts(ctx, p.facts); err != nil {
		return aggregate.Proposal{}, err
	}
	proposal := p.proposal(verdict.Proposal)
	withdraws := verdict.Outcome == events.Rejected && strings.EqualFold(verdict.Member, proposal.Event.Proposer)
	if role := p.request.role; role != "" && role != events.Committee && !withdraws {
		return proposal, refuse("%s has the role %s, and only a member of the committee can approve or reject a proposal", verdict.Member, role)
	}
	return proposal, nil
}

// proposal returns the one with that number, which must exist.
func (p *plan) proposal(number int64) aggregate.Proposal {
	all := p.view.ReferenceData().Proposals()
	return all[slices.IndexFunc(all, func(other aggregate.Proposal) bool { return other.Position == number })]
}

// checkPreview completes the receipt of a prepared approval, and refuses one that would do something
// other than what the approver was shown.
func (c Approve) checkPreview(ctx context.Context, p *plan) error {
	proposal := p.proposal(c.Proposal)
	shown := &Proposal{Number: c.Proposal, Events: proposal.Event.Events}
	if err := p.describe(ctx, shown); err != nil {
		return err
	}
	p.receipt.Proposal = shown
	if c.Seen != "" && c.Seen != shown.Fingerprint {
		return refuse("proposal %d would no longer do what you were shown; look at it again", c.Proposal)
	}
	if c.Seen != "" || !p.view.ReferenceData().TwoPerson() {
		return nil
	}
	var err error
	if shown.Changed, err = p.changedSinceProposed(ctx, proposal, shown); err == nil && shown.Changed && !p.request.DryRun {
		return refuse("proposal %d may no longer do what its proposer was shown; see what it does now with `approve %[1]d --dry-run`, "+
			"and give that preview's fingerprint with --seen", c.Proposal)
	}
	return err
}

// changedSinceProposed compares what a proposal would do now with its recorded preview. For one without,
// any later write that bears on figures counts as a change.
func (p *plan) changedSinceProposed(ctx context.Context, proposal aggregate.Proposal, now *Proposal) (bool, error) {
	if proposal.Fingerprint != "" {
		proposedOn := events.DateOf(p.view.Provenance(proposal.Position).Recorded)
		return p.fingerprint(now, proposedOn) != proposal.Fingerprint, nil
	}
	write, err := private.Of(p.view).WriteAt(ctx, proposal.Position)
	if err != nil {
		return false, err
	}
	later, err := p.view.Entries(ctx, projections.Filter{After: write.Last})
	if err != nil {
		return false, err
	}
	for e, err := range later {
		if err != nil || e.Type.BearsOnFigures() {
			return true, err
		}
	}
	return false, nil
}

// A Reject closes a proposal without carrying it out. Its proposer may withdraw it so.
type Reject struct {
	Proposal int64
	Reason   string
}

func (c Reject) plan(ctx context.Context, p *plan) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse("a rejection needs a reason")
	}
	_, err := p.addVerdict(ctx, &events.Verdict{Proposal: c.Proposal, Outcome: events.Rejected, Member: p.request.Actor, Reason: c.Reason})
	return err
}
