package bond

import (
	"math"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

const (
	yieldPlaces   = 12   // of a percentage
	maxYield      = 1e15 // percent
	maxGrowth     = 30   // a ln(1 + y/frequency) above this means a yield above maxYield
	maxIterations = 100  // three or four is usual
)

// Yield returns the yield to maturity, in percent a year, at a clean price in percent of face. It is
// not ok if no time is left, or if no yield below 1e15 percent gives that price.
//
// A coupon bond's yield y solves
//
//	clean + accrued = Σ payment / (1 + y/frequency)^(frequency × t)
//
// where t adds up, under the day count, the rest of the running period and each whole one before the payment.
// As a fraction, y is within 1e-12 (or 1e-12 of itself, if above 1), and the same on every processor.
//
// Kazakh auctions quote a discount bond without compounding: (100/clean − 1) / τ(day, maturity).
func (s *Schedule) Yield(day events.Date, clean decimal.Decimal) (percent decimal.Decimal, ok bool) {
	if s.terms.Discount {
		return s.simpleYield(day, clean)
	}
	n := s.remaining(day)
	if n == 0 {
		return decimal.Zero, false
	}
	p, elapsed := s.period(n-1, day)
	if elapsed == p.days {
		// By a 30-day count the 30th is no time before the 31st. The coupon then cancels the accrual.
		if n--; n == 0 {
			return decimal.Zero, false
		}
		p, elapsed = &s.shapes[s.shapeOf[n-1]], 0
	}
	price, year := num.ToFloat(clean), float64(p.yearDays)
	growth, ok := s.solve(n, price,
		price+float64(s.rate*float64(max(elapsed, 0)))/year,
		float64(s.terms.Frequency*(p.days-elapsed))/year)
	y := float64(float64(100*s.terms.Frequency) * (num.Exp(growth) - 1))
	if !ok || y >= maxYield {
		return decimal.Zero, false
	}
	return num.FromFloat(y, yieldPlaces), true
}

func (s *Schedule) simpleYield(day events.Date, clean decimal.Decimal) (percent decimal.Decimal, ok bool) {
	left := days(s.terms.DayCount, day, s.terms.Maturity)
	if left <= 0 || !clean.IsPositive() {
		return decimal.Zero, false
	}
	gain := num.Hundred.Sub(clean).Mul(whole(100 * yearDays(s.terms.DayCount)))
	percent = num.Quotient(gain, clean.Mul(whole(left)), yieldPlaces)
	if percent.GreaterThanOrEqual(decimal.NewFromInt(maxYield)) {
		return decimal.Zero, false
	}
	return percent, true
}

// solve returns the growth, x = ln(1 + y/frequency), at which the last n payments are worth dirty.
// The first of them is wait periods away.
//
// The logarithm of their worth is convex and falling in x, with the duration as its slope. After
// its first step Newton's method therefore climbs to the root from below, wherever it starts.
func (s *Schedule) solve(n int, clean, dirty, wait float64) (growth float64, ok bool) {
	if dirty <= 0 {
		return 0, false
	}
	term := wait + float64(n-1)
	coupon := s.rate / float64(s.terms.Frequency)
	// Near par, start from the textbook estimate: income and gain a period, over the mean capital.
	if y := float64(2*(coupon+(100-clean)/term)) / (100 + clean); math.Abs(clean-100) < 50 && math.Abs(y) < 0.25 {
		growth = (y + y) / (2 + y)
	}
	for range maxIterations {
		worth, duration := s.discount(n, coupon, growth)
		ratio := worth / dirty
		if !(ratio > 0 && ratio <= math.MaxFloat64) {
			return 0, false
		}
		step := (num.Log(ratio) - float64(growth*wait)) / (duration + wait)
		if growth += step; !(growth <= maxGrowth) {
			return 0, false
		}
		if float64(step*step)*term < 1e-15 { // which bounds the error that the step leaves
			return growth, true
		}
	}
	return 0, false
}

// discount returns the worth of the last n payments on the date of the first of them, and their
// duration from then, in periods. The coupon is that of a period of length 1.
func (s *Schedule) discount(n int, coupon, growth float64) (worth, duration float64) {
	var factors [maxShapes]float64 // each found when first needed
	worth, moment := 100.0, 0.0
	for _, i := range s.shapeOf[:n-1] {
		length := s.shapes[i].length
		if factors[i] == 0 {
			factors[i] = num.Exp(float64(-growth * length))
		}
		worth += float64(coupon * length)
		moment = float64((moment + float64(worth*length)) * factors[i])
		worth = float64(worth * factors[i])
	}
	worth += float64(coupon * s.shapes[s.shapeOf[n-1]].length)
	return worth, moment / worth
}
