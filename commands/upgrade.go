package commands

import (
	"cmp"
	"context"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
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
	upgrade := &events.Upgrade{Edition: latest, Reason: cmp.Or(reason, "to be given"), Minutes: strings.TrimSpace(c.Minutes), Decided: c.Decided}
	p.add(upgrade)
	upgraded, _ := market.With([]events.Record{{Position: p.view.Position() + 1, Event: upgrade}}) // the faults are found with all the rest
	p.noteNewcomers(upgraded)
	p.note("Edition %d corrects these faults of edition %d:", latest, market.Edition())
	for _, flaw := range edition.Flaws(market.Edition()) {
		p.note("%s", flaw.Wrong)
	}
	return nil
}

// noteNewcomers names the securities that edition 1 took for the last holders of their symbols.
func (p *plan) noteNewcomers(upgraded *aggregate.Market) {
	counted := map[*aggregate.Security]bool{}
	for _, c := range upgraded.Changes() {
		if e, ok := c.Event.(*events.Shares); ok && e.Shares != "" {
			counted[c.Security] = true
		}
	}
	for _, s := range upgraded.Securities() {
		first := s.Listing(0)
		if first.Date == 0 || upgraded.Holders(first.Symbol)[0] == s {
			continue
		}
		lack := ""
		if !counted[s] {
			lack = " It has no count of its own, so an index of listed securities leaves it out until one is imported."
		}
		p.note("From %s, %s (%s) becomes a new security, which inherits nothing from the symbol's last holder.%s", first.Date, first.Symbol, first.ISIN, lack)
	}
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
