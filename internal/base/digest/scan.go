package digest

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A scanner sums the ordinary lines of a batch, which is most of what verifying a log costs. Such a line is a
// continuous trade with plain ASCII names, a whole quantity, and at most seven digits on either side of a
// point. The scanner takes nothing that [events.Decode] would refuse or read otherwise, and leaves every other
// line to that. It keeps places in the body and no strings, until it hands its sums to the builder.
type scanner struct {
	*Builder
	body     string
	midnight int64 // of the market date in UTC, in Unix seconds

	timeWord uint64 // the first eight digits of the last time, which seldom change
	hundreds int64  // their value in seconds

	low, high              scannedID
	symbolCache, firmCache nameCache
	tallies                []scannedTally // by symbol's number
}

// A scannedID is an id in the body.
type scannedID struct {
	start, length int
	head          uint64 // its first word, with the first byte highest
}

// A scannedTally cannot overflow: a batch has under 2²¹ lines, each with a quantity under 2²⁴ and a price under 2⁵⁰.
type scannedTally struct {
	count               int64
	quantity            uint64
	valueHigh, valueLow uint64 // in units of 10⁻⁸
	firms               uint64 // a bit for each of the first 64

	time, offset int64 // of the last trade
	start        int   // of its line
}

const (
	scannedPlaces = 8
	scannedUnits  = 1e8
	continuous    = "\t" + string(events.Continuous)
)

var methodHead, methodTail = binary.LittleEndian.Uint64([]byte(continuous)), binary.LittleEndian.Uint64([]byte(continuous[len(continuous)-8:]))

func newScanner(b *Builder, day events.Date, body string) *scanner {
	return &scanner{Builder: b, body: body, midnight: day.Time().Unix(), low: scannedID{length: maxName + 1}, high: scannedID{length: -1}}
}

// addLine adds the trade on the line that starts at a place, and returns the line's length. It returns zero,
// and adds nothing, unless the line is an ordinary one.
func (s *scanner) addLine(start int, offset int64) int {
	w := windowAt(s.body, start)
	if w == nil {
		return 0
	}
	idEnd := w.nameEnd(0)
	timeEnd, time := s.timeAt(w, idEnd+1)
	symbolEnd, symbolKey := w.nameAt(timeEnd + 1)
	if w[symbolEnd] > ' ' {
		symbolEnd, symbolKey = w.nameEnd(timeEnd+1), 0
	}
	priceEnd, price := w.priceAt(symbolEnd + 1)
	length, digits := w.digitsAt(priceEnd + 1)
	quantity, quantityEnd := wholeOf(length, digits), priceEnd+1+length
	end := quantityEnd + uint8(len(continuous))
	if w[idEnd] != '\t' || time == 0 || w[timeEnd] != '\t' || symbolEnd == timeEnd+1 || w[symbolEnd] != '\t' || price == 0 || w[priceEnd] != '\t' ||
		uint8(digits) == 0 || w.word(quantityEnd) != methodHead || w.word(end-8) != methodTail {
		return 0
	}
	buyer := w.firmAt(end)
	seller := w.firmAt(buyer.end)
	if w[seller.end] != '\n' || w[seller.end-1] == '\t' {
		return 0
	}

	number := s.symbolCache.find(symbolKey)
	if number < 0 {
		number = s.numberSymbol(s.body[start+int(timeEnd)+1:start+int(symbolEnd)], symbolKey)
	}
	t, id := &s.tallies[number], scannedID{start, int(idEnd), bits.ReverseBytes64(w.word(0))}
	if s.after(id, s.high) {
		s.high = id
	}
	if s.after(s.low, id) {
		s.low = id
	}
	if time > t.time || time == t.time && CompareIDs(s.idAt(start), s.idAt(t.start)) > 0 {
		t.time, t.offset, t.start = time, offset, start
	}
	high, low := bits.Mul64(price, quantity)
	low, carry := bits.Add64(t.valueLow, low, 0)
	t.count, t.quantity, t.valueHigh, t.valueLow = t.count+1, t.quantity+quantity, t.valueHigh+high+carry, low
	if first, second := s.firmCache.find(buyer.key), s.firmCache.find(seller.key); uint(first|second) < 64 {
		t.firms |= 1<<(first&63) | 1<<(second&63)
	} else {
		s.noteFirm(number, start, buyer)
		s.noteFirm(number, start, seller)
	}
	return int(seller.end) + 1
}

// timeAt passes ten digits of Unix seconds with any fraction, and returns nanoseconds. Those are zero unless the
// time is in canonical form and near the market date.
func (s *scanner) timeAt(w *window, at uint8) (end uint8, nanos int64) {
	const day = 24 * 60 * 60
	if word := w.word(at); word != s.timeWord {
		if length, _ := w.digitsAt(at); length != 7 || w[at+7]-'0' > 9 || w[at] == '0' {
			return at, 0
		}
		s.timeWord, s.hundreds = word, 100*int64(valueOf(word^'0'*ones))
	}
	tens, units := w[at+8]-'0', w[at+9]-'0'
	seconds := s.hundreds + int64(tens)*10 + int64(units)
	if tens > 9 || units > 9 || s.hundreds == 0 || seconds <= s.midnight-day || seconds >= s.midnight+2*day {
		return at, 0
	}
	if w[at+10] != '.' {
		return at + 10, seconds * 1e9
	}
	length, digits := w.digitsAt(at + 11)
	end, nanos = at+11+length, int64(valueOf(digits))*10
	for place := int64(10); length == 7 && place > 0 && w[end]-'0' <= 9; place /= 10 {
		end, nanos = end+1, nanos+place*int64(w[end]-'0')
	}
	if w[end-1]-'1' > 8 { // no digit, or a trailing zero
		return at, 0
	}
	return end, seconds*1e9 + nanos
}

// priceAt passes a number, and returns it in units of 10⁻⁸. That is zero unless it is in canonical form.
func (w *window) priceAt(at uint8) (end uint8, units uint64) {
	length, digits := w.digitsAt(at)
	if uint8(digits) == 0 && length != 1 { // no digit, or a leading zero
		return at, 0
	}
	if end, units = at+length, wholeOf(length, digits)*scannedUnits; w[end] != '.' {
		return end, units
	}
	length, digits = w.digitsAt(end + 1)
	if end += 1 + length; w[end-1]-'1' > 8 {
		return at, 0
	}
	return end, units + valueOf(digits)
}

// A name is a place in a window. Its key is zero if it is too long for one.
type name struct {
	start, end uint8
	key        uint64
}

// firmAt passes a tab and a name. Where the line ends instead, the name is empty.
func (w *window) firmAt(at uint8) name {
	if w[at] != '\t' {
		return name{at, at, '\n'}
	}
	end, key := w.nameAt(at + 1)
	if w[end] > ' ' {
		end, key = w.nameEnd(at+1), 0
	}
	return name{at + 1, end, key}
}

func (s *scanner) numberSymbol(symbol string, key uint64) int {
	number := s.symbols.number(symbol)
	s.symbol(number)
	for len(s.tallies) <= number {
		s.tallies = append(s.tallies, scannedTally{})
	}
	s.symbolCache.add(key, number)
	return number
}

func (s *scanner) noteFirm(symbol, start int, firm name) {
	number := s.firmCache.find(firm.key)
	if number < 0 {
		number = s.firms.number(s.body[start+int(firm.start) : start+int(firm.end)])
		s.firmCache.add(firm.key, number)
	}
	s.running[symbol].continuous.note(number)
}

// after is [CompareIDs], but seldom reads more than a word. A tab ends an id, so two of one length that differ
// only after it are equal, and either may count as the later.
func (s *scanner) after(a, b scannedID) bool {
	if a.length != b.length {
		return a.length > b.length
	}
	return a.head > b.head || a.head == b.head && s.body[a.start:][:a.length] > s.body[b.start:][:b.length]
}

func (s *scanner) idAt(start int) string {
	id, _, _ := strings.Cut(s.body[start:], "\t")
	return id
}

// finish hands the sums to the builder.
func (s *scanner) finish() {
	if s.high.length < 0 {
		return
	}
	s.noteID(s.idAt(s.low.start))
	s.noteID(s.idAt(s.high.start))
	for number, t := range s.tallies {
		if t.count == 0 {
			continue
		}
		r, fields := &s.running[number].continuous, strings.SplitN(s.body[t.start:], "\t", 5)
		r.count(t.count, &Last{t.time, fields[0], events.Number(fields[3]), t.offset})
		r.quantity.addWide(0, t.quantity, 0)
		r.value.addWide(t.valueHigh, t.valueLow, scannedPlaces)
		for firms := t.firms; firms != 0; firms &= firms - 1 {
			r.note(bits.TrailingZeros64(firms))
		}
	}
}
