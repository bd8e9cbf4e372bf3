package aggregate

import (
	"slices"

	"github.com/indexledger/indexledger/events"
)

// Superseded returns the baskets whose place a later one of the same date has taken, in the order of the
// log. They count in no figure, but they show when the committee first decided: KASE fixes its list in
// mid-month, and the factors for the same date two weeks later.
func (x privateIndex) Superseded() []Entry[*events.Basket] { return x.superseded }

func (m *Market) foldSuperseded() {
	for _, r := range m.records {
		e, isBasket := r.Event.(*events.Basket)
		if !isBasket || m.voided[r.Position] == 0 {
			continue
		}
		x, err := m.Index(e.Index)
		if err == nil && slices.ContainsFunc(x.Baskets, func(b Basket) bool { return b.Event.Date == e.Date && b.Position > r.Position }) {
			x.superseded = append(x.superseded, Entry[*events.Basket]{r.Position, e})
		}
	}
}
