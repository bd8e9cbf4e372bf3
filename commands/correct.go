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
	return p.restore(ctx, revisionSource, u)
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
	var voidTrades []projections.Entry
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
		} else if e.Type == events.TypeTrade {
			voidTrades = append(voidTrades, e)
		}
	}
	copies, err := p.voidCopies(ctx, voidTrades, c.Resolution)
	if err != nil {
		return err
	}
	if standing += copies; standing == 0 {
		return refuse("nothing that was recorded as events %d to %d is left to void", first, last)
	}
	p.note("Events %d to %d were recorded together. Voided now: %d.", first, last, standing)
	u := undoing{resolution: c.Resolution, first: first, last: last}
	for _, position := range slices.Sorted(slices.Values(replaced)) {
		entry, err := p.view.Entry(ctx, position)
		if err != nil {
			return err
		}
		if err := p.checkRestorable(ctx, entry); err != nil {
			return err
		}
		u.restored = append(u.restored, entry.Event)
	}
	return p.restore(ctx, fmt.Sprintf("%s%d", undoSource, first), u)
}

// checkRestorable refuses to record again a close that an exclusion passes over. It would then be later than
// the decision, and count (KASE Art. 9.4).
func (p *plan) checkRestorable(ctx context.Context, entry projections.Entry) error {
	price, ok := entry.Event.(*events.Price)
	market := p.view.ReferenceData()
	if !ok || price.Close == "" || !slices.ContainsFunc(market.Rulings(), func(r aggregate.Ruling) bool { return r.Date == price.Date && r.Symbol == price.Symbol }) {
		return nil
	}
	trades, err := p.view.Entries(ctx, projections.Filter{Type: events.TypeTrade, Symbol: price.Symbol, From: price.Date, To: price.Date})
	if err != nil {
		return err
	}
	for e, err := range trades {
		if err != nil {
			return err
		}
		trade := e.Event.(*events.Trade)
		_, target := priceOf(trade)
		for _, x := range market.Indices() {
			if slices.Contains(x.Rules(price.Date).Methods, trade.Method) &&
				slices.ContainsFunc(market.Exclusions(price.Date, x.ID), func(r aggregate.Ruling) bool { return r.Target == target && r.Position > entry.Position }) {
				return refuse("this would record the close of %s on %s again, and it would then count although it may rest on %s, which is excluded; "+
					"void the wrong close alone with `correct`, or reinstate the trade, undo the write, and exclude the trade again", price.Symbol, price.Date, nameOf(target))
			}
		}
	}
	return nil
}

// The sources of rows that the ledger records again start so.
const (
	revisionSource = "taking back a revision"
	undoSource     = "undoing write "
	approvalSource = "proposal "
)

func isRestoration(source string) bool {
	return source == revisionSource || strings.HasPrefix(source, undoSource) || strings.HasPrefix(source, approvalSource)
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
