package commands

import (
	"context"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// An UndoImport is a [CorrectWrite] for an operator. Whatever the policy, it is a proposal unless the write
// was the actor's own, held only market data, and can be voided without moving a published figure.
type UndoImport struct {
	Event  string // the id or position of any event of the import
	Reason string
}

func (c UndoImport) plan(ctx context.Context, p *plan) error {
	err := CorrectWrite{c.Event, events.Resolution{Reason: c.Reason}}.plan(ctx, p)
	p.request.TwoPerson = p.request.TwoPerson || c.whySecondPerson(p) != ""
	return err
}

func (UndoImport) whySecondPerson(p *plan) string {
	for _, f := range p.facts {
		e, ok := f.event.(*events.Correction)
		if !ok {
			return "it brings back rows that were replaced"
		}
		if actor := p.view.Provenance(e.Voids).Actor; !strings.EqualFold(actor, p.request.Actor) {
			return "it was recorded by " + actor
		}
		if !isMarketData(e.Of) {
			return "it holds more than market data"
		}
	}
	if p.receipt.MovesPublished {
		return "it moves a published figure"
	}
	return ""
}

// A CorrectImport is an [Import] whose rows may replace recorded ones and bring back voided ones, for a door
// at which one person may not do the former. It is a proposal if it replaces a row, holds more than market
// data or moves a published figure, whatever the policy.
type CorrectImport struct {
	Rows   *Intake
	Reason string
}

func (c CorrectImport) plan(ctx context.Context, p *plan) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse("a correction needs a reason")
	}
	return Import{Rows: c.Rows, Correction: c.Reason}.plan(ctx, p)
}
