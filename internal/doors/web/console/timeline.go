package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// A timelineEvent is a rebalance, corporate action or decision that an index's chart marks.
type timelineEvent struct {
	Date     events.Date
	Kind     string // rebalance, action or decision
	Text     string
	Position int64
}

// timeline returns the events since an index's base date, the latest first.
func (rq *request) timeline(x *aggregate.Index) []timelineEvent {
	var all []timelineEvent
	add := func(kind string, date events.Date, position int64, e events.Event) {
		if date > x.BaseDate() {
			all = append(all, timelineEvent{date, kind, sentence(strings.TrimSuffix(projections.Summary(e), ":")), position})
		}
	}
	for _, b := range x.Baskets {
		add("rebalance", b.Event.Date, b.Position, b.Event)
	}
	for _, amendment := range x.Versions[1:] {
		add("decision", amendment.Event.Effective, amendment.Position, amendment.Event)
	}
	for _, a := range x.Adjustments {
		add("decision", a.Event.Date, a.Position, a.Event)
	}
	for _, d := range x.Decisions {
		add("decision", d.Event.Date, d.Position, d.Event)
	}
	for _, r := range rq.view.ReferenceData().Rulings() {
		var e events.Event = &r.Exclusion
		if r.Reinstates {
			e = (*events.Reinstatement)(&r.Exclusion)
		}
		if s, err := rq.view.ReferenceData().SecurityOn(r.Symbol, r.Date); r.Index == x.ID || r.Index == "" && err == nil && concerns(x, s, r.Date) {
			add("decision", r.Date, r.Position, e)
		}
	}
	for _, c := range rq.view.ReferenceData().Changes() {
		if a, ok := c.Event.(*events.Action); ok && (concerns(x, c.Security, a.Date) || c.Other != nil && concerns(x, c.Other, a.Date)) {
			add("action", a.Date, c.Position, a)
		}
	}
	slices.SortFunc(all, func(a, b timelineEvent) int {
		return cmp.Or(cmp.Compare(b.Date, a.Date), cmp.Compare(b.Position, a.Position))
	})
	return all
}

// concerns reports whether a security is in the basket of a day or, where the members are whatever is
// listed, of the index's kinds and segments. It chooses marks only: a day's page says what did count.
func concerns(x *aggregate.Index, s *aggregate.Security, day events.Date) bool {
	if rules, listing := x.Rules(day), s.Listing(day); rules.Listed {
		return (slices.Contains(rules.Kinds, listing.Kind) || rules.Kinds == nil && listing.Kind == events.Ordinary) &&
			(len(rules.Segments) == 0 || slices.Contains(rules.Segments, listing.Segment))
	}
	for _, b := range slices.Backward(x.Baskets) {
		if b.Event.Date <= day && b.Members != nil {
			return slices.ContainsFunc(b.Members, func(m *aggregate.Security) bool { return m == s || slices.Contains(m.Abroad(), s) })
		}
	}
	return false
}
