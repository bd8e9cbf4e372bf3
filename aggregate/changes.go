package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A Change is an event that takes effect on a security at an open: an action, a share count, a
// register, a securities row, a bond's terms or a fact.
type Change struct {
	events.Record
	Security *Security
	Other    *Security // the child of a spin-off in shares, or the acquirer in a merger
}

// Changes returns every change in the order in which they apply: by date, and within a date with the
// actions first, since stated figures are those after the actions.
func (m *Market) Changes() []Change { return m.changes }

var actionOrder = events.ActionKinds()

// A register comes before a share count so that, on one date, a stated free float has the last word.
var typeOrder = []events.Type{
	events.TypeRegister, events.TypeShares, events.TypeSecurity, events.TypeBond, events.TypeFact,
}

// rank orders the changes of one date, and is negative for an event that is no change.
func rank(event events.Event) int {
	if e, ok := event.(*events.Action); ok {
		return max(0, slices.Index(actionOrder, e.Kind))
	}
	if at := slices.Index(typeOrder, event.Type()); at >= 0 {
		return len(actionOrder) + at
	}
	return -1
}

// A rankedChange is a place in a list of changes, with the date, rank and security packed for a quick sort.
type rankedChange struct {
	order uint64
	at    int
}

func (m *Market) foldChanges() {
	found, ranked := make([]Change, 0, len(m.records)), make([]rankedChange, 0, len(m.records))
	for _, r := range m.records {
		rank := rank(r.Event)
		if rank < 0 || m.voided[r.Position] != 0 {
			continue
		}
		if c, ok := m.changeOf(r); ok {
			ranked = append(ranked, rankedChange{uint64(r.Event.Day())<<40 | uint64(rank)<<32 | uint64(c.Security.number), len(found)})
			found = append(found, c)
		}
	}
	slices.SortFunc(ranked, func(a, b rankedChange) int {
		if a.order != b.order {
			return cmp.Compare(a.order, b.order)
		}
		return cmp.Or(m.compareTerms(found[a.at].Event, found[b.at].Event), cmp.Compare(a.at, b.at))
	})

	m.changes = make([]Change, len(found))
	for i, r := range ranked {
		c := found[r.at]
		switch m.changes[i] = c; e := c.Event.(type) {
		case *events.Action:
			if e.Kind == events.MergerAction {
				c.Other.related = append(c.Other.related, c.Security)
			} else if e.SpinsOffShares() {
				c.Security.related = append(c.Security.related, c.Other)
			}
		case *events.Bond:
			m.foldTerms(c, e)
		case *events.Fact:
			m.foldFact(c, e)
		}
	}
}

// compareTerms orders several actions of one kind, security and date, whichever was recorded first.
func (m *Market) compareTerms(a, b events.Event) int {
	if !private.Of(m).Repeatable(a) {
		return 0
	}
	return cmp.Compare(textOf(a), textOf(b))
}

// changeOf finds the securities that a change is about.
func (m *Market) changeOf(r events.Record) (Change, bool) {
	c, symbol, day := Change{Record: r}, *symbolOf(r.Event), r.Event.Day()
	if r.Event.Type() == events.TypeSecurity { // foldListings has checked those
		c.Security = cmp.Or(m.subjects[r.Position], m.holder(symbol, day))
		return c, c.Security != nil
	}
	c.Security = m.subject(r.Position, "symbol", symbol, m.namingDay(r.Event))
	if e, ok := r.Event.(*events.Action); ok && (e.Kind == events.MergerAction || e.SpinsOffShares()) {
		c.Other = m.subject(r.Position, "new_symbol", e.NewSymbol, day)
		return c, c.Security != nil && c.Other != nil
	}
	return c, c.Security != nil
}

func (m *Market) foldFact(c Change, e *events.Fact) {
	if _, known := rulebook.Notch(e.Value); e.Name == events.Rating && !known && !rulebook.Unrated(e.Value) {
		m.fault(c.Position, "value", "%q is not a rating such as BB+ or Ba1, nor withdrawn", e.Value)
	}
	if c.Security.facts == nil {
		c.Security.facts = map[events.FactName]timeline[Entry[*events.Fact]]{}
	}
	facts := c.Security.facts[e.Name]
	facts.set(e.Date, Entry[*events.Fact]{c.Position, e})
	c.Security.facts[e.Name] = facts
}
