package events

import (
	"math/bits"
	"slices"
	"time"
)

// decodeQuickly reads the ordinary line of a trade: short, valid, and plain ASCII. It reports false for
// any other, which the codec then reads or refuses. This way takes half the
// time, because it looks at each byte once and eight at a time.
func (e *Trade) decodeQuickly(day Date, line string) bool {
	var f [8]string // in the order of [Trade.fields]
	if len(line) > maxNameBytes || !splitPlain(line, &f) {
		return false
	}
	seconds, nanos, ok := parseInstant(f[1])
	price, quantity, method := Number(f[3]), Number(f[4]), Method(f[5])
	if !ok || !day.inRange() || !day.covers(seconds) || f[2] == "" || !price.positive() || !quantity.positive() ||
		method != Continuous && !slices.Contains(methods, method) {
		return false
	}
	e.Date, e.ID, e.Time, e.Symbol = day, f[0], time.Unix(seconds, nanos).UTC(), f[2]
	e.Price, e.Quantity, e.Method, e.Buyer, e.Seller = price, quantity, method, f[6], f[7]
	return true
}

// encodeQuickly writes the line of an ordinary trade. It reports false for any other, which the codec then
// writes or refuses.
func (e *Trade) encodeQuickly(dst []byte) ([]byte, bool) {
	seconds := e.Time.Unix()
	if !e.Date.inRange() || !e.Date.covers(seconds) || seconds < 0 || e.Symbol == "" || !e.Price.positive() || !e.Quantity.positive() ||
		e.Method != Continuous || !plainName(e.ID) || !plainName(e.Symbol) || !plainName(e.Buyer) || !plainName(e.Seller) {
		return nil, false
	}
	dst = append(appendInstant(append(append(dst, e.ID...), '\t'), e.Time), '\t')
	dst = append(append(dst, e.Symbol...), '\t')
	dst = append(append(dst, e.Price...), '\t')
	dst = append(append(dst, e.Quantity...), "\t"+Continuous...)
	if e.Buyer != "" || e.Seller != "" {
		dst = append(append(dst, '\t'), e.Buyer...)
	}
	if e.Seller != "" {
		dst = append(append(dst, '\t'), e.Seller...)
	}
	return dst, true
}

// plainName reports whether a name is short enough, and has only visible ASCII characters.
func plainName(name string) bool {
	for i := range len(name) {
		if name[i]-'!' > '~'-'!' {
			return false
		}
	}
	return len(name) <= maxNameBytes
}

func (n Number) positive() bool { return n.canonical() && n[0] != '-' && n != "0" }

// splitPlain cuts a line at its tabs. It reports false if the line has more fields than there is room
// for, or any byte but a tab or a visible ASCII character.
func splitPlain(line string, fields *[8]string) bool {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	if len(line) < 8 {
		return false
	}
	n, start := 0, 0
	for next := 0; next < len(line); next += 8 {
		at := min(next, len(line)-8) // the last word overlaps the one before
		w := word(line[at : at+8])
		// While no byte has its high bit, adding to all of them at once cannot carry between them.
		tabs := ^((w ^ '\t'*ones) + 0x7F*ones) & highs
		visible := (w + (0x80-'!')*ones) &^ (w + ones) & highs
		if w&highs != 0 || tabs|visible != highs {
			return false
		}
		for tabs >>= 8 * (next - at); tabs != 0; tabs &= tabs - 1 {
			if n == len(fields)-1 {
				return false
			}
			end := next + bits.TrailingZeros64(tabs)/8
			fields[n], n, start = line[start:end], n+1, end+1
		}
	}
	fields[n] = line[start:]
	return true
}

// word compiles to one load.
func word(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}
