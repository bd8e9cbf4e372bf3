package digest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// minScanned is the size of body from which a scanner repays the making of its caches.
const minScanned = 2048

// Of returns the digest of a batch's body. Keep, if not nil, says which trades count.
func Of(day events.Date, body string, keep func(offset int64, t *events.Trade) bool) (*Digest, error) {
	var b Builder
	var t events.Trade
	var s *scanner
	if _, err := events.NewDate(day.Time().Date()); err == nil && keep == nil && len(body) >= minScanned {
		s = newScanner(&b, day, body)
	}
	for start, offset := 0, int64(0); start < len(body); offset++ {
		if s != nil {
			if length := s.addLine(start, offset); length > 0 {
				start += length
				continue
			}
		}
		line, _, _ := strings.Cut(body[start:], "\n")
		if err := events.Decode(&t, day, line); err != nil {
			return nil, fmt.Errorf("line %d: %w", offset+1, err)
		}
		if start += len(line) + 1; keep == nil || keep(offset, &t) {
			b.Add(offset, &t)
		}
	}
	if s != nil {
		s.finish()
	}
	return b.Digest(), nil
}

// A Builder makes a digest a trade at a time. Its zero value is ready.
type Builder struct {
	started        bool
	lowID, highID  string
	symbols, firms numbering
	running        []*symbolTallies // by symbol's number
}

// symbolTallies has one for each method seen. Nearly every trade is continuous, so that needs no search.
type symbolTallies struct {
	continuous running
	others     []*running
}

type running struct {
	method          events.Method
	trades          int64
	last            Last
	quantity, value sum
	firms           []uint64 // a bit for each firm's number
}

// Add counts a valid trade, which is at that offset in its batch.
func (b *Builder) Add(offset int64, t *events.Trade) {
	r := b.symbol(b.symbols.number(t.Symbol)).of(t.Method)
	b.noteID(t.ID)
	r.count(1, &Last{t.Time.UnixNano(), t.ID, t.Price, offset})
	r.note(b.firms.number(t.Buyer))
	r.note(b.firms.number(t.Seller))
	price, quantity := fixedOf(t.Price), fixedOf(t.Quantity)
	if !r.quantity.add(quantity) {
		r.quantity.addLarge(t.Quantity.Decimal())
	}
	if !r.value.add(price.times(quantity)) {
		r.value.addLarge(t.Price.Decimal().Mul(t.Quantity.Decimal()))
	}
}

func (b *Builder) noteID(id string) {
	if CompareIDs(id, b.highID) > 0 {
		b.highID = id
	}
	if !b.started || CompareIDs(id, b.lowID) < 0 {
		b.lowID, b.started = id, true
	}
}

// count takes some trades with the last of them. Of two with the same time and id, the first in the batch stays.
func (r *running) count(trades int64, last *Last) {
	if r.trades == 0 || last.After(&r.last) || last.Offset < r.last.Offset && !r.last.After(last) {
		r.last = *last
	}
	r.trades += trades
}

// symbol returns the tallies of a symbol that has just been numbered.
func (b *Builder) symbol(number int) *symbolTallies {
	if number == len(b.running) {
		b.running = append(b.running, &symbolTallies{continuous: running{method: events.Continuous}})
	}
	return b.running[number]
}

func (s *symbolTallies) of(method events.Method) *running {
	if method == events.Continuous {
		return &s.continuous
	}
	for _, r := range s.others {
		if r.method == method {
			return r
		}
	}
	s.others = append(s.others, &running{method: method})
	return s.others[len(s.others)-1]
}

func (r *running) note(firm int) {
	for firm/64 >= len(r.firms) {
		r.firms = append(r.firms, 0)
	}
	r.firms[firm/64] |= 1 << (firm % 64)
}

func (r *running) has(firm int) bool {
	return firm/64 < len(r.firms) && r.firms[firm/64]&(1<<(firm%64)) != 0
}

// Digest returns the digest of the trades so far. It shares no memory with them.
func (b *Builder) Digest() *Digest {
	d := &Digest{LowID: strings.Clone(b.lowID), HighID: strings.Clone(b.highID)}
	sorted := slices.Sorted(slices.Values(b.firms.names))
	numbers := make([]int, len(sorted))
	for i, name := range sorted {
		numbers[i] = b.firms.numbers[name]
	}
	d.firms = strings.Join(sorted, "\t")
	d.Tallies = make([]Tally, 0, len(b.running))
	for _, symbol := range slices.Sorted(slices.Values(b.symbols.names)) {
		tallies := b.running[b.symbols.numbers[symbol]]
		all := append([]*running{&tallies.continuous}, tallies.others...)
		slices.SortFunc(all, func(x, y *running) int { return cmp.Compare(x.method, y.method) })
		for _, r := range all {
			if r.trades == 0 {
				continue
			}
			last := Last{r.last.Time, strings.Clone(r.last.ID), events.Number(strings.Clone(string(r.last.Price))), r.last.Offset}
			d.Tallies = append(d.Tallies, Tally{
				Symbol: symbol, Method: events.Method(strings.Clone(string(r.method))), Count: r.trades, Last: last,
				Quantity: r.quantity.amount(), Value: r.value.amount(), firms: setOf(d.firms, len(sorted), func(i int) bool { return r.has(numbers[i]) }),
			})
		}
	}
	return d
}
