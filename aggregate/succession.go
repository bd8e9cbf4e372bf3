package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/private"
)

// This file tells securities apart from their symbols. A symbol names a security for a span of dates:
// it is handed on by renames, and a new company may take one that a delisted or renamed company left.

// foldSymbols finds the securities, the symbols that each has had, and who held each symbol when.
func (m *Market) foldSymbols() {
	var records []events.Record
	for _, r := range m.records {
		if private.Of(m).MovesSymbols(r.Event) && m.voided[r.Position] == 0 {
			records = append(records, r)
		}
	}
	slices.SortStableFunc(records, byDay)
	if edition.SymbolIsIdentity.In(m.edition) {
		m.foldPermanentSymbols(records)
	} else {
		m.foldSuccessions(records)
	}
	slices.SortFunc(m.securities, func(a, b *Security) int {
		return cmp.Or(cmp.Compare(a.symbols[0].value, b.symbols[0].value), cmp.Compare(a.symbols[0].from, b.symbols[0].from))
	})
	for number, s := range m.securities {
		s.number = number
	}
}

// MovesSymbols reports whether an event can change which security a symbol means on its date or a later one.
func (privateMarket) MovesSymbols(event events.Event) bool {
	switch e := event.(type) {
	case *events.Security:
		return true
	case *events.Action:
		return e.Kind == events.Rename || e.Kind == events.MergerAction || e.Kind == events.Remove
	}
	return false
}

func byDay(a, b events.Record) int { return cmp.Compare(a.Event.Day(), b.Event.Day()) }

// actionsOf returns the actions of one kind among some records.
func actionsOf(kind events.ActionKind, records []events.Record) []Entry[*events.Action] {
	var actions []Entry[*events.Action]
	for _, r := range records {
		if e, ok := r.Event.(*events.Action); ok && e.Kind == kind {
			actions = append(actions, Entry[*events.Action]{r.Position, e})
		}
	}
	return actions
}

// begin adds a security that has the symbol from a date, or with the zero date from the beginning.
func (m *Market) begin(symbol string, from events.Date) *Security {
	s := &Security{}
	m.securities = append(m.securities, s)
	m.give(s, symbol, from)
	return s
}

func (m *Market) give(s *Security, symbol string, from events.Date) {
	s.symbols.set(from, symbol)
	m.holders[symbol] = append(m.holders[symbol], dated[*Security]{from, s})
}

// beginFirstHolders adds a security for each symbol of the securities table, unless a rename is what
// brings the symbol into use.
func (m *Market) beginFirstHolders(records []events.Record, adopted func(symbol string) bool) {
	for _, r := range records {
		if e, ok := r.Event.(*events.Security); ok && m.holders[e.Symbol] == nil && !adopted(e.Symbol) {
			m.begin(e.Symbol, 0)
		}
	}
}

// foldPermanentSymbols is edition 1's rule: a symbol belongs for ever to the first security that had it.
func (m *Market) foldPermanentSymbols(records []events.Record) {
	renames := actionsOf(events.Rename, records)
	known, adopted := map[string]bool{}, map[string]bool{}
	for _, entry := range renames {
		e := entry.Event
		adopted[e.NewSymbol] = adopted[e.NewSymbol] || !known[e.NewSymbol] // unless it is a return to an old one
		known[e.Symbol], known[e.NewSymbol] = true, true
	}
	m.beginFirstHolders(records, func(symbol string) bool { return adopted[symbol] })
	for _, entry := range renames {
		e := entry.Event
		switch s, other := m.lastHolder(e.Symbol), m.lastHolder(e.NewSymbol); {
		case s == nil: // foldChanges reports it
		case other != nil && other != s:
			m.fault(entry.Position, "new_symbol", "%s is another security's symbol; %s", e.NewSymbol, askForUpgrade("handing one on", 2, m.edition))
		default:
			m.give(s, e.NewSymbol, e.Date)
		}
	}
}

// A succession follows the symbols through the dates. Its maps say how each security stands on the date in hand.
type succession struct {
	*Market
	isin     map[*Security]string // has every security that has had a row, even one without an ISIN
	delisted map[*Security]bool
}

func (m *Market) foldSuccessions(records []events.Record) {
	adopted := adoptions(records)
	m.beginFirstHolders(records, func(symbol string) bool { return adopted[symbol] != 0 })
	for i, r := range records {
		if e, ok := r.Event.(*events.Security); ok && e.Date == 0 && adopted[e.Symbol] != 0 {
			records[i].Event = from(adopted[e.Symbol], e)
		}
	}
	slices.SortStableFunc(records, byDay)

	f := succession{m, map[*Security]string{}, map[*Security]bool{}}
	for len(records) > 0 {
		n := 1
		for n < len(records) && byDay(records[0], records[n]) == 0 {
			n++
		}
		f.pass(records[:n])
		records = records[n:]
	}
}

// from returns a copy of an undated row, as if it had a date.
func from(day events.Date, undated *events.Security) *events.Security {
	row := *undated
	row.Date = day
	return &row
}

// adoptions returns the symbols that a rename brings into use, each with that rename's date.
//
// An undated securities row for such a symbol describes the renamed security. The row is instead a security of its
// own if the log shows that the symbol had a holder before: one that is renamed or delisted by then, or has an earlier dated row.
func adoptions(records []events.Record) map[string]events.Date {
	adopted := map[string]events.Date{}
	for _, entry := range slices.Backward(actionsOf(events.Rename, records)) {
		adopted[entry.Event.NewSymbol] = entry.Event.Date
	}
	undated := map[string]bool{}
	for _, r := range records {
		symbol, day := *symbolOf(r.Event), r.Event.Day()
		action, _ := r.Event.(*events.Action)
		switch since := adopted[symbol]; {
		case since == 0 || day > since:
		case day == 0 && !delists(r.Event):
			undated[symbol] = true
		case day < since, action != nil && action.Kind == events.Rename, undated[symbol] && delists(r.Event):
			delete(adopted, symbol)
		}
	}
	return adopted
}

// delists reports whether an event delists its security at the open of its date.
func delists(event events.Event) bool {
	switch e := event.(type) {
	case *events.Security:
		return e.Status == events.Delisted
	case *events.Action:
		return e.Kind == events.MergerAction
	}
	return false
}

// pass applies the records of one date. Renames come first, since the other rows use the new symbols.
func (f succession) pass(records []events.Record) {
	f.rename(records)
	for _, merger := range actionsOf(events.MergerAction, records) {
		if s := f.about(merger.Position, merger.Event.Symbol); s != nil {
			f.delisted[s], f.subjects[merger.Position] = true, s // a newcomer may take its symbol this very day
		}
	}
	for _, r := range records {
		if row, ok := r.Event.(*events.Security); ok {
			f.list(r.Position, row)
		}
	}
	for _, removal := range actionsOf(events.Remove, records) {
		f.delisted[f.lastHolder(removal.Event.Symbol)] = true
	}
}

func (f succession) about(position int64, symbol string) *Security {
	return cmp.Or(f.subjects[position], f.lastHolder(symbol))
}

// rename applies a date's renames together, each to the security that had its symbol the day before.
func (f succession) rename(records []events.Record) {
	renames := actionsOf(events.Rename, records)
	if len(renames) == 0 {
		return
	}
	subjects, renamed := make([]*Security, len(renames)), map[*Security]bool{}
	for i, entry := range renames {
		subjects[i] = f.lastHolder(entry.Event.Symbol)
		renamed[subjects[i]] = true
	}
	taken := map[string]*Security{}
	for i, entry := range renames {
		s, symbol := subjects[i], entry.Event.NewSymbol
		switch other := f.lastHolder(symbol); {
		case s == nil: // foldChanges reports it
		case taken[symbol] != nil && taken[symbol] != s:
			f.fault(entry.Position, "new_symbol", "another security takes %s on the same date", symbol)
		case other != nil && !renamed[other] && f.uses(other, symbol) && !f.leaves(other, symbol, records):
			f.fault(entry.Position, "new_symbol", "%s is another security's symbol; that one must be renamed or delisted by %s", symbol, entry.Event.Date)
		default:
			taken[symbol] = s
			f.give(s, symbol, entry.Event.Date)
		}
	}
}

// uses reports whether a security is listed under a symbol.
func (f succession) uses(s *Security, symbol string) bool {
	return s.symbols.last() == symbol && !f.delisted[s]
}

// leaves reports whether a security is delisted on the very day on which a rename takes its symbol. The
// row that says so can only be about the security that leaves, though the day's other rows mean the new holder.
func (f succession) leaves(s *Security, symbol string, records []events.Record) bool {
	found := false
	for _, r := range records {
		if *symbolOf(r.Event) == symbol && delists(r.Event) {
			f.subjects[r.Position], found = s, true
		}
	}
	return found
}

// list applies a securities row, which begins a new security if it gives a free symbol another ISIN.
func (f succession) list(position int64, row *events.Security) {
	s := f.about(position, row.Symbol)
	if s == nil {
		return // foldListings reports it
	}
	if isin, listed := f.isin[s]; listed && row.Date != 0 && row.ISIN != "" && row.ISIN != isin && !f.uses(s, row.Symbol) && f.subjects[position] == nil {
		s = f.begin(row.Symbol, row.Date)
	}
	f.isin[s] = cmp.Or(row.ISIN, f.isin[s])
	if row.Status == "" {
		return
	}
	f.delisted[s] = row.Status == events.Delisted
	if symbol := s.symbols.last(); !f.delisted[s] && f.lastHolder(symbol) != s {
		f.fault(position, "status", "the symbol that %s last had, %s, is now another security's; rename it on the same date", row.Symbol, symbol)
	}
}
