package commands

import (
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections"
)

// People keep one workbook, edit it and import it again. A row whose date they changed is a new fact to
// the ledger, and the old one would go on counting unnoticed.

// droppedRows returns the standing facts that the import's sources once brought and no longer have.
func droppedRows(p *plan, symbols *aggregate.Market, facts []fact) []events.Record {
	sources, offered := map[string]bool{}, map[string]bool{}
	for _, f := range facts {
		sources[f.source.name], offered[symbols.Key(f.event)] = f.source.name != "", true // a command's events have no source
	}
	var dropped []events.Record
	check := func(position int64, e events.Event) {
		if sources[p.view.Provenance(position).Source] && !offered[symbols.Key(e)] {
			dropped = append(dropped, events.Record{Position: position, Event: e})
		}
	}
	for _, c := range p.view.ReferenceData().Changes() {
		check(c.Position, c.Event)
	}
	for _, x := range p.view.ReferenceData().Indices() {
		for _, amendment := range x.Versions[1:] {
			check(amendment.Position, amendment.Event)
		}
		for _, b := range x.Baskets {
			check(b.Position, b.Event)
		}
	}
	return dropped
}

// movedFrom returns the dropped action of which a row is a copy with an edited date, if there is one.
func movedFrom(p *plan, f fact) (events.Record, bool) {
	now, isAction := f.event.(*events.Action)
	at := slices.IndexFunc(p.dropped, func(r events.Record) bool {
		was, ok := r.Event.(*events.Action)
		return isAction && ok && suggest.Moved(was, now) && sameSubject(p.view.ReferenceData(), was, now) && p.view.Provenance(r.Position).Source == f.source.name
	})
	if at < 0 {
		return events.Record{}, false
	}
	moved := p.dropped[at]
	p.dropped = slices.Delete(p.dropped, at, at+1)
	return moved, true
}

// sameSubject reports whether two actions are of one security, which may have been renamed between their dates.
func sameSubject(market *aggregate.Market, a, b *events.Action) bool {
	first, _ := market.SecurityOn(a.Symbol, a.Date)
	second, _ := market.SecurityOn(b.Symbol, b.Date)
	return a.Symbol == b.Symbol || first == second && a.Kind != events.Rename
}

// noteDropped warns of the dropped rows, but only if the import repeats some recorded ones. A file that
// repeats none is taken to be a new file under an old name, such as a daily export, and not an edited one.
func (p *plan) noteDropped() {
	if len(p.dropped) == 0 || !slices.ContainsFunc(p.receipt.Counts, func(c Count) bool { return c.Skipped > 0 }) {
		return
	}
	const most = 3
	for _, r := range p.dropped[:min(len(p.dropped), most)] {
		p.note("%s no longer has the %s, which still counts. If it was a mistake, void it with `correct %d`.",
			p.view.Provenance(r.Position).Source, projections.Summary(r.Event), r.Position)
	}
	if more := len(p.dropped) - most; more > 0 {
		p.note("The same holds for %d more rows.", more)
	}
}

// conflict says how a row differs from a recorded event, and what can be done about it at this door.
func (c Import) conflict(p *plan, difference *events.FieldError, rival int64) string {
	remedy := "to replace it, import with --correct --reason"
	if c.FactsOnly {
		remedy = "to replace it, have the committee void that event first"
	}
	switch p.view.Provenance(rival).Type {
	case events.TypeRevision:
		remedy = laterVersion
	case events.TypeRulebook:
		remedy = "to change it from a date on, give effective, reason and minutes under [rulebook]; if it was always wrong, then " + remedy
	case events.TypeIndex:
		remedy = "to change the rules from a date on, add the index again with effective, reason and minutes; if they were always wrong, then " + remedy
	}
	return fmt.Sprintf("%s, in %s; %s", difference.Cause, p.cite(rival), remedy)
}
