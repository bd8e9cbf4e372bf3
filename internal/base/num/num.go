// Package num is the one place where decimals are divided, and thus the one place where digits are lost.
//
// The decimal package's own Div rounds to a global number of places, which is too few for a small
// factor and can be changed by any other package of the program.
package num

import (
	"math/big"
	"sync"

	"github.com/shopspring/decimal"
)

// Digits is the least number of significant digits that [Div] keeps.
const Digits = 40

// settledDigits is enough below [Digits] that the error of a few divisions cannot reach it, and
// above the 28 that the calculation promises.
const settledDigits = 32

// Constants that many calculations need.
var (
	One     = decimal.NewFromInt(1)
	Hundred = decimal.NewFromInt(100)
	Half    = decimal.New(5, -1)
)

// Div returns a / b: exactly if that has a few digits, else to at least [Digits] significant ones.
// It panics if b is zero.
func Div(a, b decimal.Decimal) decimal.Decimal {
	const shortPlaces = 8 // an exact quotient is kept short, since all that follows from it is then cheaper
	places := Digits - magnitude(a) + magnitude(b)
	long, exact := divide(a, b, places)
	if exact || places < shortPlaces {
		if short, exact := divide(a, b, shortPlaces); exact {
			return short
		}
	}
	return long
}

// Quotient returns a / b rounded half away from zero to the given places. What equals a half in its
// first 29 digits is one: a and b may rest on earlier quotients, and a 1:3 split must not tip a level.
func Quotient(a, b decimal.Decimal, places int32) decimal.Decimal {
	const trustedDigits = 29
	if trusted := trustedDigits - magnitude(a) + magnitude(b); trusted > places+2 {
		a, _ = divide(a, b, trusted)
		b = One
	}
	rounded, _ := divide(a, b, places)
	return rounded
}

// divide returns a / b rounded once, and reports whether nothing was rounded away.
func divide(a, b decimal.Decimal, places int32) (quotient decimal.Decimal, exact bool) {
	x, y := a.Coefficient(), b.Coefficient()
	var scaled, q, rest big.Int
	if shift := a.Exponent() - b.Exponent() + places; shift >= 0 {
		x = scaled.Mul(x, powerOfTen(shift))
	} else {
		y = scaled.Mul(y, powerOfTen(-shift))
	}
	q.QuoRem(x, y, &rest)
	if rest.Lsh(&rest, 1).CmpAbs(y) >= 0 {
		q.Add(&q, big.NewInt(int64(a.Sign()*b.Sign())))
	}
	return decimal.NewFromBigInt(&q, -places), rest.Sign() == 0
}

// Scale returns x × a / b.
func Scale(x, a, b decimal.Decimal) decimal.Decimal { return Div(x.Mul(a), b) }

// Ratio returns a / b, settled for comparing with a threshold.
func Ratio(a, b decimal.Decimal) decimal.Decimal { return Settle(Div(a, b)) }

// Some returns d as a figure that is present.
func Some(d decimal.Decimal) decimal.NullDecimal { return decimal.NewNullDecimal(d) }

// Same reports whether two figures are equal, or both absent.
func Same(a, b decimal.NullDecimal) bool {
	return a.Valid == b.Valid && (!a.Valid || a.Decimal.Equal(b.Decimal))
}

// Settle drops the last digits of a figure that rests on earlier quotients, so that what is exactly
// 5% in fractions is still exactly 5% after a 1:3 split, and meets a threshold as it should.
func Settle(d decimal.Decimal) decimal.Decimal { return Significant(d, settledDigits) }

// Significant rounds d to that many significant digits, if it has more.
func Significant(d decimal.Decimal, digits int32) decimal.Decimal {
	if places := digits - magnitude(d); places < -d.Exponent() {
		return d.Round(places)
	}
	return d
}

// magnitude is the number of digits before the point, or minus the number of zeros after it.
func magnitude(d decimal.Decimal) int32 { return int32(d.NumDigits()) + d.Exponent() }

// powerOfTen returns 10ⁿ, which the caller must not change.
func powerOfTen(n int32) *big.Int {
	if powers := smallPowers(); int(n) < len(powers) {
		return &powers[n]
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

var smallPowers = sync.OnceValue(func() []big.Int {
	powers, ten := make([]big.Int, 256), big.NewInt(10)
	powers[0].SetInt64(1)
	for n := 1; n < len(powers); n++ {
		powers[n].Mul(&powers[n-1], ten)
	}
	return powers
})
