package aggregate

import (
	"cmp"
	"fmt"

	"github.com/indexledger/indexledger/events"
)

// mergeTerms returns a bond's terms after a row: what the row leaves empty stays as it was or, if the
// bond had no terms, takes its default.
func mergeTerms(was, row *events.Bond) *events.Bond {
	was = cmp.Or(was, &events.Bond{Frequency: 2, DayCount: events.Thirty360E})
	now := *row
	now.Coupon = cmp.Or(row.Coupon, was.Coupon)
	now.IssueDate = cmp.Or(row.IssueDate, was.IssueDate)
	now.FirstCoupon = cmp.Or(row.FirstCoupon, was.FirstCoupon)
	now.DayCount = cmp.Or(row.DayCount, was.DayCount)
	now.IndexedTo = cmp.Or(row.IndexedTo, was.IndexedTo)
	now.IndexRate = cmp.Or(row.IndexRate, was.IndexRate)
	if row.Frequency == 0 && row.CouponDays == 0 { // either takes the other's place
		now.Frequency, now.CouponDays = was.Frequency, was.CouponDays
	}
	if now.CouponDays == 0 {
		now.EndOfMonth = cmp.Or(row.EndOfMonth, was.EndOfMonth)
	}
	if row.Maturity == was.Maturity { // a record date belongs to its maturity
		now.RecordDate = cmp.Or(row.RecordDate, was.RecordDate)
	}
	return &now
}

func (m *Market) foldTerms(c Change, row *events.Bond) {
	s := c.Security
	if kind := s.Listing(row.Date).Kind; !kind.IsBond() {
		hint := ""
		if from := s.symbols[0].from; from != 0 {
			hint = fmt.Sprintf("; it is a new security from %s, so that row must state its kind", from)
		}
		m.fault(c.Position, "symbol", "the securities table has %s as %s, not as a government_bond or corporate_bond%s", row.Symbol, kind, hint)
		return
	}
	now := mergeTerms(s.Terms(row.Date), row)
	if toCurrency := now.IndexedTo != "" && now.IndexedTo != events.CPI; toCurrency && now.IndexRate == "" {
		m.fault(c.Position, "index_rate", "a bond indexed to %s needs that currency's rate at placement", now.IndexedTo)
		return
	}
	if err := events.Validate(now); err != nil {
		m.fault(c.Position, "", "merged with the earlier terms, %v", err)
		return
	}
	s.terms.set(row.Date, now)
}
