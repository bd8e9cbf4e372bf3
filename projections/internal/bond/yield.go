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

// A Basis is the equation that a coupon bond's yield y solves.
type Basis uint8

const (
	// Nominal compounds as often as the coupon is paid:
	//
	//	clean + accrued = Σ payment / (1 + y/frequency)^(frequency × t)
	//
	// where t adds up, under the day count, the rest of the running period and each whole one before the payment.
	Nominal Basis = iota
	// Effective compounds once a year, and t is the days to the payment over 365:
	//
	//	clean + accrued = Σ payment / (1 + y)^t
	Effective
)

// Analytics are what a bond's price implies. Each is the same on every processor.
type Analytics struct {
	// Yield is to maturity, in percent a year. As a fraction it is within 1e-12, or 1e-12 of itself if above 1.
	Yield decimal.Decimal
	// Duration is Macaulay's, in years: Σ t × discounted payment / (clean + accrued).
	Duration float64
	// ModifiedDuration is that over (1 + y/frequency), or over (1 + y) for an effective yield.
	ModifiedDuration float64
	// Dirty is clean + accrued, in percent of face.
	Dirty float64
}

// Analyse returns the yield and durations at a clean price in percent of face. It is not ok if no time
// is left, or if no yield below 1e15 percent gives that price.
//
// On either basis a discount bond's yield is simple, as Kazakh auctions quote it: (100/clean − 1) / τ,
// with τ the time to maturity. Its durations are τ and τ / (1 + y × τ).
func (s *Schedule) Analyse(day events.Date, clean decimal.Decimal, basis Basis) (a Analytics, ok bool) {
	if s.terms.Discount {
		return s.analyseDiscount(day, clean)
	}
	price := num.ToFloat(clean)
	due, dirty, ok := s.due(day, price, basis)
	if !ok {
		return a, false
	}
	growth, ok := due.solve(price, dirty)
	rise := num.Exp(growth) // 1 + y/frequency
	y := float64(float64(100*due.frequency) * (rise - 1))
	if !ok || y >= maxYield {
		return a, false
	}
	_, duration := due.discount(growth)
	duration = (duration + due.wait) / due.frequency
	if due.atOnce > 0 { // it adds to the price, and no time to the duration
		duration, dirty = float64(duration*dirty)/(dirty+due.atOnce), dirty+due.atOnce
	}
	return Analytics{Yield: num.FromFloat(y, yieldPlaces), Duration: duration, ModifiedDuration: duration / rise, Dirty: dirty}, true
}

func (s *Schedule) analyseDiscount(day events.Date, clean decimal.Decimal) (a Analytics, ok bool) {
	left, year := days(s.terms.DayCount, day, s.terms.Maturity), yearDays(s.terms.DayCount)
	if left <= 0 || !clean.IsPositive() {
		return a, false
	}
	gain := num.Hundred.Sub(clean).Mul(whole(100 * year))
	percent := num.Quotient(gain, clean.Mul(whole(left)), yieldPlaces)
	if percent.GreaterThanOrEqual(decimal.NewFromInt(maxYield)) {
		return a, false
	}
	term, price := float64(left)/float64(year), num.ToFloat(clean)
	return Analytics{Yield: percent, Duration: term, ModifiedDuration: float64(term*price) / 100, Dirty: price}, true // 1 + y × τ is 100 / clean
}

// payments are the last n of a schedule. Their times are in compounding periods, of which a year has frequency.
type payments struct {
	*Schedule
	n         int
	basis     Basis
	frequency float64
	wait      float64 // the time to the first of them
	coupon    float64 // of a regular period
	atOnce    float64 // a coupon before those, which is due in no time and is left out of the price too
}

// due returns the payments after a day, and the price with accrued interest.
func (s *Schedule) due(day events.Date, clean float64, basis Basis) (due payments, dirty float64, ok bool) {
	due = payments{Schedule: s, n: s.remaining(day), basis: basis, frequency: s.inPeriods(1, 1)}
	if due.n == 0 {
		return due, 0, false
	}
	due.coupon = s.rate / due.frequency
	p, elapsed := s.period(due.n-1, day)
	if elapsed == p.days && basis == Nominal {
		// By a 30-day count the 30th is no time before the 31st. The coupon then cancels the accrual.
		if due.n--; due.n == 0 {
			return due, 0, false
		}
		due.atOnce = float64(s.rate*float64(elapsed)) / float64(p.yearDays)
		p, elapsed = &s.shapes[s.shapeOf[due.n-1]], 0
	}
	if due.wait = s.inPeriods(p.days-elapsed, p.yearDays); basis == Effective {
		due.frequency, due.wait = 1, float64(s.dates[due.n-1]-day)/365
	}
	return due, clean + float64(s.rate*float64(max(elapsed, 0)))/float64(p.yearDays), true
}

// solve returns the growth, x = ln(1 + y/frequency), at which the payments are worth dirty.
//
// The logarithm of their worth is convex and falling in x, with the duration as its slope. After
// its first step Newton's method therefore climbs to the root from below, wherever it starts.
func (p *payments) solve(clean, dirty float64) (growth float64, ok bool) {
	if dirty <= 0 {
		return 0, false
	}
	term := p.wait + float64(p.n-1)
	if p.basis == Effective {
		term = p.wait + float64(p.dates[0]-p.dates[p.n-1])/365
	}
	// Near par, start from the textbook estimate: income and gain a period, over the mean capital.
	if y := float64(2*(p.rate/p.frequency+(100-clean)/term)) / (100 + clean); math.Abs(clean-100) < 50 && math.Abs(y) < 0.25 {
		growth = (y + y) / (2 + y)
	}
	for range maxIterations {
		worth, duration := p.discount(growth)
		ratio := worth / dirty
		if !(ratio > 0 && ratio <= math.MaxFloat64) {
			return 0, false
		}
		step := (num.Log(ratio) - float64(growth*p.wait)) / (duration + p.wait)
		if growth += step; !(growth <= maxGrowth) {
			return 0, false
		}
		if float64(step*step)*term < 1e-15 { // which bounds the error that the step leaves
			return growth, true
		}
	}
	return 0, false
}

// discount returns the worth of the payments on the date of the first of them, and their duration from then.
func (p *payments) discount(growth float64) (worth, duration float64) {
	var factors [maxShapes]float64 // each found when first needed
	worth, moment := 100.0, 0.0
	for i, number := range p.shapeOf[:p.n-1] {
		length := p.shapes[number].length
		worth += float64(p.coupon * length)
		if p.basis == Effective { // periods of one shape need not be equally many days
			length, factors[number] = float64(p.dates[i]-p.dates[i+1])/365, 0
		}
		if factors[number] == 0 {
			factors[number] = num.Exp(float64(-growth * length))
		}
		moment = float64((moment + float64(worth*length)) * factors[number])
		worth = float64(worth * factors[number])
	}
	worth += float64(p.coupon * p.shapes[p.shapeOf[p.n-1]].length)
	return worth, moment / worth
}
