package digest

import (
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// A fixed is a number that is not negative, as units × 10^-places, if it fits. A decimal costs
// hundreds of nanoseconds a trade, and this a few.
type fixed struct {
	units  uint64
	places int32
	fits   bool
}

func fixedOf(n events.Number) fixed {
	const maxLength = 19 // digits that always fit
	f := fixed{fits: len(n) <= maxLength}
	for i := 0; f.fits && i < len(n); i++ {
		if n[i] == '.' {
			f.places = int32(len(n) - 1 - i)
		} else {
			f.units = f.units*10 + uint64(n[i]-'0')
		}
	}
	return f
}

func (f fixed) times(g fixed) fixed {
	high, low := bits.Mul64(f.units, g.units)
	return fixed{low, f.places + g.places, f.fits && g.fits && high == 0}
}

func (f fixed) widened(places int32) fixed {
	for f.fits && f.places < places {
		f = f.times(fixed{10, 1, true})
	}
	return f
}

var powersOfTen = [...]uint64{1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9}

// A sum is exact: what does not fit its integer goes to its decimal.
type sum struct {
	units  uint64
	places int32
	large  decimal.Decimal
}

// add reports false, and changes nothing, if the term or the total does not fit.
func (s *sum) add(term fixed) bool {
	total := fixed{s.units, s.places, true}
	if short := s.places - term.places; short >= 0 && int(short) < len(powersOfTen) { // as for nearly every trade
		term = term.times(fixed{powersOfTen[short], short, true})
	} else {
		total, term = total.widened(term.places), term.widened(s.places)
	}
	units, carry := bits.Add64(total.units, term.units, 0)
	if !total.fits || !term.fits || carry != 0 {
		return false
	}
	s.units, s.places = units, total.places
	return true
}

// addWide adds a number of 128 bits, in units of 10^-places.
func (s *sum) addWide(high, low uint64, places int32) {
	for ; places > 0; places-- { // trailing zeros would keep most sums from fitting
		quotient, remainder := bits.Div64(high%10, low, 10)
		if remainder != 0 {
			break
		}
		high, low = high/10, quotient
	}
	if !s.add(fixed{low, places, high == 0}) {
		units := new(big.Int).SetUint64(high)
		s.addLarge(decimal.NewFromBigInt(units.Lsh(units, 64).Add(units, new(big.Int).SetUint64(low)), -places))
	}
}

func (s *sum) addLarge(term decimal.Decimal) { s.large = s.large.Add(term) }

func (s *sum) amount() Amount {
	digits := strconv.FormatUint(s.units, 10)
	if point := len(digits) - int(s.places); point > 0 && s.large.IsZero() {
		return Amount(digits[:point] + strings.TrimSuffix("."+strings.TrimRight(digits[point:], "0"), "."))
	}
	return amountOf(decimal.NewFromUint64(s.units).Shift(-s.places).Add(s.large))
}
