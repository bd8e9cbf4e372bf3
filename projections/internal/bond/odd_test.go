package bond

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

func TestCouponDates(t *testing.T) {
	for name, c := range map[string]struct {
		terms Terms
		want  string // the issue, then each coupon date
	}{
		"long first, short last": {
			Terms{Issue: date("2024-01-10"), FirstCoupon: date("2024-08-31"), Maturity: date("2025-10-15")},
			"2024-01-10 2024-08-31 2025-02-28 2025-08-31 2025-10-15",
		},
		"a first coupon without an issue date": {
			Terms{FirstCoupon: date("2024-06-15"), Maturity: date("2024-12-15")}, "2023-12-15 2024-06-15 2024-12-15",
		},
		"one coupon, at maturity": {
			Terms{Issue: date("2023-01-10"), FirstCoupon: date("2024-06-15"), Maturity: date("2024-06-15")}, "2023-01-10 2024-06-15",
		},
		"month ends, back from the maturity": {
			Terms{Issue: date("2024-02-01"), Maturity: date("2025-02-28"), EndOfMonth: true}, "2024-02-01 2024-02-29 2024-08-31 2025-02-28",
		},
		"month ends, forward from the first coupon": {
			Terms{Issue: date("2024-02-01"), FirstCoupon: date("2024-04-30"), Maturity: date("2024-11-15"), Frequency: 4, EndOfMonth: true},
			"2024-02-01 2024-04-30 2024-07-31 2024-10-31 2024-11-15",
		},
		"the rule asks for a last day": {
			Terms{Issue: date("2024-02-01"), Maturity: date("2025-01-30"), EndOfMonth: true}, "2024-02-01 2024-07-30 2025-01-30",
		},
		"days, back": {
			Terms{Issue: date("2024-01-01"), Maturity: date("2025-02-05"), CouponDays: 182}, "2024-01-01 2024-02-07 2024-08-07 2025-02-05",
		},
		"days, forward": {
			Terms{Issue: date("2023-10-01"), FirstCoupon: date("2024-02-07"), Maturity: date("2024-06-01"), CouponDays: 91},
			"2023-10-01 2024-02-07 2024-05-08 2024-06-01",
		},
	} {
		var got []string
		for _, d := range slices.Backward(New(c.terms).dates) {
			got = append(got, d.String())
		}
		assert.Equal(t, c.want, strings.Join(got, " "), name)
	}
}

// The periods are those of the examples in ISDA's memorandum on the Actual/Actual day count.
func TestOddPeriodsUnderICMA(t *testing.T) {
	long := New(Terms{Issue: date("2002-08-15"), FirstCoupon: date("2003-07-15"), Maturity: date("2004-01-15"), Rate: dec("10"), DayCount: events.ActualICMA})
	assert.Equal(t, "9.157609", long.Coupons(1, date("2003-07-15")).StringFixed(6), "153/(2 × 184) + 181/(2 × 181)")
	assert.Equal(t, "0.842391", long.Accrued(date("2002-09-15")).StringFixed(6), "31/(2 × 184)")
	assert.Equal(t, "5.013962", long.Accrued(date("2003-02-15")).StringFixed(6), "153/(2 × 184) + 31/(2 × 181)")
	assert.True(t, long.Accrued(date("2002-08-01")).IsZero())

	short := New(Terms{Issue: date("1999-07-30"), FirstCoupon: date("2000-01-30"), Maturity: date("2000-06-30"), Rate: dec("10"), DayCount: events.ActualICMA})
	assert.Equal(t, "4.175824", short.Coupons(date("2000-01-30"), date("2000-06-30")).StringFixed(6), "152/(2 × 182)")
}

func TestAccruedOverActualDays(t *testing.T) {
	for count, want := range map[events.DayCount]string{events.Actual360: "0.730000", events.Actual365: "0.720000", events.ActualICMA: "0.720000"} {
		s := New(Terms{Maturity: date("2025-02-05"), Rate: dec("7.3"), CouponDays: 182, DayCount: count})
		assert.Equal(t, want, s.Accrued(date("2024-08-07")+36).StringFixed(6), count)
	}
}

func TestAnalyticsByHand(t *testing.T) {
	// 10 in a year and 110 in two, at par: (1 × 10/1.1 + 2 × 110/1.21) / 100 = 21/11.
	s := New(Terms{Maturity: date("2027-03-01"), Rate: dec("10"), Frequency: 1})
	for _, basis := range []Basis{Nominal, Effective} {
		a, ok := s.Analyse(date("2025-03-01"), dec("100"), basis)
		require.True(t, ok)
		assert.Equal(t, "10", a.Yield.String())
		assert.InDelta(t, 21./11, a.Duration, 1e-13)
		assert.InDelta(t, 21./11/1.1, a.ModifiedDuration, 1e-13)

		a, _ = New(Terms{Maturity: date("2024-03-14"), Discount: true, DayCount: events.Actual365}).Analyse(date("2024-01-01"), dec("80"), basis)
		assert.Equal(t, "125", a.Yield.String(), "a quarter gained in 73 days, a fifth of 365")
		assert.InDelta(t, 0.2, a.Duration, 1e-15)
		assert.InDelta(t, 0.2/1.25, a.ModifiedDuration, 1e-15)
	}

	// 2% every 73 days is five times 2% nominal, and 1.02⁵ − 1 effective.
	s = New(Terms{Maturity: date("2027-03-01"), Rate: dec("10"), CouponDays: 73, DayCount: events.Actual365})
	for basis, want := range map[Basis]string{Nominal: "10", Effective: "10.40808032"} {
		a, _ := s.Analyse(date("2027-03-01")-730, dec("100"), basis)
		assert.Equal(t, want, a.Yield.String())
	}
}

// By a 30-day count the coupon of the 31st is due at once on the 30th: (0 × 10 + 1 × 10/1.1 + 2 × 110/1.21) / 110.
func TestACouponThatIsDueAtOnceShortensTheDuration(t *testing.T) {
	a, ok := New(Terms{Maturity: date("2027-01-31"), Rate: dec("10"), Frequency: 1}).Analyse(date("2025-01-30"), dec("100"), Nominal)
	require.True(t, ok)
	assert.InDelta(t, 110, a.Dirty, 1e-13)
	assert.InDelta(t, 21./11/1.1, a.Duration, 1e-13)
}

func randomOddBond(r *rand.Rand) *Schedule {
	issue := date("2024-01-01") + events.Date(r.IntN(1461))
	terms := Terms{
		Issue: issue, Maturity: issue + events.Date(900+r.IntN(4000)), Rate: decimal.New(1+r.Int64N(30), 0),
		DayCount: append(dayCounts, events.Actual360)[r.IntN(5)],
	}
	if r.IntN(3) > 0 {
		terms.FirstCoupon = issue + events.Date(1+r.IntN(900))
	}
	if r.IntN(3) == 0 {
		terms.CouponDays = 7 + r.IntN(400)
	} else {
		terms.Frequency, terms.EndOfMonth = []int{1, 2, 3, 4, 6, 12}[r.IntN(6)], r.IntN(2) == 0
	}
	return New(terms)
}

func TestEffectiveYieldToPriceAndBack(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for range 1000 {
		s := randomOddBond(r)
		require.LessOrEqual(t, len(s.shapes), maxShapes)
		day, y := s.terms.Issue+events.Date(r.IntN(890)), r.Float64()*0.5-0.05
		var dirty, moment float64
		for i, paid := range s.dates[:s.remaining(day)] {
			payment, years := s.Coupons(paid-1, paid).InexactFloat64(), float64(paid-day)/365
			if i == 0 {
				payment += 100
			}
			dirty, moment = dirty+payment/math.Pow(1+y, years), moment+years*payment/math.Pow(1+y, years)
		}
		a, ok := s.Analyse(day, decimal.NewFromFloat(dirty).Sub(s.Accrued(day)), Effective)
		require.True(t, ok)
		require.InDelta(t, 100*y, a.Yield.InexactFloat64(), 1e-10, "%+v on %s", s.terms, day)
		require.InDelta(t, moment/dirty, a.Duration, 1e-10)
	}
}

// Modified duration is the slope of the dirty price against the yield, as a part of that price.
func TestModifiedDurationIsTheSlope(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	for range 1000 {
		s, basis := randomOddBond(r), Basis(r.IntN(2))
		day, clean, nudge := s.terms.Issue+events.Date(r.IntN(800)), decimal.New(80+r.Int64N(40), 0), dec("0.001")
		at, _ := s.Analyse(day, clean, basis)
		below, _ := s.Analyse(day, clean.Sub(nudge), basis)
		above, _ := s.Analyse(day, clean.Add(nudge), basis)
		require.InEpsilon(t, 0.002/at.Dirty/below.Yield.Sub(above.Yield).Shift(-2).InexactFloat64(), at.ModifiedDuration, 1e-6, "%+v on %s", s.terms, day)
	}
}
