package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// sources is what the ledger knows of its sources of data. Only imports ask for it.
type sources struct {
	revisions map[events.Date][]*events.Revision
	lots      map[*Security]timeline[events.Number]
	layouts   []Entry[*events.Layout]
}

// Revisions returns the day's cancellations and corrections of trades, in the order of the log. The caller
// must not change them.
func (m privateMarket) Revisions(day events.Date) []*events.Revision { return m.sources.revisions[day] }

// Lot returns how many units make a lot of the security on the day, or nothing if that is not known.
func (m privateMarket) Lot(s *Security, day events.Date) events.Number {
	size, _ := m.sources.lots[s].on(day)
	return size
}

// Layouts returns the saved ways of reading files, in the order of their names.
func (m privateMarket) Layouts() []Entry[*events.Layout] { return m.sources.layouts }

func (m *Market) foldSources() {
	m.sources = sources{revisions: map[events.Date][]*events.Revision{}, lots: map[*Security]timeline[events.Number]{}}
	for position, e := range standing[*events.Revision](m) {
		if fault := m.Admit(events.TypeTrade, e.Symbol, e.Date); fault != nil {
			m.fault(position, fault.Field, "%s", fault.Cause)
		}
		m.sources.revisions[e.Date] = append(m.sources.revisions[e.Date], e)
	}
	for _, row := range byDate[*events.Lot](m) {
		if s := m.subject(row.Position, "symbol", row.Event.Symbol, row.Event.Date); s != nil {
			lots := m.sources.lots[s]
			lots.set(row.Event.Date, row.Event.Size)
			m.sources.lots[s] = lots
		}
	}
	m.sources.layouts = byDate[*events.Layout](m)
	slices.SortFunc(m.sources.layouts, func(a, b Entry[*events.Layout]) int { return cmp.Compare(a.Event.Name, b.Event.Name) })
}
