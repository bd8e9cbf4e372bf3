package aggregate

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// allFaults returns what is wrong with the market's events. Only a write asks, so the checks that no
// answer depends on wait until then.
func (m *Market) allFaults() []Fault {
	m.checked.Do(func() {
		m.checkKeys()
		m.checkChanges()
		m.checkMergers()
	})
	return m.faults
}

// checkChanges holds actions against their securities, and free floats and registers against the counts.
func (m *Market) checkChanges() {
	counts := make([]decimal.Decimal, len(m.securities))
	for _, c := range m.changes {
		count := &counts[c.Security.number]
		switch e := c.Event.(type) {
		case *events.Action:
			m.checkAction(c, e)
			*count = m.afterAction(c, *count, e)
			if e.Kind == events.MergerAction && counts[c.Other.number].IsPositive() {
				counts[c.Other.number] = counts[c.Other.number].Add(num.Scale(*count, e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()))
			}
		case *events.Shares:
			if e.Shares != "" {
				*count = e.Shares.Decimal()
			}
			if e.FreeFloatShares != "" {
				m.checkCount(c, "free_float_shares", e.FreeFloatShares.Decimal(), *count)
			}
		case *events.Register:
			m.checkRegister(c, e, *count)
		}
	}
}

// afterAction returns the most shares that there can be after an action. Whether rights are taken up
// depends on a price, which is not known here.
func (m *Market) afterAction(c Change, count decimal.Decimal, e *events.Action) decimal.Decimal {
	offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	switch e.Kind {
	case events.Split:
		return num.Scale(count, offered, held)
	case events.Bonus, events.Rights:
		return num.Scale(count, offered.Add(held), held)
	case events.Dividend, events.SpecialDividend, events.ReturnOfCapital, events.SpinOff, events.MergerAction, events.Remove, events.Rename:
		return count
	}
	m.fault(c.Position, "type", "%q is not a kind of action that this version knows", e.Kind)
	return count
}

func (m *Market) checkAction(c Change, e *events.Action) {
	s := c.Security
	switch {
	case !s.Home():
		m.fault(c.Position, "symbol", "%s is a foreign listing; record the action on its share, %s", e.Symbol, s.underlying.Symbol(e.Date))
	case s.Listing(e.Date).Kind.IsBond() && e.Kind != events.Rename && e.Kind != events.Remove:
		m.fault(c.Position, "type", "%s is a bond, and has no %s", e.Symbol, e.Kind)
	case c.Other != nil:
		m.checkOther(c, e)
	case e.Kind == events.Split || e.Kind == events.Bonus:
		for _, listing := range s.abroad {
			if listing.Exists(e.Date-1) && listing.Listing(e.Date).Status != events.Delisted && !m.ratioRestated(listing, e.Date) {
				m.fault(c.Position, "ratio", "a %s changes what a unit of %s is; add a securities row for it dated %s with its ratio, even if that is unchanged",
					e.Kind, listing.Symbol(e.Date), e.Date)
			}
		}
	}
}

// checkOther checks a spin-off's child or a merger's acquirer.
func (m *Market) checkOther(c Change, e *events.Action) {
	switch listing := c.Other.Listing(e.Date); {
	case c.Other == c.Security:
		m.fault(c.Position, "new_symbol", "%s and %s are the same security", e.Symbol, e.NewSymbol)
	case !c.Other.Home() || listing.Kind.IsBond():
		m.fault(c.Position, "new_symbol", "%s is not a home share", e.NewSymbol)
	case listing.Status == events.Delisted && c.Other.Exists(e.Date):
		m.fault(c.Position, "new_symbol", "%s is delisted on %s", e.NewSymbol, e.Date)
	case e.Kind == events.MergerAction && !c.Security.Exists(e.Date-1):
		m.fault(c.Position, "date", "%s is not listed before %s", e.Symbol, e.Date)
	}
}

// checkMergers refuses a merger of or into a company that is gone, which would issue its shares twice.
func (m *Market) checkMergers() {
	gone := map[*Security]*events.Action{}
	for _, c := range m.changes {
		switch e := c.Event.(type) {
		case *events.Security:
			if e.Status != "" && e.Status != events.Delisted {
				delete(gone, c.Security)
			}
		case *events.Action:
			if earlier := gone[c.Security]; e.Kind == events.MergerAction && earlier != nil && earlier.Kind == events.MergerAction && earlier.Date < e.Date {
				m.fault(c.Position, "date", "%s has a merger on %s and another on %s; void the one that is wrong", e.Symbol, earlier.Date, e.Date)
			} else if earlier := gone[c.Other]; e.Kind == events.MergerAction && earlier != nil && earlier.Kind == events.Remove {
				m.fault(c.Position, "new_symbol", "%s was removed on %s", e.NewSymbol, earlier.Date)
			}
			if e.Kind == events.MergerAction || e.Kind == events.Remove && gone[c.Security] == nil {
				gone[c.Security] = e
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
