package num

import (
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var dec = decimal.RequireFromString

// random returns a decimal other than zero, often at or just below a power of ten.
func random(r *rand.Rand) decimal.Decimal {
	digits := make([]byte, 1+r.IntN([]int{3, 20, 70}[r.IntN(3)]))
	style := r.IntN(5)
	for i := range digits {
		digits[i] = []byte{'0', '9', byte('0' + r.IntN(10))}[min(style, 2)]
	}
	digits[0] = max(digits[0], '1')
	return dec([]string{"", "-"}[r.IntN(2)] + string(digits)).Shift(int32(r.IntN(70) - 55))
}

func TestSumEqualsFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var sum Sum
		want := new(big.Rat)
		for range 20 {
			a, b := random(r), random(r)
			if r.IntN(3) == 0 {
				sum.Add(a)
				want.Add(want, a.Rat())
			} else {
				sum.AddProduct(a, b)
				want.Add(want, new(big.Rat).Mul(a.Rat(), b.Rat()))
			}
			require.Zero(t, want.Cmp(sum.Decimal().Rat()))
		}
	}
}

func TestSumOfNothingAndOfDistantTerms(t *testing.T) {
	var sum Sum
	assert.True(t, sum.Decimal().IsZero())
	sum.AddProduct(decimal.Decimal{}, One)
	sum.Add(One)
	sum.Add(dec("1e-300"))
	assert.Equal(t, "1."+strings.Repeat("0", 299)+"1", sum.Decimal().String())
}

func TestQuotientsEqualFractions(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		a, b := random(r), random(r)
		want := new(big.Rat).Quo(a.Rat(), b.Rat())

		places := r.IntN(45)
		rounded := dec(want.FloatString(places)) // which rounds half away from zero
		require.True(t, rounded.Equal(Quotient(a, b, int32(places))), "%s / %s", a, b)

		got := Div(a, b)
		if got.Rat().Cmp(want) != 0 {
			require.GreaterOrEqual(t, len(got.Abs().Coefficient().String()), Digits, "%s / %s", a, b)
			units := new(big.Rat).Quo(want, decimal.New(1, got.Exponent()).Rat())
			require.Equal(t, units.FloatString(0), got.Coefficient().String(), "%s / %s", a, b)
		}
	}
}

func TestAHalfThatWentThroughThirdsIsStillAHalf(t *testing.T) {
	assert.Equal(t, "1000.02", Quotient(Div(dec("1000.015"), dec("3")).Mul(dec("3")), One, 2).String())
	assert.Equal(t, "4.53", Quotient(Div(dec("452.5"), dec("300")).Mul(dec("3")), One, 2).String())
	assert.Equal(t, "1000", Quotient(dec("1000.004999999999999999999999"), One, 2).String())
}

func TestDivKeepsExactQuotientsShort(t *testing.T) {
	assert.Equal(t, decimal.New(12500000, -8), Div(One, dec("8")))
	assert.Equal(t, "0."+strings.Repeat("6", 39)+"7", Div(dec("2"), dec("3")).String())
	assert.Equal(t, strings.Repeat("3", 50), Div(dec(strings.Repeat("9", 50)), dec("3")).String())
	assert.True(t, Div(decimal.Decimal{}, dec("7")).IsZero())
	assert.Panics(t, func() { Div(One, decimal.Zero) })
}

func TestMagnitudeAtPowersOfTen(t *testing.T) {
	for n := int32(1); n < 400; n++ {
		power := decimal.NewFromBigInt(powerOfTen(n), 0)
		require.Equal(t, n+1, magnitude(power))
		require.Equal(t, n+1, magnitude(power.Neg()))
		require.Equal(t, n, magnitude(power.Sub(One)))
	}
}

func TestSignificant(t *testing.T) {
	for given, want := range map[string]string{
		"1234.5": "1230", "0.0012350": "0.00124", "-0.0012350": "-0.00124", "0.00123499": "0.00123",
		"999.5": "1000", "1000": "1000", "1.2": "1.2", "0": "0",
	} {
		assert.Equal(t, want, Significant(dec(given), 3).String(), given)
	}
	assert.Equal(t, "0.05", Settle(Div(dec("0.05"), dec("3")).Mul(dec("3"))).String())
}

func BenchmarkSum(b *testing.B) {
	prices := []decimal.Decimal{dec("1234.56"), dec("17"), dec("0.125")}
	holdings := []decimal.Decimal{dec("1000000"), Div(dec("1e9"), dec("7")).Mul(dec("123456789.123456789"))}
	b.Run("Sum", func(b *testing.B) {
		var sum Sum
		for i := 0; b.Loop(); i++ {
			sum.AddProduct(prices[i%3], holdings[i%2])
		}
	})
	b.Run("decimal", func(b *testing.B) {
		var sum decimal.Decimal
		for i := 0; b.Loop(); i++ {
			sum = sum.Add(prices[i%3].Mul(holdings[i%2]))
		}
	})
}

func BenchmarkDiv(b *testing.B) {
	x, y := Div(dec("1e15"), dec("7")), dec("123456789.1234")
	b.Run("Div", func(b *testing.B) {
		for b.Loop() {
			Div(x, y)
		}
	})
	b.Run("Quotient", func(b *testing.B) {
		for b.Loop() {
			Quotient(x, y, 2)
		}
	})
	b.Run("Significant", func(b *testing.B) {
		for b.Loop() {
			Significant(x, 32)
		}
	})
}
