package aggregate

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// Securities returns every security, in the order of their first symbols.
func (m *Market) Securities() []*Security { return m.securities }

// SecuritiesOn returns the securities in the order of their symbols on a day, without those whose symbol
// then means another.
func (m privateMarket) SecuritiesOn(day events.Date) []*Security {
	held := slices.DeleteFunc(slices.Clone(m.securities), func(s *Security) bool { return m.holder(s.Symbol(day), day) != s })
	slices.SortFunc(held, func(a, b *Security) int { return cmp.Compare(a.Symbol(day), b.Symbol(day)) })
	return held
}

// Security returns the last security to have had the symbol. A symbol can pass from one security to
// another, so where there is a date, ask [Market.SecurityOn].
func (m *Market) Security(symbol string) (*Security, error) {
	if s := m.lastHolder(symbol); s != nil {
		return s, nil
	}
	return nil, m.unknown(symbol)
}

// SecurityOn returns the security that a symbol means on a day: its holder then, or else its last holder
// before, or else its first.
func (m *Market) SecurityOn(symbol string, day events.Date) (*Security, error) {
	if s := m.holder(symbol, day); s != nil {
		return s, nil
	}
	return nil, m.unknown(symbol)
}

// Holders returns every security that has had the symbol, the earliest first.
func (m *Market) Holders(symbol string) []*Security {
	var holders []*Security
	for _, held := range m.holders[symbol] {
		if !slices.Contains(holders, held.value) {
			holders = append(holders, held.value)
		}
	}
	return holders
}

func (m *Market) holder(symbol string, day events.Date) *Security {
	if holders := m.holders[symbol]; holders != nil {
		return holders.nearest(day)
	}
	return nil
}

func (m *Market) lastHolder(symbol string) *Security {
	if holders := m.holders[symbol]; holders != nil {
		return holders.last()
	}
	return nil
}

func (m *Market) unknown(symbol string) error {
	hint := suggest.Hint(symbol, slices.Sorted(maps.Keys(m.holders)))
	for _, r := range m.records {
		if e, ok := r.Event.(*events.Action); ok && e.Kind == events.Rename && e.NewSymbol == symbol && m.voided[r.Position] != 0 {
			hint = fmt.Sprintf(" without the rename of event %d; use the symbol %s, and void first whatever uses this one", r.Position, e.Symbol)
		}
	}
	if hint == "" {
		hint = "; add it to the securities table"
	}
	return fmt.Errorf("%q is not a known symbol%s", symbol, hint)
}

// namingDay returns the day whose symbols an event uses. That is its own, but a rename names the symbol
// of the day before.
func (m *Market) namingDay(event events.Event) events.Date {
	if e, ok := event.(*events.Action); ok && e.Kind == events.Rename && !edition.SymbolIsIdentity.In(m.edition) {
		return e.Date - 1
	}
	return event.Day()
}

// Admit returns why the market cannot have a trade, order or stated price, and nil if it can.
func (m *Market) Admit(of events.Type, symbol string, day events.Date) *events.FieldError {
	s, err := m.SecurityOn(symbol, day)
	if err != nil {
		return &events.FieldError{Field: "symbol", Cause: err.Error()}
	}
	if current := s.Symbol(day); current != symbol {
		return &events.FieldError{Field: "symbol", Cause: fmt.Sprintf("on %s, %s goes under the symbol %s", day, symbol, current)}
	}
	if s.Home() && of != events.TypeOrder && m.calendar[day] == events.Closed {
		return &events.FieldError{Field: "date", Cause: fmt.Sprintf("%s has a %s on %s, which the calendar marks closed", symbol, of, day)}
	}
	return nil
}

// Respell replaces each ISIN that the event has in place of a symbol, and reports whether there was one.
func (m *Market) Respell(event events.Event) (changed bool) {
	day := m.namingDay(event)
	respell := func(symbol *string) {
		// The symbol must lead back to the ISIN's security, and not to one that has taken it over.
		if s := m.byISIN[*symbol]; s != nil && m.holders[*symbol] == nil && m.holder(s.Symbol(day), day) == s {
			*symbol, changed = s.Symbol(day), true
		}
	}
	if action, ok := event.(*events.Action); ok && action.Kind != events.Rename {
		respell(&action.NewSymbol)
	}
	if basket, ok := event.(*events.Basket); ok {
		for i := range basket.Members {
			respell(&basket.Members[i].Symbol)
		}
	} else if symbol := symbolOf(event); symbol != nil {
		respell(symbol)
	}
	return changed
}

func symbolOf(event events.Event) *string {
	switch e := event.(type) {
	case *events.Trade:
		return &e.Symbol
	case *events.Order:
		return &e.Symbol
	case *events.Price:
		return &e.Symbol
	case *events.Security:
		return &e.Symbol
	case *events.Shares:
		return &e.Symbol
	case *events.Register:
		return &e.Symbol
	case *events.Action:
		return &e.Symbol
	case *events.Bond:
		return &e.Symbol
	case *events.Fact:
		return &e.Symbol
	case *events.Lot:
		return &e.Symbol
	case *events.Revision:
		return &e.Symbol
	case *events.Exclusion:
		return &e.Symbol
	case *events.Reinstatement:
		return &e.Symbol
	}
	return nil
}

// subject returns the security that a dated row names in a field. An old symbol still serves; a symbol from
// the future does not, since the row is then most likely about some other security.
func (m *Market) subject(position int64, field, symbol string, day events.Date) *Security {
	var cause string
	switch holders := m.holders[symbol]; {
	case field == "symbol" && m.subjects[position] != nil:
		return m.subjects[position]
	case holders == nil:
		cause = m.unknown(symbol).Error()
	case day != 0 && day < holders[0].from:
		cause = fmt.Sprintf("%s is the symbol of %s only from %s; if it is another company's too, that rename is wrong", symbol, holders[0].value.Symbol(day), holders[0].from)
	default:
		return holders.nearest(day)
	}
	m.faults = append(m.faults, Fault{Position: position, Item: symbol, Field: field, Cause: cause})
	return nil
}
