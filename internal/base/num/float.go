package num

import (
	"math"
	"strconv"

	"github.com/shopspring/decimal"
)

// A yield or a statistic must have the same bits on every processor. IEEE 754 promises that of + − × ÷, but
// math.Exp and math.Log differ by architecture, and the compiler may fuse x*y + z into one rounding
// unless the product is converted. So this package has its own Exp and Log, and it and its callers write
// each product as float64(x * y).

// ln 2 in two parts, of which the first is short enough to multiply by an exponent exactly.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// Exp returns eˣ, as 2ᵏ × eʳ with |r| ≤ ½ ln 2, by Taylor's series.
func Exp(x float64) float64 {
	const outOfRange = 800 // gives zero or infinity
	x = max(-outOfRange, min(x, outOfRange))
	k := math.Round(float64(x * math.Log2E))
	r := x - float64(k*ln2High) - float64(k*ln2Low)
	tail := series(r, []float64{
		1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880,
		1. / 3628800, 1. / 39916800, 1. / 479001600, 1. / 6227020800,
	})
	power := 1 + (r + float64(float64(r*r)*tail))
	if k == 0 {
		return power
	}
	return math.Ldexp(power, int(k))
}

// Log returns ln x, for a finite x above zero. With x = 2ᵏ × m and m near 1, ln m is
// 2 artanh z = 2 (z + z³/3 + z⁵/5 + …), where z = (m − 1) / (m + 1).
func Log(x float64) float64 {
	m, k := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, k = m+m, k-1
	}
	z := (m - 1) / (m + 1)
	square := float64(z * z)
	tail := series(square, []float64{1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19, 1. / 21})
	half := z + float64(float64(z*square)*tail)
	return float64(float64(k)*ln2High) + (half + half + float64(float64(k)*ln2Low))
}

// series returns c[0] + c[1]x + c[2]x² + …, for an even number of terms. It sums the even and the
// odd powers apart, which a processor can do side by side.
func series(x float64, c []float64) float64 {
	square, even, odd := float64(x*x), 0.0, 0.0
	for i := len(c) - 2; i >= 0; i -= 2 {
		even, odd = float64(even*square)+c[i], float64(odd*square)+c[i+1]
	}
	return even + float64(odd*x)
}

// ToFloat returns the float nearest to d.
func ToFloat(d decimal.Decimal) float64 {
	const exactDigits, exactPowers = 15, 22
	if places := -int(d.Exponent()); places >= 0 && places <= exactPowers && d.NumDigits() <= exactDigits {
		return float64(d.CoefficientInt64()) / math.Pow10(places) // both are exact, so there is one rounding
	}
	// Out of range, it is an infinity.
	f, _ := strconv.ParseFloat(d.String(), 64)
	return f
}

// FromFloat rounds a finite f to the given places, or to fewer if it would have more than 18 digits.
func FromFloat(f float64, places int) decimal.Decimal {
	for {
		if scaled := float64(f * math.Pow10(places)); math.Abs(scaled) < 1e18 {
			return decimal.New(int64(math.Round(scaled)), int32(-places))
		}
		places--
	}
}
