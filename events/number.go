package events

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// A Number is an exact decimal in its one canonical spelling: an optional minus sign, digits without
// leading zeros, and a fraction without trailing zeros. Equal numbers are thus equal strings. The
// empty Number means "not given".
type Number string

// maxDigits bounds a number on each side of its point. The bound is checked before any arithmetic,
// because a dozen characters such as 1E1000000000 would otherwise take hundreds of megabytes.
const maxDigits = 30

// ParseNumber reads a decimal such as 12.50, -3 or 1.5E9, with at most 30 digits on each side of the
// point.
func ParseNumber(text string) (Number, error) {
	if Number(text).canonical() {
		return Number(text), nil
	}
	mantissa, exponent, scientific := text, "", false
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		mantissa, exponent, scientific = text[:i], text[i+1:], true
	}
	mantissa, negative := strings.CutPrefix(mantissa, "-")
	if !negative {
		mantissa = strings.TrimPrefix(mantissa, "+")
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	if whole == "" && fraction == "" || !allDigits(whole) || !allDigits(fraction) {
		return "", fmt.Errorf("%.40q is not a number", text)
	}
	if scientific {
		shift, err := strconv.Atoi(exponent)
		if err != nil || shift < -2*maxDigits || shift > 2*maxDigits {
			return "", fmt.Errorf("%.40q is not a number with an exponent from %d to %d", text, -2*maxDigits, 2*maxDigits)
		}
		padding := strings.Repeat("0", 2*maxDigits)
		digits, point := padding+whole+fraction+padding, len(padding)+len(whole)+shift
		whole, fraction = digits[:point], digits[point:]
	}
	whole, fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	if len(whole) > maxDigits || len(fraction) > maxDigits {
		return "", fmt.Errorf("%.40q has more than %d digits before or after its point", text, maxDigits)
	}
	return spell(negative, whole, fraction), nil
}

func spell(negative bool, whole, fraction string) Number {
	if whole == "" && fraction == "" {
		return "0"
	}
	if whole == "" {
		whole = "0"
	}
	if negative {
		whole = "-" + whole
	}
	if fraction == "" {
		return Number(whole)
	}
	return Number(whole + "." + fraction)
}

// NumberOf returns d as a Number.
func NumberOf(d decimal.Decimal) Number {
	// Unlike String, StringFixed does not depend on the decimal package's global settings.
	text := d.StringFixed(max(0, -d.Exponent()))
	if strings.Contains(text, ".") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return Number(text)
}

// Decimal returns the number's value. It is zero if the number is not given, or is not one that
// [Validate] would pass.
func (n Number) Decimal() decimal.Decimal {
	if !n.canonical() {
		return decimal.Zero
	}
	return decimal.RequireFromString(string(n))
}

func (n Number) canonical() bool {
	s := string(n)
	if s != "" && s[0] == '-' {
		s = s[1:]
	}
	point := 0
	for point < len(s) && s[point]-'0' <= 9 {
		point++
	}
	if point == 0 || point > maxDigits || point > 1 && s[0] == '0' {
		return false
	}
	if point == len(s) {
		return n != "-0"
	}
	fraction := s[point+1:]
	return s[point] == '.' && fraction != "" && len(fraction) <= maxDigits &&
		fraction[len(fraction)-1] != '0' && allDigits(fraction)
}

func allDigits(s string) bool {
	for i := range len(s) {
		if s[i]-'0' > 9 {
			return false
		}
	}
	return true
}
