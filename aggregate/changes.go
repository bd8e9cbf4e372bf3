package aggregate

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A Change is an event that takes effect on a security at an open: an action, a share count, a
// register, a securities row, a bond's terms or a fact.
type Change struct {
	events.Record
	Security *Security
}

// Changes returns every change in the order in which they apply: by date, and within a date with the
// actions first, since stated figures are those after the actions.
func (m *Market) Changes() []Change { return m.changes }

var actionOrder = events.ActionKinds()

// A register comes before a share count so that, on one date, a stated free float has the last word.
var typeOrder = []events.Type{
	events.TypeAction, events.TypeRegister, events.TypeShares, events.TypeSecurity, events.TypeBond, events.TypeFact,
}

func compareChanges(a, b Change) int {
	order := cmp.Or(
		cmp.Compare(a.Event.Day(), b.Event.Day()),
		cmp.Compare(slices.Index(typeOrder, a.Event.Type()), slices.Index(typeOrder, b.Event.Type())),
	)
	if first, ok := a.Event.(*events.Action); ok && order == 0 {
		order = cmp.Compare(slices.Index(actionOrder, first.Kind), slices.Index(actionOrder, b.Event.(*events.Action).Kind))
	}
	return cmp.Or(order, cmp.Compare(a.Security.number, b.Security.number))
}

func (m *Market) foldChanges() {
	for _, r := range m.records {
		if !slices.Contains(typeOrder, r.Event.Type()) || m.voided[r.Position] != 0 {
			continue
		}
		symbol := *symbolOf(r.Event)
		s := m.bySymbol[symbol]
		if r.Event.Type() != events.TypeSecurity { // foldListings has checked those
			s = m.subject(r.Position, symbol, r.Event.Day())
		}
		if s != nil {
			m.changes = append(m.changes, Change{r, s})
		}
	}
	slices.SortStableFunc(m.changes, compareChanges)

	counts := make([]decimal.Decimal, len(m.securities))
	for _, c := range m.changes {
		switch e := c.Event.(type) {
		case *events.Action:
			m.checkAction(c, e)
			counts[c.Security.number] = afterAction(counts[c.Security.number], e)
		case *events.Shares:
			if e.Shares != "" {
				counts[c.Security.number] = e.Shares.Decimal()
			}
			m.checkCount(c, "free_float_shares", e.FreeFloatShares.Decimal(), counts[c.Security.number])
		case *events.Register:
			m.checkRegister(c, e, counts[c.Security.number])
		case *events.Bond:
			m.foldTerms(c, e)
		case *events.Fact:
			m.foldFact(c, e)
		}
	}
}

// afterAction returns the most shares that there can be after an action. Whether rights are taken up
// depends on a price, which is not known here.
func afterAction(count decimal.Decimal, e *events.Action) decimal.Decimal {
	offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	switch e.Kind {
	case events.Split:
		return num.Scale(count, offered, held)
	case events.Rights:
		return num.Scale(count, offered.Add(held), held)
	default:
		return count
	}
}

func (m *Market) checkAction(c Change, e *events.Action) {
	s := c.Security
	switch {
	case !s.Home():
		m.fault(c.Position, "symbol", "%s is a foreign listing; record the action on its share, %s", e.Symbol, s.underlying.Symbol(e.Date))
	case s.Listing(e.Date).Kind.IsBond() && e.Kind != events.Rename && e.Kind != events.Remove:
		m.fault(c.Position, "type", "%s is a bond, and has no %s", e.Symbol, e.Kind)
	case e.Kind == events.Split:
		for _, listing := range s.abroad {
			if listing.Exists(e.Date-1) && listing.Listing(e.Date).Status != events.Delisted && !m.ratioRestated(listing, e.Date) {
				m.fault(c.Position, "ratio", "a split changes what a unit of %s is; add a securities row for it dated %s with its ratio, even if that is unchanged",
					listing.Symbol(e.Date), e.Date)
			}
		}
	}
}

func (m *Market) ratioRestated(listing *Security, day events.Date) bool {
	r, ok := m.Rival(&events.Security{Symbol: listing.Symbol(day), Date: day})
	return ok && r.Event.(*events.Security).Ratio != ""
}

func (m *Market) checkRegister(c Change, e *events.Register, count decimal.Decimal) {
	if r, ok := m.Rival(&events.Shares{Symbol: e.Symbol, Date: e.Date}); ok && r.Event.(*events.Shares).Shares != "" {
		count = r.Event.(*events.Shares).Shares.Decimal()
	}
	total, seen := decimal.Zero, map[string]bool{}
	for _, h := range e.Holders {
		if seen[h.Name] {
			m.faults = append(m.faults, Fault{c.Position, h.Name, "holder", h.Name + " is in this register twice"})
		}
		total, seen[h.Name] = total.Add(h.Shares.Decimal()), true
	}
	m.checkCount(c, "shares", total, count)
}

func (m *Market) checkCount(c Change, field string, part, count decimal.Decimal) {
	if count = num.Settle(count); count.IsPositive() && part.GreaterThan(count) {
		day := c.Event.Day()
		m.fault(c.Position, field, "%s in all is more than the %s shares of %s outstanding on %s",
			events.NumberOf(part), events.NumberOf(count.Round(2)), c.Security.Symbol(day), day)
	}
}

func (m *Market) foldFact(c Change, e *events.Fact) {
	if _, known := rulebook.Notch(e.Value); e.Name == events.Rating && !known && !rulebook.Unrated(e.Value) {
		m.fault(c.Position, "value", "%q is not a rating such as BB+ or Ba1, nor withdrawn", e.Value)
	}
	facts := c.Security.facts[e.Name]
	facts.set(e.Date, Entry[*events.Fact]{c.Position, e})
	c.Security.facts[e.Name] = facts
}
