package bond

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

var (
	dec       = decimal.RequireFromString
	dayCounts = []events.DayCount{events.Thirty360E, events.Thirty360, events.Actual365, events.ActualICMA}
)

func date(text string) events.Date {
	d, err := events.ParseDate(text)
	if err != nil {
		panic(err)
	}
	return d
}

func nominalYield(s *Schedule, day events.Date, clean decimal.Decimal) (decimal.Decimal, bool) {
	a, ok := s.Analyse(day, clean, Nominal)
	return a.Yield, ok
}

func TestAccruedByHand(t *testing.T) {
	// At 9%, paid on 31 August and the last of February, from 10 January 2024.
	for day, want := range map[string][4]string{
		"2024-01-05": {"0", "0", "0", "0"},
		"2024-01-31": {"0.5", "0.525", "0.517808", "0.519231"}, // 20/360, 21/360, 21/365, 21/(2 × 182)
		"2024-02-29": {"0", "0", "0", "0"},
		"2024-03-31": {"0.775", "0.8", "0.764384", "0.758152"}, // 31/360, 32/360, 31/365, 31/(2 × 184)
		"2024-10-31": {"1.5", "1.5", "1.50411", "1.516575"},    // 60/360, 60/360, 61/365, 61/(2 × 181)
		"2026-08-31": {"0", "0", "0", "0"},
		"2026-09-30": {"0", "0", "0", "0"},
	} {
		for i, count := range dayCounts {
			s := New(Terms{Maturity: date("2026-08-31"), Issue: date("2024-01-10"), Rate: dec("9"), DayCount: count})
			assert.Equal(t, want[i], s.Accrued(date(day)).Round(6).String(), "%s %s", day, count)
		}
	}
}

func TestAccruedKeepsDigitsAndTies(t *testing.T) {
	s := New(Terms{Maturity: date("2030-01-01"), Rate: dec("7")})
	assert.Equal(t, "0.019444444444444444444444444444444", s.Accrued(date("1900-01-02")).StringFixed(33))
	assert.Equal(t, "0.88", s.Accrued(date("2025-02-16")).StringFixed(2), "45 days make exactly 0.875")
}

func TestCoupons(t *testing.T) {
	terms := Terms{Maturity: date("2026-04-30"), Issue: date("2025-01-30"), Rate: dec("8")}
	for _, c := range [][3]string{
		{"2020-01-01", "2025-04-29", "0"},
		{"2025-04-29", "2025-04-30", "2"}, // the short first period
		{"2025-04-30", "2025-10-29", "0"},
		{"2025-10-29", "2025-10-30", "4"}, // no end-of-month rule
		{"2020-01-01", "2030-01-01", "10"},
		{"2026-04-30", "2030-01-01", "0"},
	} {
		assert.Equal(t, c[2], New(terms).Coupons(date(c[0]), date(c[1])).String(), c)
	}
	terms.Discount = true
	assert.True(t, New(terms).Coupons(1, terms.Maturity).IsZero())
	assert.True(t, New(terms).Accrued(terms.Maturity-9).IsZero())
}

func TestShapesAreBounded(t *testing.T) {
	for maturity := date("2032-01-01"); maturity < date("2033-01-01"); maturity++ {
		for _, count := range dayCounts {
			for _, frequency := range []int{1, 2, 3, 4, 6, 12} {
				s := New(Terms{Maturity: maturity, Issue: maturity - 1900, Frequency: frequency, DayCount: count})
				require.LessOrEqual(t, len(s.shapes), maxShapes)
			}
		}
	}
}

// Each true yield is from a bisection in 60-digit decimals, written apart in Python. Each pinned
// one is what every processor must give, digit for digit.
func TestYieldIsTrueAndPinned(t *testing.T) {
	for _, c := range []struct {
		count                                            events.DayCount
		frequency                                        int
		rate, issue, maturity, day, clean, truth, pinned string
	}{
		{"30E/360", 2, "10.7", "2023-06-15", "2029-06-15", "2026-05-12", "108.3926", "7.597583684796715", "7.597583684797"},
		{"30/360", 4, "7", "2024-01-20", "2054-08-31", "2024-02-24", "61.25", "11.653999418937224", "11.653999418937"},
		{"ACT/365", 12, "12.5", "2023-03-31", "2033-03-31", "2023-05-30", "90.6988", "14.263159618477266", "14.263159618477"},
		{"ACT/ACT", 1, "9", "2024-01-20", "2029-06-15", "2024-04-02", "188.7788", "-5.347663761529978", "-5.34766376153"},
		{"ACT/365", 1, "8", "2020-06-15", "2025-06-15", "2025-06-14", "99.99", "11.392110012985857", "11.392110012987"},
		{"30E/360", 2, "8", "2020-06-15", "2025-06-15", "2025-06-12", "70", "155816386109.940856906637985", "155816386109.940064"},
		{"30E/360", 2, "8", "2020-06-15", "2025-06-15", "2025-06-12", "10000", "-200.000000000000000", "-200"},
		{"30E/360", 2, "8", "2020-03-31", "2030-03-31", "2025-03-30", "0.001", "800000.000000000000000", "800000.000000000256"},
		{"ACT/365", 2, "8", "2025-01-10", "2030-03-31", "2025-01-03", "99.1234567890123456789", "8.177680308986021", "8.177680308986"},
	} {
		s := New(Terms{Maturity: date(c.maturity), Issue: date(c.issue), Rate: dec(c.rate), Frequency: c.frequency, DayCount: c.count})
		got, ok := nominalYield(s, date(c.day), dec(c.clean))
		require.True(t, ok, c)
		tolerance := decimal.Max(dec("100"), dec(c.truth)).Shift(-12)
		assert.True(t, got.Sub(dec(c.truth)).Abs().LessThan(tolerance), "%v: %s", c, got)
		assert.Equal(t, c.pinned, got.String())
	}
}

// cleanPrice discounts each payment by itself, with the standard library's powers.
func cleanPrice(s *Schedule, day events.Date, percent float64) float64 {
	n := s.remaining(day)
	p, elapsed := s.period(n-1, day)
	f := s.inPeriods(1, 1)
	t, price := -float64(elapsed)/float64(p.yearDays), -s.Accrued(day).InexactFloat64()
	for i := n - 1; i >= 0; i-- {
		p = &s.shapes[s.shapeOf[i]]
		t += float64(p.days) / float64(p.yearDays)
		price += p.coupon.InexactFloat64() / math.Pow(1+percent/100/f, f*t)
	}
	return price + 100/math.Pow(1+percent/100/f, f*t)
}

func randomBond(r *rand.Rand) *Schedule {
	maturity := date("2060-01-01") + events.Date(r.IntN(1461))
	return New(Terms{
		Maturity: maturity, Issue: maturity - 12000, Rate: decimal.New(r.Int64N(30), 0),
		Frequency: []int{1, 2, 3, 4, 6, 12}[r.IntN(6)], DayCount: dayCounts[r.IntN(4)],
	})
}

func TestYieldToPriceAndBack(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		s := randomBond(r)
		day, want := s.terms.Maturity-events.Date(5+r.IntN([]int{60, 11000}[r.IntN(2)])), r.Float64()*70-10
		got, ok := nominalYield(s, day, decimal.NewFromFloat(cleanPrice(s, day, want)))
		require.True(t, ok)
		require.InDelta(t, want, got.InexactFloat64(), 1e-10, "%+v on %s", s.terms, day)
	}
}

func TestYieldFallsAsAbsurdPricesRise(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		s := randomBond(r)
		day := s.terms.Maturity - events.Date(2+r.IntN([]int{5, 400, 11000}[r.IntN(3)]))
		last, found := decimal.NewFromInt(maxYield), false
		for power := int32(-12); power <= 30; power++ {
			got, ok := nominalYield(s, day, decimal.New(1, power))
			require.True(t, ok || !found && power < 2, "%+v on %s at 1e%d", s.terms, day, power)
			if ok {
				require.True(t, got.LessThanOrEqual(last.Add(last.Abs().Shift(-12))))
				last, found = got, true
			}
		}
	}
}

func TestNoYield(t *testing.T) {
	for _, discount := range []bool{false, true} {
		s := New(Terms{Maturity: date("2025-03-31"), Rate: dec("8"), Discount: discount})
		for _, c := range [][2]string{
			{"2025-03-31", "99"}, {"2025-04-01", "99"},
			{"2025-03-30", "99"}, // no time by 30E/360
			{"2025-03-29", "1e-12"}, {"2024-09-30", "0"},
		} {
			_, ok := nominalYield(s, date(c[0]), dec(c[1]))
			assert.False(t, ok, c)
		}
	}
}

// A bond with five to ten years left, over five years.
func BenchmarkBond(b *testing.B) {
	first, price := date("2025-01-01"), dec("96.1234")
	for _, count := range []events.DayCount{events.Thirty360E, events.Actual365} {
		terms := Terms{Maturity: date("2035-06-15"), Rate: dec("10.7"), DayCount: count}
		s := New(terms)
		for name, call := range map[string]func(events.Date){
			"New":     func(events.Date) { New(terms) },
			"Accrued": func(day events.Date) { s.Accrued(day) },
			"Yield":   func(day events.Date) { nominalYield(s, day, price) },
		} {
			b.Run(name+"/"+string(count), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					call(first + events.Date(i%1826))
				}
			})
		}
	}
}
