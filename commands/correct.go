package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Correct voids mistaken events, all or none. The log keeps both them and the correction.
type Correct struct {
	Events []string // their ids or positions
	Reason string

	// Minutes and Decided are given if a meeting of the committee decided the correction.
	Minutes string
	Decided events.Date
}

func (c Correct) plan(ctx context.Context, p *plan) error {
	if len(c.Events) == 0 || strings.TrimSpace(c.Reason) == "" {
		return refuse("a correction needs the events that it voids, and a reason")
	}
	u := undoing{resolution: events.Resolution{Reason: c.Reason, Minutes: c.Minutes, Decided: c.Decided}}
	for _, name := range c.Events {
		position, err := p.view.Find(name)
		if err != nil {
			return refuse("%v", err)
		}
		entry, err := p.view.Entry(ctx, position)
		if err != nil {
			return err
		}
		p.void(entry, u.resolution)
	}
	return p.restore(ctx, "taking back a revision", u)
}

func (p *plan) void(entry projections.Entry, r events.Resolution) {
	e := &events.Correction{Voids: entry.Position, Date: entry.Event.Day(), Of: entry.Type, Reason: r.Reason, Minutes: r.Minutes, Decided: r.Decided}
	if private.Of(p.view.ReferenceData()).NeedsUpgrade(e) != nil { // the first release's corrections have only a reason
		if e.Minutes != "" {
			e.Reason += "; minutes " + e.Minutes
		}
		if e.Decided != 0 {
			e.Reason += "; decided " + e.Decided.String()
		}
		e.Minutes, e.Decided = "", 0
	}
	p.add(e)
}

// A CorrectWrite voids all that one write recorded and that still stands, such as a wrong file. Rows that
// the write replaced or voided are recorded again.
type CorrectWrite struct {
	Event string // the id or position of any event of the write
	events.Resolution
}

func (c CorrectWrite) plan(ctx context.Context, p *plan) error {
	if strings.TrimSpace(c.Reason) == "" {
		return refuse("a correction needs a reason")
	}
	position, err := p.view.Find(c.Event)
	if err != nil {
		return refuse("%v", err)
	}
	write, err := private.Of(p.view).WriteAt(ctx, position)
	if err != nil {
		return err
	}
	first, last := write.First, write.Last
	entries, err := p.view.Entries(ctx, projections.Filter{After: first - 1, Before: last + 1})
	if err != nil {
		return err
	}
	var replaced []int64
	standing := 0
	for e, err := range entries {
		if err != nil {
			return err
		}
		if correction, ok := e.Event.(*events.Correction); ok {
			if correction.Voids < first { // or it is a trade that came with its own cancellation
				replaced = append(replaced, correction.Voids)
			}
		} else if e.VoidedBy == 0 && (e.Type.BearsOnFigures() || slices.Contains(importable, e.Type)) {
			p.void(e, c.Resolution)
			standing++
		}
	}
	if standing == 0 {
		return refuse("nothing that was recorded as events %d to %d is left to void", first, last)
	}
	p.note("Events %d to %d were recorded together. Voided now: %d.", first, last, standing)
	u := undoing{resolution: c.Resolution, first: first, last: last}
	for _, position := range slices.Sorted(slices.Values(replaced)) {
		entry, err := p.view.Entry(ctx, position)
		if err != nil {
			return err
		}
		if err := p.checkRestorable(entry); err != nil {
			return err
		}
		u.restored = append(u.restored, entry.Event)
	}
	return p.restore(ctx, fmt.Sprintf("undoing write %d", first), u)
}

// checkRestorable refuses to record again a close that an exclusion passes over. It would then be later than
// the decision, and count (KASE Art. 9.4).
func (p *plan) checkRestorable(entry projections.Entry) error {
	price, ok := entry.Event.(*events.Price)
	if !ok || price.Close == "" {
		return nil
	}
	market := p.view.ReferenceData()
	for _, x := range market.Indices() {
		for _, r := range market.Exclusions(price.Date, x.ID) {
			if r.Symbol == price.Symbol && r.TradeID != "" && r.Position > entry.Position {
				return refuse("this would record the close of %s on %s again, and it would then count although it may rest on %s, which is excluded; "+
					"reinstate the trade, undo the write, and exclude the trade again", price.Symbol, price.Date, nameOf(r.Target))
			}
		}
	}
	return nil
}

// restore records again what counts once the plan's corrections are made.
func (p *plan) restore(ctx context.Context, source string, u undoing) error {
	if err := p.settleRevised(ctx, &u); err != nil {
		return err
	}
	if len(u.restored) > 0 {
		p.note("Rows that had been replaced or cancelled, and are recorded again: %d.", len(u.restored))
	}
	return p.addExactly(source, u.restored)
}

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
