// Package display cuts figures down for reading, and puts them in sentences.
package display

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// The calculation carries 40 digits. These functions cut a figure down for reading, and none of
// their results goes back into it.
const (
	shownDigits    = 18
	divisorDigits  = 15
	FractionPlaces = 10
)

// Readable returns d to 18 significant digits, without trailing zeros.
func Readable(d decimal.Decimal) decimal.Decimal {
	return decimal.RequireFromString(string(events.NumberOf(num.Significant(d, shownDigits))))
}

// Money is readable, with at least two places.
func Money(d decimal.Decimal) decimal.Decimal { return Padded(Readable(d), 2) }

// WithDigits is readable, with at least 15 significant digits.
func WithDigits(d decimal.Decimal) decimal.Decimal {
	d = Readable(d)
	return Padded(d, divisorDigits-int32(d.NumDigits())-d.Exponent())
}

// Padded returns d with at least that many places.
func Padded(d decimal.Decimal, places int32) decimal.Decimal {
	return d.Round(max(places, -d.Exponent()))
}

// Fraction returns a weight or a factor to the places that it is read with.
func Fraction(d decimal.Decimal) decimal.Decimal { return num.Settle(d).Round(FractionPlaces) }

// Plain prints a figure with the places that it has.
func Plain(d decimal.Decimal) string { return d.StringFixed(max(0, -d.Exponent())) }

// Percent prints a fraction for a sentence, as 12.35%.
func Percent(d decimal.Decimal) string { return string(events.NumberOf(d.Shift(2).Round(2))) + "%" }

// BasisPoints returns the change from one figure to another in hundredths of a percent, if there is one.
func BasisPoints(from, to decimal.NullDecimal) decimal.NullDecimal {
	if !from.Valid || !to.Valid || from.Decimal.IsZero() {
		return decimal.NullDecimal{}
	}
	return num.Some(num.Quotient(to.Decimal.Sub(from.Decimal).Shift(4), from.Decimal.Abs(), 2))
}

// OrNothing is [Plain] for a figure that may be absent.
func OrNothing(d decimal.NullDecimal) string {
	if !d.Valid {
		return "nothing"
	}
	return Plain(d.Decimal)
}
