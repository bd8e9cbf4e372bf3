package aggregate

import "github.com/indexledger/indexledger/events"

// TwoPerson reports whether the two-person policy is on. It is off in a ledger that never set it.
func (m *Market) TwoPerson() bool { return m.twoPerson }

// Acknowledgements returns the alerts about a market day that someone acknowledged, in the order of the log.
func (m privateMarket) Acknowledgements(day events.Date) []Entry[*events.Acknowledgement] {
	return m.acknowledgements[day]
}

func (m *Market) foldAcknowledgements() {
	m.acknowledgements = map[events.Date][]Entry[*events.Acknowledgement]{}
	for position, e := range standing[*events.Acknowledgement](m) {
		m.acknowledgements[e.Date] = append(m.acknowledgements[e.Date], Entry[*events.Acknowledgement]{position, e})
	}
}

// checkQuorum refuses to leave the policy on with fewer than two members, since a lone member's
// proposals could then never be approved.
func (m *Market) checkQuorum(position int64, remedy string) {
	members := 0
	for _, token := range m.tokens {
		if token.Role == events.Committee {
			members++
		}
	}
	if m.twoPerson && members < 2 {
		m.fault(position, "", "the two-person policy needs two members of the committee with tokens; %s", remedy)
	}
}
