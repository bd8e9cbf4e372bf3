package commands

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// An Import records the rows of an intake, all or none.
//
// A row that the ledger already has is skipped, so importing a file twice is harmless. So is one that
// a correction has voided. A row with the key of a recorded one and other values is refused, unless
// the import is a correction.
type Import struct {
	Rows *Intake
	// Correction is the reason, if rows are to replace the recorded ones that they differ from.
	Correction string
	// FactsOnly refuses rows that are the committee's decisions about a running index. It is for a door
	// at which those need a second member's approval. Under the two-person policy they are proposed instead, if the request has a token.
	FactsOnly bool
}

// A Count says what became of an import's events of one type.
type Count struct {
	Type      events.Type
	Recorded  int64
	Skipped   int64 // the ledger had them, or the import had them twice
	Corrected int64 // of the recorded: those that replace an event, or bring back a voided one
	StayVoid  int64 // of the skipped: those that a correction has voided
}

// importable lists the types of event that an import can hold, in the order in which it records them.
var importable = []events.Type{
	events.TypeMarket, events.TypeCalendar, events.TypeSecurity, events.TypeLot, events.TypeBond, events.TypeShares, events.TypeRegister,
	events.TypeAction, events.TypeFact, events.TypeRate, events.TypeRulebook, events.TypeIndex, events.TypeName, events.TypeBasket, events.TypePublication,
	events.TypeRevision, events.TypeTrade, events.TypeOrder, events.TypePrice, events.TypeExclusion, events.TypeLayout,
}

func (c Import) plan(ctx context.Context, p *plan) error {
	facts, symbols, faults := c.assemble(p)
	if len(faults) > 0 {
		return refusalOf(faults)
	}
	var err error
	if p.recorded, err = p.marketFor(ctx, facts); err != nil {
		return err
	}
	offered := make([]events.Event, len(facts))
	for i, f := range facts {
		offered[i] = f.event
	}
	p.dropped = droppedRows(p, symbols, facts)
	var keys []string
	byKey := map[string][]offer{}
	for i, twin := range p.view.ReferenceData().Twins(offered) {
		key := symbols.Key(offered[i])
		if byKey[key] == nil {
			keys = append(keys, key)
		}
		byKey[key] = append(byKey[key], offer{facts[i], twin})
	}
	for _, key := range keys {
		rows := byKey[key]
		if recorded := p.recordedRivals(symbols, rows[0].event); private.Of(symbols).Repeatable(rows[0].event) {
			faults = append(faults, c.admitActions(p, rows, recorded)...)
		} else {
			faults = append(faults, c.admitOne(p, rows, recorded)...)
		}
	}
	p.noteDropped()
	p.stageDaily = func(ctx context.Context, market *aggregate.Market) error { return c.stageDaily(ctx, p, market) }
	return refusalOf(faults)
}

// admitOne takes the rows of a key that the ledger holds once, so they must all be alike.
func (c Import) admitOne(p *plan, rows []offer, recorded []events.Record) (faults []Fault) {
	if fault := c.admit(p, rows[0], recorded); fault != nil {
		faults = append(faults, *fault)
	}
	for i, row := range rows[1:] {
		p.count(row.event.Type()).Skipped++
		if difference := differenceOf(row.event, rows[i].event); difference != nil {
			cause := fmt.Sprintf("%s; %s has the same key", difference.Cause, rows[i].cite())
			if row.event.Type() == events.TypeAction && !private.Of(p.view.ReferenceData()).MovesSymbols(row.event) {
				cause += "; if both are due, upgrade the ledger first"
			} else if row.event.Type() == events.TypeRevision {
				cause += "; " + laterVersion
			}
			faults = append(faults, row.fault(difference.Field, cause))
		}
	}
	return faults
}

// admit adds a fact to the plan, with the correction that it needs, unless the ledger has it. Its rivals
// are the standing events with its key.
func (c Import) admit(p *plan, o offer, rivals []events.Record) *Fault {
	market, f, twin, count := p.recorded, o.fact, o.twin, p.count(o.event.Type())
	if f.event.Type() == events.TypeLayout { // saving one again is how it is changed
		c.Correction = cmp.Or(c.Correction, "the layout was saved again")
	}
	rival, contested := events.Record{}, len(rivals) > 0
	if contested {
		rival = rivals[len(rivals)-1]
	}
	if !contested && twin == 0 {
		rival, contested = movedFrom(p, f)
	}
	switch {
	case twin != 0 && market.VoidedBy(twin) == 0:
		count.Skipped++
		return nil
	case twin != 0 && !contested && c.Correction == "":
		count.Skipped, count.StayVoid = count.Skipped+1, count.StayVoid+1
		return nil
	case predatesPublication(market, f.event) && (c.Correction == "" || c.FactsOnly):
		return new(f.fault("date", "the ledger has published that day itself, and this row would pass for an earlier edition; "+
			"if there truly was one, import it at the command line with --correct --reason"))
	case c.FactsOnly && !p.mayPropose() && decides(market, f.event, contested):
		return new(f.fault("", "this is a decision of the committee, which needs a second member here; propose it, or import it at the command line"))
	case c.FactsOnly && market.TwoPerson() && !p.mayPropose() && !isMarketData(f.event.Type()):
		return new(f.fault("", "under the two-person policy this needs a second person; import it in the console, where it becomes a proposal"))
	case contested && c.Correction == "":
		difference := cmp.Or(differenceOf(f.event, rival.Event), &events.FieldError{Cause: "it is spelt differently"})
		return new(f.fault(difference.Field, c.conflict(p, difference, rival.Position)))
	case contested:
		p.replace(rival, c.Correction, f.place)
	}
	if count.Recorded++; (contested || twin != 0) && f.event.Type() != events.TypeLayout {
		count.Corrected++
	}
	p.facts = append(p.facts, f)
	return nil
}

// predatesPublication reports whether an imported value would take the place of the ledger's own as the first published.
func predatesPublication(market *aggregate.Market, event events.Event) bool {
	e, ok := event.(*events.Publication)
	if !ok {
		return false
	}
	x, err := market.Index(e.Index)
	return err == nil && slices.ContainsFunc(x.Publications, func(p aggregate.Entry[*events.Publication]) bool {
		return p.Event.Date == e.Date && p.Event.Basis != 0
	})
}

// decides reports whether an event changes an index that is already set up.
func decides(market *aggregate.Market, event events.Event, replaces bool) bool {
	switch e := event.(type) {
	case *events.Exclusion:
		return true
	case *events.Index:
		return e.Effective != 0 || replaces
	case *events.Rulebook:
		return e.Effective != 0 || replaces
	case *events.Basket:
		x, err := market.Index(e.Index)
		return err == nil && (len(x.Baskets) > 0 || x.Versions[0].Rules.Listed)
	}
	return false
}

func (p *plan) count(of events.Type) *Count {
	at, found := slices.BinarySearchFunc(p.receipt.Counts, of, func(c Count, of events.Type) int {
		return slices.Index(importable, c.Type) - slices.Index(importable, of)
	})
	if !found {
		p.receipt.Counts = slices.Insert(p.receipt.Counts, at, Count{Type: of})
	}
	return &p.receipt.Counts[at]
}

func (p place) cite() string { return fmt.Sprintf("%s row %d", p.source.name, p.row) }

// differenceOf returns the first field in which an event differs from another, or nil.
func differenceOf(e, other events.Event) *events.FieldError {
	valuesOf := func(e events.Event) (names []string, values map[string][]string) {
		values = map[string][]string{}
		for _, f := range events.Describe(e) {
			names, values[f.Name] = append(names, f.Name), append(values[f.Name], f.Value)
		}
		return names, values
	}
	show := func(values []string) string {
		const most = 8
		if len(values) > most {
			values = append(values[:most:most], "…")
		}
		return cmp.Or(strings.Join(values, " "), "nothing")
	}
	names, ours := valuesOf(e)
	more, theirs := valuesOf(other)
	for _, name := range append(names, more...) {
		if !slices.Equal(ours[name], theirs[name]) {
			return &events.FieldError{Field: name, Cause: fmt.Sprintf("%s here, but %s before", show(ours[name]), show(theirs[name]))}
		}
	}
	return nil
}
