package aggregate

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Ruling is an exclusion or a reinstatement.
type Ruling struct {
	events.Exclusion
	Position   int64
	Reinstates bool
}

// Exclusions returns the decisions that leave trades and orders of the day out of an index. For the
// index "" it returns those that are confined to none. The last ruling that bears on an index wins,
// so a trade can be excluded everywhere and then reinstated in one.
func (m *Market) Exclusions(day events.Date, index string) []Ruling {
	return exclusionsAmong(m.rulings[day], index)
}

// exclusionsAmong keeps the order of the rulings, which is that of the log.
func exclusionsAmong(rulings []Ruling, index string) []Ruling {
	var standing []Ruling
	settled := map[events.Target]bool{}
	for _, r := range slices.Backward(rulings) {
		if r.Index != "" && r.Index != index || settled[r.Target] {
			continue
		}
		if settled[r.Target] = true; !r.Reinstates {
			standing = append(standing, r)
		}
	}
	slices.Reverse(standing)
	return standing
}

// Rulings returns every exclusion and reinstatement, in the order of the log.
func (m *Market) Rulings() []Ruling {
	var all []Ruling
	for _, rulings := range m.rulings {
		all = append(all, rulings...)
	}
	slices.SortFunc(all, func(a, b Ruling) int { return cmp.Compare(a.Position, b.Position) })
	return all
}

func (m *Market) foldRulings() {
	byTarget := map[events.Target][]Ruling{} // a failed trading system can mean thousands in a day
	for _, r := range m.records {
		ruling := Ruling{Position: r.Position}
		switch e := r.Event.(type) {
		case *events.Exclusion:
			ruling.Exclusion = *e
		case *events.Reinstatement:
			ruling.Exclusion, ruling.Reinstates = events.Exclusion(*e), true
		default:
			continue
		}
		if m.voided[r.Position] != 0 {
			continue
		}
		s := m.subject(r.Position, "symbol", ruling.Symbol, ruling.Date)
		if s == nil || ruling.Index != "" && m.indexOf(r.Position, "index", ruling.Index) == nil {
			continue
		}
		if current := s.Symbol(ruling.Date); current != ruling.Symbol { // no trade has the old symbol, so it would leave out none
			m.fault(r.Position, "symbol", "on %s, %s goes under the symbol %s; void this decision, and make it again under that symbol", ruling.Date, ruling.Symbol, current)
		}
		m.checkRuling(ruling, byTarget[ruling.Target])
		byTarget[ruling.Target] = append(byTarget[ruling.Target], ruling)
		m.rulings[ruling.Date] = append(m.rulings[ruling.Date], ruling)
	}
}

// checkRuling refuses a ruling that would change nothing after those before it on its target.
func (m *Market) checkRuling(r Ruling, before []Ruling) {
	scopes := []string{r.Index}
	if r.Index == "" {
		for _, x := range m.indices {
			scopes = append(scopes, x.ID)
		}
	}
	excluded, alike := 0, 0
	for _, scope := range scopes {
		for _, earlier := range exclusionsAmong(before, scope) {
			if excluded++; earlier.Index == r.Index {
				alike++
			}
		}
	}
	field, what := "trade_id", "trade "+r.TradeID
	if r.OrderID != "" {
		field, what = "order_id", "order "+r.OrderID
	}
	switch {
	case r.Reinstates && excluded == 0:
		m.fault(r.Position, field, "%s of %s on %s is not excluded", what, r.Symbol, r.Date)
	case !r.Reinstates && alike == len(scopes):
		m.fault(r.Position, field, "%s of %s on %s is already excluded", what, r.Symbol, r.Date)
	}
}
