package commands

import (
	"context"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// Revisions and trades come in any order, so the version of a trade that counted before a revision need not be
// the one that counts without it. When one is voided, that is worked out afresh from all that remains.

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
	var corrections []events.Event
	for _, f := range p.facts {
		if e, ok := f.event.(*events.Correction); ok {
			u.voided[e.Voids], corrections = true, append(corrections, e)
		}
	}
	histories, err := p.historiesLosing(ctx, corrections)
	for i := 0; i < len(histories) && err == nil; i++ {
		err = p.settle(ctx, histories[i], u)
	}
	return err
}

func (p *plan) settle(ctx context.Context, h *tradeHistory, u *undoing) error {
	counting, err := p.countingVersion(ctx, h, u)
	if err != nil {
		return err
	}
	u.restored = slices.DeleteFunc(u.restored, func(e events.Event) bool { return e.Type() == events.TypeTrade && h.has(e) })
	if h.ruling(u) == nil && !slices.ContainsFunc(h.versions, func(version projections.Entry) bool { return !h.isCorrected(version) }) {
		return nil // no other version is known, and the source's first may well have been the same
	}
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
		if err != nil || !followsRevision(correction.Event.(*events.Correction)) {
			return nil, err
		}
		if undone, err := p.wasUndone(ctx, version.Position); err != nil {
			return nil, err
		} else if !undone {
			return version.Event, nil
		}
	}
	return counting, nil
}

// wasUndone reports whether the write that has a position was undone. A trade that a revision had voided by then
// has no mark of that, so it goes by the rest: nothing of the write stands, and a person voided some of it.
func (p *plan) wasUndone(ctx context.Context, position int64) (bool, error) {
	write, err := private.Of(p.view).WriteAt(ctx, position)
	if err != nil {
		return false, err
	}
	entries, err := p.view.Entries(ctx, projections.Filter{After: write.First - 1, Before: write.Last + 1})
	if err != nil {
		return false, err
	}
	var corrections []int64
	for e, err := range entries {
		if err != nil || e.VoidedBy == 0 && slices.Contains(importable, e.Type) {
			return false, err
		} else if e.VoidedBy != 0 {
			corrections = append(corrections, e.VoidedBy)
		}
	}
	for _, position := range corrections {
		if entry, err := p.view.Entry(ctx, position); err != nil || !followsRevision(entry.Event.(*events.Correction)) {
			return err == nil, err
		}
	}
	return false, nil
}

// voidCopies voids what stands in the place of some void trades, because a revision of them was taken back.
func (p *plan) voidCopies(ctx context.Context, voided []projections.Entry, r events.Resolution) (count int, _ error) {
	byDay := map[events.Date]map[string]bool{}
	for _, e := range voided {
		if byDay[e.Event.Day()] == nil {
			byDay[e.Event.Day()] = map[string]bool{}
		}
		byDay[e.Event.Day()][canonical(e.Event)] = true
	}
	for _, day := range slices.Sorted(maps.Keys(byDay)) {
		entries, err := p.view.Entries(ctx, projections.Filter{Type: events.TypeTrade, From: day, To: day, After: voided[len(voided)-1].Position})
		if err != nil {
			return 0, err
		}
		for e, err := range entries {
			if err != nil {
				return 0, err
			}
			if e.VoidedBy == 0 && isRestoration(e.Source) && byDay[day][canonical(e.Event)] {
				p.void(e, r)
				count++
			}
		}
	}
	return count, nil
}

// checkUnrevised refuses to approve the taking back of a revision if more has since come for its trade.
func (p *plan) checkUnrevised(ctx context.Context, proposal aggregate.Proposal) error {
	histories, err := p.historiesLosing(ctx, proposal.Event.Events)
	for _, h := range histories {
		for _, entry := range slices.Concat(h.revisions, h.versions) {
			if entry.Position > proposal.Position || entry.VoidedBy > proposal.Position {
				return refuse("%s has come or changed since this was proposed; reject the proposal, and make it afresh", p.cite(entry.Position))
			}
		}
	}
	return err
}
