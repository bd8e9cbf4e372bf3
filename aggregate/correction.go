package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// VoidedBy returns the position of the correction that voided an event, or zero if it stands.
func (m *Market) VoidedBy(position int64) int64 { return m.voided[position] }

// Corrected reports whether any trade, order or stated price of the day is voided.
func (m *Market) Corrected(day events.Date) bool { return m.corrected[day] }

func (m *Market) foldCorrections() {
	for _, r := range m.records {
		e, ok := r.Event.(*events.Correction)
		if !ok {
			continue
		}
		if cause := m.whyNotVoid(e); cause != "" {
			m.fault(r.Position, "", "event %d cannot be voided: %s", e.Voids, cause)
			continue
		}
		m.voided[e.Voids] = r.Position
		if e.Of.Daily() {
			m.corrected[e.Date] = true
		}
	}
}

func (m *Market) whyNotVoid(e *events.Correction) string {
	if m.voided[e.Voids] != 0 {
		return "it is void already"
	}
	i, found := slices.BinarySearchFunc(m.records, e.Voids, func(r events.Record, position int64) int {
		return cmp.Compare(r.Position, position)
	})
	if !found {
		return "" // daily data
	}
	switch voided := m.records[i].Event.(type) {
	case *events.Correction:
		return "it is itself a correction; to bring back what it voided, import that row with --correct, or make that decision again"
	case *events.Publication:
		if voided.Basis != 0 {
			return "what was published stays published; restate it with publish --reason"
		}
	case *events.Upgrade:
		return "a ledger never goes back to an earlier edition; --known-at still answers by it"
	case *events.Proposal, *events.Verdict, *events.Token, *events.Revocation, *events.Policy, *events.Preview, *events.Acknowledgement:
		return "it is a record of who did what"
	}
	return ""
}
