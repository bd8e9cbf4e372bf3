package commands

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A share may go ex a final and an interim dividend on one day. So the actions of one date, security and
// kind are a set, which an import states whole and which is compared whole, as a register of holders is.

// An offer is an imported fact, with the position of a recorded event that equals it, or zero.
type offer struct {
	fact
	twin int64
}

// admitActions adds the actions of one key to the plan, unless the ledger has them. Recorded are those that stand.
func (c Import) admitActions(p *plan, rows []offer, recorded []events.Record) []Fault {
	count := p.count(events.TypeAction)
	set, fault := actionSet(rows)
	if fault != nil {
		return []Fault{*fault}
	}
	count.Skipped += int64(len(rows) - len(set))
	if len(set) > 1 || len(recorded) > 1 {
		surplus := slices.DeleteFunc(slices.Clone(recorded), func(r events.Record) bool {
			return slices.ContainsFunc(set, func(o offer) bool { return o.twin == r.Position })
		})
		grows := len(recorded) > 0 && slices.ContainsFunc(set, func(o offer) bool { return o.twin == 0 })
		if (len(surplus) > 0 || grows) && c.Correction == "" {
			difference := &events.FieldError{Cause: fmt.Sprintf("%s here, but %s before", termsOf(set, offer.subject), termsOf(recorded, eventOf))}
			return []Fault{set[0].fault("", c.conflict(p, difference, recorded[0].Position))}
		}
		for _, r := range surplus {
			p.replace(r, c.Correction, set[0].place)
		}
		count.Corrected += min(int64(len(surplus)), newIn(set))
		recorded = nil
	}
	var faults []Fault
	for _, o := range set {
		if fault := c.admit(p, o, recorded); fault != nil {
			faults = append(faults, *fault)
		}
	}
	return faults
}

// actionSet returns the different actions among the rows of one key. Only one file can say that there are
// several: two files that differ more likely give two versions of one.
func actionSet(rows []offer) ([]offer, *Fault) {
	var sources []*source
	sets := map[*source][]offer{}
	for _, row := range rows {
		if sets[row.source] == nil {
			sources = append(sources, row.source)
		}
		if !slices.ContainsFunc(sets[row.source], row.equals) {
			sets[row.source] = append(sets[row.source], row)
		}
	}
	first := sets[sources[0]]
	for _, source := range sources[1:] {
		other := sets[source]
		if len(other) != len(first) || slices.ContainsFunc(other, func(o offer) bool { return !slices.ContainsFunc(first, o.equals) }) {
			return nil, new(other[0].fault("", fmt.Sprintf("%s here, but %s in %s; if all are due, list them in one file",
				termsOf(other, offer.subject), termsOf(first, offer.subject), first[0].cite())))
		}
	}
	return first, nil
}

func (o offer) equals(other offer) bool { return differenceOf(o.event, other.event) == nil }

func (o offer) subject() events.Event { return o.event }

func eventOf(r events.Record) events.Event { return r.Event }

func newIn(set []offer) (n int64) {
	for _, o := range set {
		if o.twin == 0 {
			n++
		}
	}
	return n
}

func termsOf[T any](items []T, event func(T) events.Event) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = projections.Summary(event(item))
	}
	return strings.Join(texts, " and ")
}

// recordedRivals returns the standing events that speak of the same thing as an imported one. Symbols is the
// market with the import's own securities and renames, which may change what a symbol means.
func (p *plan) recordedRivals(symbols *aggregate.Market, e events.Event) []events.Record {
	return slices.DeleteFunc(slices.Clone(private.Of(symbols).Rivals(e)), func(r events.Record) bool { return r.Position > p.view.Position() })
}

// replace voids a recorded event that a row takes the place of. The correction goes before the other facts.
func (p *plan) replace(r events.Record, reason string, at place) {
	correction := &events.Correction{Voids: r.Position, Date: r.Event.Day(), Of: r.Event.Type(), Reason: reason}
	p.facts = slices.Insert(p.facts, 0, fact{event: correction, place: at})
}
