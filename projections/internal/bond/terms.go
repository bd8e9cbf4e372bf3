// Package bond works out a bond's coupons, accrued interest, yield and duration.
//
// With τ the year fraction under the bond's day count, and all amounts in percent of face:
//
//	coupon  = rate × τ(period)
//	accrued = rate × τ(period start, day)
package bond

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// Terms are what a bond promises.
type Terms struct {
	Maturity    events.Date
	Issue       events.Date     // starts the first period, if it is not zero
	FirstCoupon events.Date     // coupon dates run forward from it; if it is zero, back from the maturity
	Rate        decimal.Decimal // percent a year, not negative
	Discount    bool            // no coupons, and a simple yield
	Frequency   int             // coupons a year, a divisor of 12; 2 if zero
	CouponDays  int             // the days between coupon dates, in place of Frequency
	EndOfMonth  bool            // dates that are counted from a month's last day are all last days
	DayCount    events.DayCount // 30E/360 if empty
}

// TermsOf reads a row of the bonds table. A floating rate counts as zero, since it is not known.
func TermsOf(row *events.Bond) Terms {
	return Terms{
		Maturity: row.Maturity, Issue: row.IssueDate, FirstCoupon: row.FirstCoupon,
		Rate: events.Number(row.Coupon).Decimal(), Discount: row.Coupon == "" || row.Coupon == "0",
		Frequency: int(row.Frequency), CouponDays: int(row.CouponDays), EndOfMonth: row.EndOfMonth == events.Yes, DayCount: row.DayCount,
	}
}

// frequency returns the periods in a year as a fraction: 2/1, or 365/182 for periods of 182 days.
func (t *Terms) frequency() (periods, years int) {
	if t.CouponDays != 0 {
		return 365, t.CouponDays
	}
	return cmp.Or(t.Frequency, 2), 1
}

// regularDate returns the date n whole periods after the first coupon or, without one, the maturity.
// Each is counted from there and not from its neighbour, so a February shortens no later date.
func (t *Terms) regularDate(n int) events.Date {
	anchor := cmp.Or(t.FirstCoupon, t.Maturity)
	if t.CouponDays != 0 {
		return anchor + events.Date(n*t.CouponDays)
	}
	frequency, _ := t.frequency()
	months := n * 12 / frequency
	if next := anchor + 1; t.EndOfMonth && next.Time().Day() == 1 {
		return next.AddMonths(months) - 1
	}
	return anchor.AddMonths(months)
}

// A period is the time for which one coupon is paid. Its regular dates are those numbered from first to
// last, which are neighbours unless it is a long first period.
type period struct {
	start, end  events.Date
	first, last int
}

// periods returns the coupon periods, from the last back to the first.
func (t *Terms) periods() []period {
	var list []period
	if t.FirstCoupon == 0 {
		// The zero Date is the day before the calendar begins, so it ends the loop too.
		for n, end := 0, t.Maturity; end > t.Issue; n-- {
			start := t.regularDate(n - 1)
			if t.Issue != 0 {
				start = max(start, t.Issue)
			}
			list, end = append(list, period{start, end, n - 1, n}), start
		}
		return list
	}
	opening := period{start: cmp.Or(t.Issue, t.regularDate(-1)), end: t.FirstCoupon, first: -1}
	for t.regularDate(opening.first) > opening.start {
		opening.first--
	}
	list = append(list, opening)
	for n, start := 0, t.FirstCoupon; start < t.Maturity; n++ {
		end := min(t.regularDate(n+1), t.Maturity)
		list, start = append(list, period{start, end, n, n + 1}), end
	}
	slices.Reverse(list)
	return list
}
