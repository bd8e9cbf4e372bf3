package commands

import (
	"cmp"
	"context"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
)

// An Upgrade moves the ledger to the latest edition of the calculation. Its receipt has every figure that
// moves. Those that were published stay as they were until they are restated. A ledger that is at the
// latest edition already records nothing.
type Upgrade struct {
	Reason  string // a dry run needs none
	Minutes string // if the committee decided it
	Decided events.Date
}

func (c Upgrade) plan(_ context.Context, p *plan) error {
	market, latest := p.view.ReferenceData(), events.LatestEdition()
	if market.Edition() == latest || p.view.Position() == 0 {
		p.note("The ledger is at edition %d, which is the latest.", latest)
		return nil
	}
	reason := strings.TrimSpace(c.Reason)
	if reason == "" && !p.request.DryRun {
		return refuse("an upgrade needs a reason")
	}
	p.add(&events.Upgrade{Edition: latest, Reason: cmp.Or(reason, "to be given"), Minutes: strings.TrimSpace(c.Minutes), Decided: c.Decided})
	p.note("Edition %d corrects these faults of edition %d:", latest, market.Edition())
	for _, flaw := range edition.Flaws(market.Edition()) {
		p.note("%s", flaw.Wrong)
	}
	return nil
}

// withEdition returns an imported market with the edition that it is to name. A new ledger starts at the
// latest, unless a program asks for another. After that only an upgrade changes the edition, so the market
// repeats what the recorded one says.
func (p *plan) withEdition(stated *events.Market) *events.Market {
	market := *stated
	switch {
	case p.view.Position() > 0:
		market.Edition = p.view.ReferenceData().Definition().Edition
	case market.Edition == 0:
		market.Edition = events.LatestEdition()
	case market.Edition == 1:
		market.Edition = 0 // as the first release wrote it
	}
	return &market
}
