package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Security is a share, a bond or a foreign listing, through all its changes of symbol.
type Security struct {
	withPrivateSecurity
	number     int
	symbols    timeline[string]
	listings   timeline[*events.Security]
	terms      timeline[*events.Bond]
	facts      map[events.FactName]timeline[Entry[*events.Fact]]
	underlying *Security
	abroad     []*Security
	related    []*Security
}

// Number returns the security's place in [Market.Securities].
func (s *Security) Number() int { return s.number }

// ID returns a text that names the security in every later view of the log, whatever becomes of its
// symbol and its number. Only a write that reaches back to the security's beginning can change it.
func (s privateSecurity) ID() string {
	if s.symbols[0].from == 0 {
		return s.symbols[0].value
	}
	return s.symbols[0].value + "\t" + s.symbols[0].from.String() // it took over another's symbol
}

// Symbol returns the symbol that the security has on the day.
func (s *Security) Symbol(day events.Date) string { return s.symbols.nearest(day) }

// Exists reports whether the security's first row is dated on or before the day.
func (s *Security) Exists(day events.Date) bool { return s.listings[0].from <= day }

// Listing returns the security's rows through the day, merged and with their defaults. Before its
// first row, it returns that row. The caller must not change the result.
func (s *Security) Listing(day events.Date) *events.Security { return s.listings.nearest(day) }

// Terms returns a bond's terms on the day, merged and with their defaults, or nil if it has none yet.
// The pointer is the same for as long as the terms are, and the caller must not change them.
func (s *Security) Terms(day events.Date) *events.Bond {
	terms, _ := s.terms.on(day)
	return terms
}

// Home reports whether the security is the market's own, and not a foreign listing of one.
func (s *Security) Home() bool { return s.underlying == nil }

// Abroad returns the share's foreign listings, in the order of their first symbols.
func (s *Security) Abroad() []*Security { return s.abroad }

// Related returns the companies that the share spins off, and those that merge into it, on any date. An
// index that holds the share needs their prices and counts.
func (s privateSecurity) Related() []*Security { return s.related }

// Facts returns what was stated of a fact through the day, oldest first.
func (s *Security) Facts(name events.FactName, day events.Date) []Entry[*events.Fact] {
	var entries []Entry[*events.Fact]
	for _, d := range s.facts[name].through(day) {
		entries = append(entries, d.value)
	}
	return entries
}

// Is reports whether a yes-or-no fact is yes on the day, as stated or by default.
func (s *Security) Is(name events.FactName, day events.Date) bool {
	if entry, ok := s.facts[name].on(day); ok {
		return entry.Event.Value == events.Yes
	}
	return name == events.Resident || name == events.FullyPlaced || name == events.LocalLaw || name == events.QuotedClean
}

func (m *Market) foldListings() {
	rows := m.listingRows()
	for _, row := range rows {
		if s := m.subject(row.Position, "symbol", row.Event.Symbol, row.Event.Date); s != nil {
			m.list(s, row.Position, row.Event)
		}
	}
	for _, s := range m.securities {
		if len(s.listings) == 0 {
			m.listWithoutRow(s)
		}
		if s.underlying != nil {
			s.underlying.abroad = append(s.underlying.abroad, s)
		}
	}
	for _, row := range rows {
		u := m.holder(row.Event.Underlying, row.Event.Date)
		if u != nil && (!u.Home() || u.Listing(row.Event.Date).Kind.IsBond()) {
			m.fault(row.Position, "underlying", "%s is not a home share", row.Event.Underlying)
		}
	}
}

// listWithoutRow gives the defaults to a security whose every row speaks of another, so that nothing need ask
// whether it has any. That happens when its first row is dated after it handed its symbol on.
func (m *Market) listWithoutRow(s *Security) {
	symbol := s.symbols[0].value
	m.list(s, 0, &events.Security{Symbol: symbol})
	for position, e := range standing[*events.Action](m) {
		if e.Kind == events.Rename && e.Symbol == symbol && m.holder(symbol, m.namingDay(e)) == s {
			m.fault(position, "symbol", "%s has no securities row before this rename, and a later one is about whoever has the symbol by then; add one", symbol)
			return
		}
	}
}

// listingRows returns the rows of the securities table in date order, with one that delists the target of each merger.
func (m *Market) listingRows() []Entry[*events.Security] {
	var rows []Entry[*events.Security]
	for position, e := range standing[*events.Action](m) {
		if e.Kind == events.MergerAction && m.subjects[position] != nil {
			rows = append(rows, Entry[*events.Security]{position, &events.Security{Symbol: e.Symbol, Date: e.Date, Status: events.Delisted}})
		}
	}
	for _, row := range byDate[*events.Security](m) {
		// An undated row for a new symbol speaks from the day of the rename.
		if holders := m.holders[row.Event.Symbol]; holders != nil && row.Event.Date == 0 {
			row.Event = from(holders[0].from, row.Event)
		}
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b Entry[*events.Security]) int { return cmp.Compare(a.Event.Date, b.Event.Date) })
	return rows
}

// ownIssuer returns the issuer of a security whose first row names none: its first symbol, with its ISIN
// if that symbol was another company's before.
func (s *Security) ownIssuer(first *events.Security) string {
	if s.symbols[0].from == 0 {
		return s.symbols[0].value
	}
	return s.symbols[0].value + " " + first.ISIN
}

func (m *Market) list(s *Security, position int64, row *events.Security) {
	first := len(s.listings) == 0
	was := &events.Security{
		Issuer: s.ownIssuer(row), Kind: events.Ordinary, Currency: m.definition.Currency, Status: events.Listed, Ratio: "1",
	}
	if !first {
		was = s.Listing(row.Date)
	}
	now := &events.Security{
		Symbol:     row.Symbol,
		Date:       row.Date,
		Name:       cmp.Or(row.Name, was.Name),
		ISIN:       cmp.Or(row.ISIN, was.ISIN),
		Issuer:     cmp.Or(row.Issuer, was.Issuer),
		Kind:       cmp.Or(row.Kind, was.Kind),
		Segment:    cmp.Or(row.Segment, was.Segment),
		Currency:   cmp.Or(row.Currency, was.Currency),
		Status:     cmp.Or(row.Status, was.Status),
		Underlying: cmp.Or(row.Underlying, was.Underlying),
		Ratio:      cmp.Or(row.Ratio, was.Ratio),
	}
	s.listings.set(row.Date, now)

	if row.Underlying != "" {
		switch underlying, err := m.SecurityOn(row.Underlying, row.Date); {
		case err != nil:
			m.fault(position, "underlying", "%v", err)
		case first:
			s.underlying = underlying
		case underlying != s.underlying:
			m.fault(position, "underlying", "what %s is a listing of is fixed by its first row", row.Symbol)
		}
	}
	if row.Ratio != "" && row.Ratio != "1" && now.Underlying == "" {
		m.fault(position, "ratio", "only a foreign listing has a ratio; name its underlying share")
	}
	if now.Kind.IsBond() != was.Kind.IsBond() && !first {
		m.fault(position, "kind", "a share cannot become a bond, nor a bond a share")
	}
	m.noteISIN(s, row.ISIN)
}

// noteISIN lets an ISIN stand for a symbol, unless several listings share it.
func (m *Market) noteISIN(s *Security, isin string) {
	if other, taken := m.byISIN[isin]; taken && other != s {
		m.byISIN[isin] = nil
	} else if isin != "" {
		m.byISIN[isin] = s
	}
}
