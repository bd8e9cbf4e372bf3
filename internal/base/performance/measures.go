package performance

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
)

const (
	places             = 2 // of a percentage
	daysPerYear        = 365
	tradingDaysPerYear = 252
)

// A series is levels above zero, with what each period of them needs.
type series struct {
	points  []Point
	returns []float64 // returns[i] leads from points[i] to points[i+1]
}

func newSeries(points []Point) series {
	s := series{points, make([]float64, len(points)-1)}
	for i := range s.returns {
		s.returns[i] = num.ToFloat(points[i+1].Level.Sub(points[i].Level)) / num.ToFloat(points[i].Level)
	}
	return s
}

func (s series) period(name string, first, last int) Period {
	from, to := s.points[first], s.points[last]
	return Period{
		Name: name, From: from, To: to,
		Return: change(from, to), Volatility: volatility(s.returns[first:last]), Drawdown: worstDrawdown(s.points[first : last+1]),
	}
}

func change(from, to Point) decimal.Decimal {
	return num.Quotient(to.Level.Sub(from.Level).Shift(2), from.Level, places)
}

func annualised(from, to Point) decimal.NullDecimal {
	growth := num.Log(num.ToFloat(num.Div(to.Level, from.Level)))
	return percent(num.Exp(float64(growth*daysPerYear)/float64(to.Date-from.Date)) - 1)
}

// volatility is a spreadsheet's STDEV(returns) * SQRT(252).
func volatility(returns []float64) decimal.NullDecimal {
	n := float64(len(returns))
	if n < 2 {
		return decimal.NullDecimal{}
	}
	var sum, squares float64
	for _, r := range returns {
		sum += r
	}
	for _, r := range returns {
		deviation := r - sum/n
		squares += float64(deviation * deviation)
	}
	return percent(math.Sqrt(float64(squares*tradingDaysPerYear) / (n - 1)))
}

func percent(fraction float64) decimal.NullDecimal {
	if math.IsInf(fraction, 0) || math.IsNaN(fraction) {
		return decimal.NullDecimal{}
	}
	return decimal.NewNullDecimal(num.FromFloat(float64(fraction*100), places))
}

// worstDrawdown takes the first of equal falls, from the last close at its peak.
func worstDrawdown(points []Point) Drawdown {
	var high, peak, trough int
	for i, p := range points {
		switch {
		case p.Level.GreaterThanOrEqual(points[high].Level):
			high = i
		case p.Level.Mul(points[peak].Level).LessThan(points[trough].Level.Mul(points[high].Level)): // p / high < trough / peak
			peak, trough = high, i
		}
	}
	if trough == 0 {
		return Drawdown{}
	}
	d := Drawdown{Percent: change(points[peak], points[trough]), Peak: points[peak].Date, Trough: points[trough].Date}
	if i := slices.IndexFunc(points[trough:], func(p Point) bool { return p.Level.GreaterThanOrEqual(points[peak].Level) }); i >= 0 {
		d.Recovery = points[trough+i].Date
	}
	return d
}
