package commands

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// rebase moves a prepared write to the end of a later view. It returns [store.ErrMoved] if what was recorded
// in between could have changed the write: anything but the daily data of days that it says nothing about.
func (p *plan) rebase(ctx context.Context, latest *projections.View) error {
	// A new day may be one that the write's facts would break. That comes once a day, so a feed cannot starve it.
	if p.voidsOwn || latest.LastDay() > p.view.LastDay() && slices.ContainsFunc(p.facts, changesReferenceData) {
		return store.ErrMoved
	}
	base, headers := p.view.Position(), p.draft.Headers(p.view.Position(), store.Stamp{})
	lastDay := p.lastDayOfData(headers)
	for h, err := range private.Of(latest).Batches(ctx, projections.Filter{After: base}) {
		if err != nil {
			return err
		}
		if !h.Type.Daily() || h.Date <= lastDay || h.Request != "" && h.Actor == p.request.Actor {
			return store.ErrMoved
		}
	}
	if p.after != nil {
		if faults, err := p.strandedData(ctx, latest, base, p.after.ReferenceData()); err != nil || len(faults) > 0 {
			return cmp.Or(err, store.ErrMoved) // the next attempt refuses it, with the right positions
		}
	}
	shift := latest.Position() - base
	if slices.ContainsFunc(p.facts, func(f fact) bool { return positionIn(f.event, base) != nil }) {
		if slices.ContainsFunc(headers, func(h store.Header) bool { return h.Type.Daily() }) {
			return store.ErrMoved
		}
		if err := p.restage(base, shift); err != nil {
			return err
		}
	}
	if proposal := p.receipt.Proposal; proposal != nil && proposal.Number > base {
		proposal.Number += shift
	}
	p.receipt.First, p.receipt.Last = p.receipt.First+shift, p.receipt.Last+shift
	return nil
}

// lastDayOfData returns the latest day whose trades and prices a write adds to, or rests on.
func (p *plan) lastDayOfData(headers []store.Header) (last events.Date) {
	for _, h := range headers {
		if h.Type.Daily() {
			last = max(last, h.Date)
		}
	}
	for _, f := range p.facts {
		switch e := f.event.(type) {
		case *events.Basket:
			last = max(last, e.Reference) // its factors may have been pinned at those prices
		case *events.Index, *events.Decision, *events.Adjustment:
		default:
			if !isMarketData(e.Type()) || e.Type() == events.TypeRevision {
				last = max(last, e.Day())
			}
		}
	}
	return last
}

// positionIn returns the field in which an event names another of the same write, if it has one.
func positionIn(event events.Event, base int64) *int64 {
	var position *int64
	switch e := event.(type) {
	case *events.Preview:
		position = &e.Proposal
	case *events.Correction:
		position = &e.Voids
	}
	if position == nil || *position <= base {
		return nil
	}
	return position
}

// restage drafts a write without daily data anew, with the positions that it names shifted.
func (p *plan) restage(base, shift int64) error {
	for _, f := range p.facts {
		if position := positionIn(f.event, base); position != nil {
			*position += shift
		}
	}
	p.scratch = append(p.scratch, p.draft)
	p.draft, p.receipt.Events = store.NewDraft(), nil
	return p.stageFacts()
}
