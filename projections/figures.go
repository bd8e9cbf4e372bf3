package projections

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
	fractionPlaces = 10
)

// readable returns d to 18 significant digits, without trailing zeros.
func readable(d decimal.Decimal) decimal.Decimal {
	return decimal.RequireFromString(string(events.NumberOf(num.Significant(d, shownDigits))))
}

// money is readable, with at least two places.
func money(d decimal.Decimal) decimal.Decimal { return padded(readable(d), 2) }

// withDigits is readable, with at least 15 significant digits.
func withDigits(d decimal.Decimal) decimal.Decimal {
	d = readable(d)
	return padded(d, divisorDigits-int32(d.NumDigits())-d.Exponent())
}

func padded(d decimal.Decimal, places int32) decimal.Decimal {
	return d.Round(max(places, -d.Exponent()))
}

func fraction(d decimal.Decimal) decimal.Decimal { return num.Settle(d).Round(fractionPlaces) }

func some(d decimal.Decimal) decimal.NullDecimal { return decimal.NewNullDecimal(d) }

// plain prints a figure with the places that it has.
func plain(d decimal.Decimal) string { return d.StringFixed(max(0, -d.Exponent())) }

// percent prints a fraction for a sentence, as 12.35%.
func percent(d decimal.Decimal) string { return string(events.NumberOf(d.Shift(2).Round(2))) + "%" }

// basisPoints returns the change from one figure to another in hundredths of a percent, if there is one.
func basisPoints(from, to decimal.NullDecimal) decimal.NullDecimal {
	if !from.Valid || !to.Valid || from.Decimal.IsZero() {
		return decimal.NullDecimal{}
	}
	return some(num.Quotient(to.Decimal.Sub(from.Decimal).Shift(4), from.Decimal.Abs(), 2))
}

func same(a, b decimal.NullDecimal) bool {
	return a.Valid == b.Valid && (!a.Valid || a.Decimal.Equal(b.Decimal))
}
