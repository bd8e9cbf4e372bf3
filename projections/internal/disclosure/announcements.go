package disclosure

import (
	"slices"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
)

// announced reports whether the committee has announced the decision at a position. An announcement
// names only its index, so it covers every decision about it that was recorded before, and no other.
func (g *gatherer) announced(x *aggregate.Index, position int64) bool {
	return slices.ContainsFunc(x.Decisions, func(d aggregate.Entry[*events.Decision]) bool {
		return d.Event.Kind == events.Announce && d.Position > position && d.Event.Date <= g.today
	})
}

// inForce reports whether a suspension, resumption or termination has taken effect. A halted index
// publishes nothing, so that goes by the market's days and not by its own.
func (g *gatherer) inForce(e *events.Decision) bool {
	return changesStatus(e.Kind) && e.Date <= min(g.now.LastDay(), g.today)
}

func changesStatus(kind events.DecisionKind) bool {
	return kind == events.Suspend || kind == events.Resume || kind == events.Terminate
}

func (g *gatherer) publicDecisions(x *aggregate.Index) []*events.Decision {
	var public []*events.Decision
	for _, d := range x.Decisions {
		if d.Event.Kind != events.Announce && (g.inForce(d.Event) || g.announced(x, d.Position)) {
			public = append(public, d.Event)
		}
	}
	return public
}

// halts returns since when an index is suspended or terminated, if it now is.
func (g *gatherer) halts(x *aggregate.Index, last events.Date) (suspended, terminated time.Time) {
	for _, d := range x.Decisions {
		switch e := d.Event; {
		case !g.inForce(e) || e.Date <= last:
		case e.Kind == events.Terminate:
			terminated = e.Date.Time()
		case e.Kind == events.Suspend:
			suspended = e.Date.Time()
		default:
			suspended = time.Time{}
		}
	}
	return suspended, terminated
}

// haltedOn reports whether the public knows that an index has no level on a day.
func (g *gatherer) haltedOn(x *aggregate.Index, day events.Date) bool {
	halted := false
	for _, e := range g.publicDecisions(x) {
		if changesStatus(e.Kind) && e.Date <= day {
			halted = e.Kind != events.Resume
		}
	}
	return halted
}

// announcements takes the baskets and adjustments from the index as the public knows it, and the other
// decisions, which move no figure, from the index as it is now.
func (g *gatherer) announcements(current, public *aggregate.Index, last events.Date) []disclosed.Announcement {
	all := basketChanges(public, last)
	for _, a := range public.Adjustments {
		all = append(all, disclosed.Announcement{Date: a.Event.Date.Time(), Coming: a.Event.Date > last, Kind: disclosed.Adjustment})
	}
	for _, e := range g.publicDecisions(current) {
		all = append(all, disclosed.Announcement{
			Date: e.Date.Time(), Coming: changesStatus(e.Kind) && !g.inForce(e), Kind: disclosed.AnnouncementKind(e.Kind),
			Successor: e.Successor, Until: timeOf(e.Until),
		})
	}
	slices.SortStableFunc(all, func(a, b disclosed.Announcement) int { return a.Date.Compare(b.Date) })
	return all
}

// basketChanges tells each basket after the base date by how it differs from the one before.
func basketChanges(x *aggregate.Index, last events.Date) []disclosed.Announcement {
	var all []disclosed.Announcement
	var members []*aggregate.Security
	for _, b := range x.Baskets {
		day := b.Event.Date
		a := disclosed.Announcement{Date: day.Time(), Coming: day > last, Kind: disclosed.Recapping}
		if b.Members != nil && !x.Rules(day).Listed {
			a.Joining, a.Leaving, members = lacking(members, b.Members, day), lacking(b.Members, members, day), b.Members
		}
		if len(a.Joining)+len(a.Leaving) > 0 {
			a.Kind = disclosed.NewBasket
		}
		if day > x.BaseDate() {
			all = append(all, a)
		}
	}
	return all
}

// lacking returns the symbols of the securities that a list does not have. One that was delisted
// earlier left then, and not with the basket.
func lacking(list, securities []*aggregate.Security, day events.Date) []string {
	var symbols []string
	for _, s := range securities {
		if !slices.Contains(list, s) && (s.Listing(day-1).Status != events.Delisted || s.Listing(day).Status != events.Delisted) {
			symbols = append(symbols, s.Symbol(day))
		}
	}
	slices.Sort(symbols)
	return symbols
}
