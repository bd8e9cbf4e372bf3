package bond

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A Schedule is a bond's coupon periods. It never changes, and is safe for concurrent use.
type Schedule struct {
	terms Terms
	rate  float64
	// Periods are numbered back from the maturity: period i runs from dates[i+1] to dates[i], and
	// has the shape shapes[shapeOf[i]].
	dates   []events.Date
	shapeOf []uint8
	shapes  []shape
	opening period // the first, which alone may be long
}

// A shape is what all periods of one length share.
type shape struct {
	days, yearDays int // τ = days / yearDays
	coupon, perDay decimal.Decimal
	length         float64 // frequency × τ
}

// maxShapes bounds the shapes of one bond. Whole periods differ by at most four days either way,
// and only the first and the last period can be odd.
const maxShapes = 11

// New returns the schedule of a bond.
func New(t Terms) *Schedule {
	s := &Schedule{terms: t, rate: num.ToFloat(t.Rate), dates: []events.Date{t.Maturity}}
	if t.Discount {
		return s
	}
	for _, p := range t.periods() {
		s.dates, s.opening = append(s.dates, p.start), p
		s.shapeOf = append(s.shapeOf, s.shapeFor(t.yearFraction(p, p.end)))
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
		length:   s.inPeriods(days, yearDays),
	})
	return uint8(len(s.shapes) - 1)
}

// inPeriods returns frequency × days / yearDays.
func (s *Schedule) inPeriods(days, yearDays int) float64 {
	periods, years := s.terms.frequency()
	return float64(periods*days) / float64(years*yearDays)
}

// remaining returns how many coupons are dated after day. The day is thus in period remaining − 1,
// or before the issue.
func (s *Schedule) remaining(day events.Date) int {
	n, _ := slices.BinarySearchFunc(s.dates[:len(s.shapeOf)], day, func(date, day events.Date) int { return int(day - date) })
	return n
}

// period returns the shape of period i, and its days gone by, which are negative before the issue.
func (s *Schedule) period(i int, day events.Date) (p *shape, elapsed int) {
	if p = &s.shapes[s.shapeOf[i]]; i == len(s.shapeOf)-1 {
		elapsed, _ = s.terms.yearFraction(s.opening, day)
		return p, elapsed
	}
	return p, days(s.terms.DayCount, s.dates[i+1], day)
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
