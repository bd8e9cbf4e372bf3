package engine

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// causes returns what bore on the members at this open.
func (r *Run) causes() []marketdata.Cause {
	o := &r.opening
	var causes []marketdata.Cause
	for _, version := range o.Amendments {
		causes = append(causes, marketdata.CauseOf(version.Position, version.Event))
	}
	for _, basket := range o.Baskets {
		causes = append(causes, marketdata.CauseOf(basket.Position, basket.Event))
	}
	for _, c := range slices.Concat(o.Removed, o.Changes) {
		if r.bears(c) {
			causes = append(causes, marketdata.CauseOf(c.Position, c.Event))
		}
	}
	for _, release := range o.Released {
		h, outcome := &r.holdings[release.Number], ", spun off and now priced, leaves"
		if h.Member {
			outcome = ", spun off and now priced, stays"
		}
		causes = append(causes, marketdata.Cause{Position: release.SpinOff, Text: h.Security.Symbol(r.day) + outcome})
	}
	if len(o.Baskets) == 0 {
		for _, number := range o.Joined {
			h := &r.holdings[number]
			causes = append(causes, marketdata.Cause{Position: h.Price.Position, Text: h.Security.Symbol(r.day) + " joins"})
		}
		for _, number := range o.Left {
			if !slices.ContainsFunc(o.Released, func(release Release) bool { return release.Number == number }) {
				causes = append(causes, r.causeOfLeaving(&r.holdings[number]))
			}
		}
	}
	return causes
}

// OpeningCauses returns all that happened to the index and its members at this open, whether it moved
// the divisor or not.
func (r *Run) OpeningCauses() []marketdata.Cause {
	if r.day == r.base {
		return nil
	}
	causes := r.causes()
	for _, c := range r.opening.Changes {
		held := r.holdings[c.Security.Number()].Member || c.Other != nil && r.holdings[c.Other.Number()].Member
		if held && !r.bears(c) {
			causes = append(causes, marketdata.CauseOf(c.Position, c.Event))
		}
	}
	for _, entry := range r.index.Adjustments {
		if entry.Event.Date > r.previous && entry.Event.Date <= r.day {
			causes = append(causes, marketdata.CauseOf(entry.Position, entry.Event))
		}
	}
	return causes
}

// bears reports whether a change of this open can have moved the members' value.
func (r *Run) bears(c aggregate.Change) bool {
	number := c.Security.Number()
	moved := slices.Contains(r.opening.Joined, number) || slices.Contains(r.opening.Left, number)
	switch e := c.Event.(type) {
	case *events.Action:
		switch e.Kind {
		case events.Remove:
			return moved
		case events.MergerAction:
			return moved || r.followsCount(c.Other.Number())
		}
		h := &r.holdings[number]
		return h.Member && slices.Contains(h.Price.Adjustments, c.Position)
	case *events.Shares, *events.Register:
		return r.followsCount(number)
	}
	return moved
}

// followsCount reports whether a new count of a security changes the index's quantity at this open.
func (r *Run) followsCount(number int) bool {
	h := &r.holdings[number]
	return h.Member && !h.Temporary() && (r.opening.Rebalanced || r.rules.ShareChanges == aggregate.AtOnce)
}

// causeOfLeaving names, for a member that no event of its own took out, the delisting that did.
func (r *Run) causeOfLeaving(h *Holding) marketdata.Cause {
	cause, issuer := marketdata.Cause{Text: h.Security.Symbol(r.day) + " leaves"}, h.Security.Listing(r.day).Issuer
	terms := h.Security.Terms(r.day) // a bond does not leave with its issuer's other securities
	if terms != nil && terms.Maturity <= r.day {
		cause.Text += ", having matured"
	}
	for _, c := range slices.Concat(r.opening.Removed, r.opening.Changes) {
		if c.Security.Number() == h.Security.Number() || terms == nil && cause.Position == 0 && c.Security.Listing(r.day).Issuer == issuer {
			cause.Position = c.Position
		}
	}
	return cause
}
