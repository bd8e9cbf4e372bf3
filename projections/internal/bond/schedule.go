// Package bond works out a bond's coupons, accrued interest and yield.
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
	"github.com/indexledger/indexledger/internal/base/num"
)

// Terms are what a bond promises.
type Terms struct {
	Maturity  events.Date
	Issue     events.Date     // starts the first period; if zero, periods run back without end
	Rate      decimal.Decimal // percent a year, not negative
	Discount  bool            // no coupons, and a simple yield
	Frequency int             // coupons a year, a divisor of 12; 2 if zero
	DayCount  events.DayCount // 30E/360 if empty
}

// A Schedule is a bond's coupon periods. It never changes, and is safe for concurrent use.
//
// Each coupon date is the maturity less whole periods, clamped to the month's last day. There is no
// end-of-month rule: a bond that matures on 30 April pays on 30 October.
type Schedule struct {
	terms Terms
	rate  float64
	// Periods are numbered back from the maturity: period i runs from dates[i+1] to dates[i], and
	// has the shape shapes[shapeOf[i]].
	dates   []events.Date
	shapeOf []uint8
	shapes  []shape
}

// A shape is what all periods of one length share.
type shape struct {
	days, yearDays int // τ = days / yearDays
	coupon, perDay decimal.Decimal
	length         float64 // frequency × τ
}

// maxShapes bounds the shapes of one bond. Whole periods differ by at most three days either way,
// and only the first period can be broken.
const maxShapes = 8

// New returns the schedule of a bond.
func New(t Terms) *Schedule {
	t.Frequency = cmp.Or(t.Frequency, 2)
	s := &Schedule{terms: t, rate: num.ToFloat(t.Rate), dates: []events.Date{t.Maturity}}
	if t.Discount {
		return s
	}
	// The zero Date is the day before the calendar begins, so it ends the loop too.
	for end := t.Maturity; end > t.Issue; {
		start := t.Maturity.AddMonths(-len(s.dates) * 12 / t.Frequency)
		year := yearDays(t.DayCount)
		if t.DayCount == events.ActualICMA {
			year = t.Frequency * int(end-start) // ICMA Rule 251: a short period is measured against the regular one
		}
		if t.Issue != 0 {
			start = max(start, t.Issue)
		}
		s.dates = append(s.dates, start)
		s.shapeOf = append(s.shapeOf, s.shapeFor(days(t.DayCount, start, end), year))
		end = start
	}
	return s
}

// shapeFor returns the number of the shape with that year fraction, which it adds if it is new.
func (s *Schedule) shapeFor(days, yearDays int) uint8 {
	for i := range s.shapes {
		if s.shapes[i].days == days && s.shapes[i].yearDays == yearDays {
			return uint8(i)
		}
	}
	rate, year := s.terms.Rate, whole(yearDays)
	// A day's interest is rounded up in its last place, so that an accrual of exactly 0.875 is never
	// 0.87499…, which would print as 0.87.
	places := max(num.Digits, 32-rate.Exponent())
	perDay, rest := rate.QuoRem(year, places)
	if !rest.IsZero() {
		perDay = perDay.Add(decimal.New(1, -places))
	}
	s.shapes = append(s.shapes, shape{
		days:     days,
		yearDays: yearDays,
		coupon:   num.Scale(rate, whole(days), year),
		perDay:   perDay,
		length:   float64(s.terms.Frequency*days) / float64(yearDays),
	})
	return uint8(len(s.shapes) - 1)
}

// remaining returns how many coupons are dated after day. The day is thus in period remaining − 1,
// or before the issue.
func (s *Schedule) remaining(day events.Date) int {
	n, _ := slices.BinarySearchFunc(s.dates[:len(s.shapeOf)], day, func(date, day events.Date) int { return int(day - date) })
	return n
}

// period returns the shape of period i, and its days gone by, which are negative before the issue.
func (s *Schedule) period(i int, day events.Date) (p *shape, elapsed int) {
	return &s.shapes[s.shapeOf[i]], days(s.terms.DayCount, s.dates[i+1], day)
}

// Accrued returns the interest accrued on a day, in percent of face, to at least 28 significant
// digits. It is zero on a coupon date, before the issue, from maturity on, and for a discount bond.
func (s *Schedule) Accrued(day events.Date) decimal.Decimal {
	n := s.remaining(day)
	if n == 0 {
		return decimal.Zero
	}
	p, elapsed := s.period(n-1, day)
	if elapsed <= 0 {
		return decimal.Zero
	}
	return p.perDay.Mul(whole(elapsed))
}

// Coupons returns the sum, in percent of face, of the coupons dated after one day and up to and
// including another. The repayment of face is not a coupon.
func (s *Schedule) Coupons(after, through events.Date) decimal.Decimal {
	total := decimal.Zero
	for i := s.remaining(after) - 1; i >= 0 && s.dates[i] <= through; i-- {
		total = total.Add(s.shapes[s.shapeOf[i]].coupon)
	}
	return total
}

func whole(n int) decimal.Decimal { return decimal.NewFromInt(int64(n)) }
