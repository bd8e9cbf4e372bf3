package marketdata

import (
	"cmp"
	"iter"

	"github.com/indexledger/indexledger/events"
)

// A reach says which days' calculation an event can change. Everything that is stored holds only for the
// days before the reach of the events that were recorded after it.
type reach struct {
	from events.Date // the first such day; [EndOfTime] if there is none
	// oneDay is true of an event that changes only that day's data. It can then move a later day only
	// through the engine's state, and not at all once that is again what it was.
	oneDay bool
}

// reachOf returns the reach of an event that is not daily data. It is the event's date, unless a case here
// says otherwise: a new type of event that can change an earlier day needs one.
func (r *referenceData) reachOf(event events.Event) reach {
	switch e := event.(type) {
	case *events.Exclusion, *events.Reinstatement:
		return reach{from: e.Day(), oneDay: true}
	case *events.Correction:
		if e.Of.Daily() {
			return reach{from: e.Date, oneDay: true}
		}
		if voided := r.between(e.Voids, e.Voids); len(voided) == 1 && e.Of != events.TypeSecurity && voided[0].Event.Type() != events.TypeCorrection {
			return r.reachOf(voided[0].Event)
		}
		return reach{}
	case *events.Basket: // the engine keeps the prices of its reference date
		return reach{from: min(e.Date, cmp.Or(e.Reference, e.Date))}
	case *events.Action:
		if e.Kind == events.Rename { // it can make one security of two
			return reach{}
		}
	case *events.Security: // a security's first row also speaks for the days before it
		if s, err := r.market.SecurityOn(e.Symbol, e.Date); err != nil || !s.Exists(e.Date-1) {
			return reach{}
		}
	}
	switch {
	case !event.Type().BearsOnFigures():
		return reach{from: EndOfTime}
	case DefinesMeasures(event):
		return reach{}
	}
	return reach{from: event.Day()}
}

// reachesAfter yields the reaches of all that was recorded after a position, in no particular order.
func (v *Snapshot) reachesAfter(position int64) iter.Seq[reach] {
	return func(yield func(reach) bool) {
		for s := range v.outline.after(position) {
			if s.Type.Daily() && !yield(reach{from: s.Date, oneDay: true}) {
				return
			}
		}
		for _, r := range v.reaches[v.countThrough(position):] {
			if !yield(r) {
				return
			}
		}
	}
}

// Reach returns the first day whose calculation the events after a position can have changed, or [EndOfTime].
func (v *Snapshot) Reach(position int64) events.Date {
	first := EndOfTime
	for r := range v.reachesAfter(position) {
		first = min(first, r.from)
	}
	return first
}

// Touches reports whether the events after a position can have changed the calculation of some days even
// if it starts from the same state.
func (v *Snapshot) Touches(position int64, from, through events.Date) bool {
	for r := range v.reachesAfter(position) {
		if r.from <= through && (!r.oneDay || r.from >= from) {
			return true
		}
	}
	return false
}
