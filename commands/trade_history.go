package commands

import (
	"context"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// A tradeHistory is all that the log has of one trade, in its order.
type tradeHistory struct {
	revisions, versions []projections.Entry
}

// historiesLosing returns the histories of the trades whose revisions some events void.
func (p *plan) historiesLosing(ctx context.Context, all []events.Event) (histories []*tradeHistory, _ error) {
	voided, days := map[int64]bool{}, map[events.Date]bool{}
	for _, event := range all {
		if e, ok := event.(*events.Correction); ok && e.Of == events.TypeRevision {
			voided[e.Voids], days[e.Date] = true, true
		}
	}
	for _, day := range slices.Sorted(maps.Keys(days)) {
		more, err := p.historiesOn(ctx, day, voided)
		if err != nil {
			return nil, err
		}
		histories = append(histories, more...)
	}
	return histories, nil
}

// historiesOn returns the histories of a day's trades that have one of some revisions.
func (p *plan) historiesOn(ctx context.Context, day events.Date, wanted map[int64]bool) ([]*tradeHistory, error) {
	var histories []*tradeHistory
	byKey := map[tradeKey]*tradeHistory{}
	for _, of := range []events.Type{events.TypeRevision, events.TypeTrade} {
		entries, err := p.view.Entries(ctx, projections.Filter{Type: of, From: day, To: day})
		if err != nil {
			return nil, err
		}
		for entry, err := range entries {
			if err != nil {
				return nil, err
			}
			switch e := entry.Event.(type) {
			case *events.Revision:
				h := byKey[keyOfRevision(e)]
				if h == nil {
					h = &tradeHistory{}
					byKey[keyOfRevision(e)], histories = h, append(histories, h)
				}
				h.revisions = append(h.revisions, entry)
			case *events.Trade:
				if h := byKey[tradeKey{e.Symbol, e.ID}]; h != nil {
					h.versions = append(h.versions, entry)
				}
			}
		}
	}
	return slices.DeleteFunc(histories, func(h *tradeHistory) bool {
		return !slices.ContainsFunc(h.revisions, func(r projections.Entry) bool { return wanted[r.Position] })
	}), nil
}

// ruling returns the revision that counts after an undoing, or nil.
func (h *tradeHistory) ruling(u *undoing) (ruling *events.Revision) {
	remaining := slices.DeleteFunc(slices.Clone(u.restored), func(e events.Event) bool { return e.Type() != events.TypeRevision || !h.has(e) })
	for _, r := range h.revisions {
		if r.VoidedBy == 0 && !u.voided[r.Position] {
			remaining = append(remaining, r.Event)
		}
	}
	for _, event := range remaining {
		if e := event.(*events.Revision); ruling == nil || overrules(e, ruling) {
			ruling = e
		}
	}
	return ruling
}

// has reports whether a trade or a revision is of this trade.
func (h *tradeHistory) has(event events.Event) bool {
	first := h.revisions[0].Event.(*events.Revision)
	switch e := event.(type) {
	case *events.Trade:
		return e.Date == first.Date && (tradeKey{e.Symbol, e.ID}) == keyOfRevision(first)
	case *events.Revision:
		return e.Date == first.Date && keyOfRevision(e) == keyOfRevision(first)
	}
	return false
}

// isCorrected reports whether a version is one that a revision brought, and not the source's first word.
func (h *tradeHistory) isCorrected(version projections.Entry) bool {
	return slices.ContainsFunc(h.revisions, func(r projections.Entry) bool {
		trade := r.Event.(*events.Revision).Trade()
		return trade != nil && r.Position < version.Position && sameEvent(trade, version.Event)
	})
}
