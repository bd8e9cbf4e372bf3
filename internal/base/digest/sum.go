package digest

import (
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

// addAlike is add for a term with the sum's own places, and small enough to be inlined.
func (s *sum) addAlike(term fixed) bool {
	units := s.units + term.units
	if !term.fits || term.places != s.places || units < s.units {
		return false
	}
	s.units = units
	return true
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

func (s *sum) addLarge(term decimal.Decimal) { s.large = s.large.Add(term) }

func (s *sum) amount() Amount {
	digits := strconv.FormatUint(s.units, 10)
	if point := len(digits) - int(s.places); point > 0 && s.large.IsZero() {
		return Amount(digits[:point] + strings.TrimSuffix("."+strings.TrimRight(digits[point:], "0"), "."))
	}
	return amountOf(decimal.NewFromUint64(s.units).Shift(-s.places).Add(s.large))
}
