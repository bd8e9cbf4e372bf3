package aggregate

import "github.com/indexledger/indexledger/events"

func (m *Market) foldDecisions() {
	for _, entry := range byDate[*events.Decision](m) {
		if x := m.indexOf(entry.Position, "index", entry.Event.Index); x != nil {
			m.decide(x, entry)
		}
	}
	for _, entry := range byDate[*events.Adjustment](m) {
		if x := m.indexOf(entry.Position, "index", entry.Event.Index); x != nil {
			m.adjust(x, entry)
		}
	}
	for _, entry := range byDate[*events.Publication](m) {
		if x := m.indexOf(entry.Position, "index", entry.Event.Index); x != nil {
			x.Publications = append(x.Publications, entry)
		}
	}
}

func (m *Market) decide(x *Index, entry Entry[*events.Decision]) {
	e := entry.Event
	switch {
	case e.Kind != events.Suspend && e.Kind != events.Resume && e.Kind != events.Terminate:
	case x.terminated != 0:
		m.fault(entry.Position, "date", "%s ends on %s", x.ID, x.terminated)
	case e.Date <= x.BaseDate():
		m.fault(entry.Position, "date", "%s starts only at the close of %s", x.ID, x.BaseDate())
	case e.Kind == events.Terminate:
		x.terminated = e.Date
		if e.Successor != "" {
			m.indexOf(entry.Position, "successor", e.Successor)
		}
	case e.Kind == events.Suspend && x.Suspended(e.Date):
		m.fault(entry.Position, "date", "%s is already suspended on %s", x.ID, e.Date)
	case e.Kind == events.Resume && !x.Suspended(e.Date):
		m.fault(entry.Position, "date", "%s is not suspended on %s", x.ID, e.Date)
	default:
		x.suspended.set(e.Date, e.Kind == events.Suspend)
	}
	x.Decisions = append(x.Decisions, entry)
}

func (m *Market) adjust(x *Index, entry Entry[*events.Adjustment]) {
	e := entry.Event
	switch formula := x.Rules(e.Date).Formula; {
	case e.Date <= x.BaseDate():
		m.fault(entry.Position, "date", "%s starts only at the close of %s", x.ID, x.BaseDate())
	case x.terminated != 0 && e.Date >= x.terminated:
		m.fault(entry.Position, "date", "%s ends on %s", x.ID, x.terminated)
	case formula == BondChain && e.Divisor != "":
		m.fault(entry.Position, "divisor", "%s has no divisor; give a factor, which multiplies its level", x.ID)
	case formula != BondChain && formula != ByDivisor:
		m.fault(entry.Position, "index", "%s is a plain total, and has nothing to adjust", x.ID)
	default:
		x.Adjustments = append(x.Adjustments, entry)
	}
}
