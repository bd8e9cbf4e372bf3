package digest

import "github.com/indexledger/indexledger/events"

// Summing trades is most of what verifying a log costs. This file does it for the ordinary line, in one pass
// over its bytes: a continuous trade with plain ASCII names and short numbers. It takes nothing that
// [events.Decode] would refuse or read otherwise, and leaves every other line to that.

// addLine adds the trade on the first line of a text that ends with a line feed, and returns that line's
// length. It returns zero, and adds nothing, unless the line is an ordinary one. Midnight starts the market
// date in UTC, in Unix seconds.
func (b *Builder) addLine(offset, midnight int64, text string) int {
	const method, day, maxLine = "\t" + string(events.Continuous), 24 * 60 * 60, 128 // no name is then too long
	idEnd, _ := scanName(text, 0)
	if text[idEnd] != '\t' {
		return 0
	}
	timeEnd, seconds, nanos := b.clock.scan(text, idEnd+1)
	if text[timeEnd] != '\t' || seconds <= midnight-day || seconds >= midnight+2*day || seconds <= 0 {
		return 0
	}
	symbolEnd, symbol := scanName(text, timeEnd+1)
	if text[symbolEnd] != '\t' || symbolEnd == timeEnd+1 {
		return 0
	}
	priceEnd, price := scanNumber(text, symbolEnd+1)
	if text[priceEnd] != '\t' || !price.fits {
		return 0
	}
	quantityEnd, quantity := scanNumber(text, priceEnd+1)
	end := quantityEnd + len(method)
	if !quantity.fits || end >= len(text) || text[quantityEnd:end] != method {
		return 0
	}
	var firms [2]string
	packed := [2]uint64{1, 1}
	for i := 0; i < len(firms) && text[end] == '\t'; i++ {
		start := end + 1
		end, packed[i] = scanName(text, start)
		firms[i] = text[start:end]
	}
	if text[end] != '\n' || text[end-1] == '\t' || end > maxLine {
		return 0
	}
	r := &b.symbol(b.symbols.numberPacked(text[timeEnd+1:symbolEnd], symbol)).continuous
	trade := Last{seconds*1e9 + nanos, text[:idEnd], events.Number(text[symbolEnd+1 : priceEnd]), offset}
	b.count(r, &trade, events.Number(text[priceEnd+1:quantityEnd]), price, quantity)
	r.note(b.firms.numberPacked(firms[0], packed[0]))
	r.note(b.firms.numberPacked(firms[1], packed[1]))
	return end + 1
}

// scanName passes visible ASCII characters, and packs them as a [numbering] does.
func scanName(text string, at int) (end int, packed uint64) {
	for packed = 1; text[at]-'!' <= '~'-'!'; at++ {
		packed = packed<<8 | uint64(text[at])
	}
	return at, packed
}

// scanDigits passes digits, and writes them after those of a number.
func scanDigits(text string, at int, n uint64) (end int, _ uint64) {
	for ; text[at]-'0' <= 9; at++ {
		n = n*10 + uint64(text[at]-'0')
	}
	return at, n
}

// A clock reads the times of trades. It remembers the first digits of the last, which seldom change.
type clock struct {
	digits string
	value  uint64
}

// scan passes Unix seconds with any fraction. The seconds are zero unless they are in canonical form.
func (c *clock) scan(text string, at int) (end int, seconds, nanos int64) {
	const remembered, maxDigits, maxPlaces = 8, 10, 9
	if at+remembered >= len(text) {
		return at, 0, 0
	}
	if first := text[at : at+remembered]; len(c.digits) != remembered || first != c.digits[:remembered] {
		end, value := scanDigits(first+"\t", 0, 0)
		if end != remembered {
			return at, 0, 0
		}
		c.digits, c.value = first, value
	}
	point, whole := scanDigits(text, at+remembered, c.value)
	if point-at > maxDigits || text[at] == '0' {
		return point, 0, 0
	}
	if text[point] != '.' {
		return point, int64(whole), 0
	}
	end, fraction := scanDigits(text, point+1, 0)
	if places := end - point - 1; places > 0 && places <= maxPlaces && text[end-1] != '0' {
		return end, int64(whole), int64(fraction * powersOfTen[maxPlaces-places])
	}
	return end, 0, 0
}

// scanNumber passes a number. It does not fit unless it is short, above zero and in canonical form.
func scanNumber(text string, at int) (end int, f fixed) {
	const maxLength = 19
	end, f.units = scanDigits(text, at, 0)
	canonical := end == at+1 || end > at && text[at] != '0'
	if point := end; text[point] == '.' {
		end, f.units = scanDigits(text, point+1, f.units)
		f.places, canonical = int32(end-point-1), canonical && end > point+1 && text[end-1] != '0'
	}
	f.fits = canonical && f.units != 0 && end-at <= maxLength
	return end, f
}
