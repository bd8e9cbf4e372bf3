package commands

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// Revisions and trades come in any order, so the version of a trade that counted before a revision need not be
// the one that counts without it. When one is voided, that is worked out afresh from all that remains.

// A tradeHistory is all that the log has of one trade, in its order.
type tradeHistory struct {
	revisions, versions []projections.Entry
}

// An undoing is what a plan takes back.
type undoing struct {
	resolution  events.Resolution
	first, last int64          // of the write that is undone, if it is a whole one
	restored    []events.Event // what is to be recorded again
	voided      map[int64]bool
}

// settleRevised leaves standing the right version of each trade that loses a revision to the plan's corrections.
func (p *plan) settleRevised(ctx context.Context, u *undoing) error {
	u.voided = map[int64]bool{}
	var days []events.Date
	for _, f := range p.facts {
		if e, ok := f.event.(*events.Correction); ok {
			if u.voided[e.Voids] = true; e.Of == events.TypeRevision {
				days = append(days, e.Date)
			}
		}
	}
	for _, day := range slices.Compact(slices.Sorted(slices.Values(days))) {
		histories, err := p.historiesOn(ctx, day, u.voided)
		if err != nil {
			return err
		}
		for _, h := range histories {
			if err := p.settle(ctx, h, u); err != nil {
				return err
			}
		}
	}
	return nil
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

func (p *plan) settle(ctx context.Context, h *tradeHistory, u *undoing) error {
	counting, err := p.countingVersion(ctx, h, u)
	if err != nil {
		return err
	}
	u.restored = slices.DeleteFunc(u.restored, func(e events.Event) bool { return e.Type() == events.TypeTrade && h.has(e) })
	for _, version := range h.versions {
		switch {
		case version.VoidedBy != 0 || u.voided[version.Position]:
		case counting != nil && sameEvent(version.Event, counting):
			counting = nil
		case h.isCorrected(version):
			p.void(version, u.resolution)
		}
	}
	if counting != nil {
		u.restored = append(u.restored, counting)
	}
	return nil
}

// countingVersion returns the trade as its remaining revisions leave it, or nil if it does not count. A
// version that a person voided stays void.
func (p *plan) countingVersion(ctx context.Context, h *tradeHistory, u *undoing) (events.Event, error) {
	var counting events.Event
	ruling := h.ruling(u)
	if ruling != nil {
		if ruling.Status == events.Cancelled {
			return nil, nil
		}
		counting = ruling.Trade()
	}
	for _, version := range slices.Backward(h.versions) {
		undone := version.Position >= u.first && version.Position <= u.last
		if undone || ruling == nil && h.isCorrected(version) || ruling != nil && !sameEvent(version.Event, counting) {
			continue
		}
		if u.voided[version.Position] {
			return nil, nil
		}
		if version.VoidedBy == 0 || version.VoidedBy >= u.first && version.VoidedBy <= u.last {
			return version.Event, nil
		}
		correction, err := p.view.Entry(ctx, version.VoidedBy)
		if err != nil || !h.calledFor(correction.Event.(*events.Correction)) {
			return nil, err
		}
		return version.Event, nil
	}
	return counting, nil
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

// calledFor reports whether a correction is one that a revision brought, and not a person's.
func (h *tradeHistory) calledFor(correction *events.Correction) bool {
	return slices.ContainsFunc(h.revisions, func(r projections.Entry) bool { return reasonOf(r.Event.(*events.Revision)) == correction.Reason })
}
