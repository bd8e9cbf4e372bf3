package aggregate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// Securities returns every security, in the order of their first symbols.
func (m *Market) Securities() []*Security { return m.securities }

// Security returns the security that has, or ever had, the symbol.
func (m *Market) Security(symbol string) (*Security, error) {
	if s := m.bySymbol[symbol]; s != nil {
		return s, nil
	}
	hint := suggest.Hint(symbol, slices.Sorted(maps.Keys(m.bySymbol)))
	if hint == "" {
		hint = "; add it to the securities table"
	}
	return nil, fmt.Errorf("%q is not a known symbol%s", symbol, hint)
}

// Admit returns why the market cannot have a trade, order or stated price, and nil if it can.
func (m *Market) Admit(of events.Type, symbol string, day events.Date) *events.FieldError {
	s, err := m.Security(symbol)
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
	respell := func(symbol *string) {
		if s := m.byISIN[*symbol]; s != nil && m.bySymbol[*symbol] == nil {
			*symbol, changed = s.Symbol(event.Day()), true
		}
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
	case *events.Exclusion:
		return &e.Symbol
	case *events.Reinstatement:
		return &e.Symbol
	}
	return nil
}

// foldSymbols finds the securities, and the symbols that each has had. A symbol is never passed on to
// another security, so that a row can never be read as the wrong one's.
func (m *Market) foldSymbols() {
	var renames []Entry[*events.Action]
	known, adopted := map[string]bool{}, map[string]bool{}
	for _, entry := range byDate[*events.Action](m) {
		if e := entry.Event; e.Kind == events.Rename {
			renames = append(renames, entry)
			adopted[e.NewSymbol] = adopted[e.NewSymbol] || !known[e.NewSymbol] // unless it is a return to an old one
			known[e.Symbol], known[e.NewSymbol] = true, true
		}
	}
	first := map[string]bool{}
	for _, e := range standing[*events.Security](m) {
		if !adopted[e.Symbol] {
			first[e.Symbol] = true
		}
	}
	for number, symbol := range slices.Sorted(maps.Keys(first)) {
		s := &Security{number: number, facts: map[events.FactName]timeline[Entry[*events.Fact]]{}}
		s.symbols.set(0, symbol)
		m.securities, m.bySymbol[symbol] = append(m.securities, s), s
	}
	for _, entry := range renames {
		e := entry.Event
		s := m.bySymbol[e.Symbol]
		if s == nil {
			continue // foldChanges reports it
		}
		if other := m.bySymbol[e.NewSymbol]; other != nil && other != s {
			m.fault(entry.Position, "new_symbol", "%s is another security's symbol", e.NewSymbol)
			continue
		}
		s.symbols.set(e.Date, e.NewSymbol)
		m.bySymbol[e.NewSymbol] = s
	}
}

// subject returns the security that a dated row is about. An old symbol still serves; a symbol from
// the future does not, since the row is then most likely about some other security.
func (m *Market) subject(position int64, symbol string, day events.Date) *Security {
	s, err := m.Security(symbol)
	if err == nil && day != 0 && day < s.since(symbol) {
		err = fmt.Errorf("%s is the symbol of %s only from %s", symbol, s.Symbol(day), s.since(symbol))
	}
	if err != nil {
		m.faults = append(m.faults, Fault{Position: position, Item: symbol, Field: "symbol", Cause: err.Error()})
		return nil
	}
	return s
}
