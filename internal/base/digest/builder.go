package digest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// Of returns the digest of a batch's body. Keep, if not nil, says which trades count.
func Of(day events.Date, body string, keep func(offset int64, t *events.Trade) bool) (*Digest, error) {
	var b Builder
	var t events.Trade
	_, err := events.NewDate(day.Time().Date())
	quick, midnight := keep == nil && err == nil && strings.HasSuffix(body, "\n"), day.Time().Unix()
	for offset := int64(0); body != ""; offset++ {
		if quick {
			if length := b.addLine(offset, midnight, body); length > 0 {
				body = body[length:]
				continue
			}
		}
		var line string
		line, body, _ = strings.Cut(body, "\n")
		if err := events.Decode(&t, day, line); err != nil {
			return nil, fmt.Errorf("line %d: %w", offset+1, err)
		}
		if keep == nil || keep(offset, &t) {
			b.Add(offset, &t)
		}
	}
	return b.Digest(), nil
}

// A Builder makes a digest a trade at a time. Its zero value is ready.
type Builder struct {
	started        bool
	lowID, highID  string
	symbols, firms numbering
	running        []*symbolTallies // by symbol's number
	clock          clock
}

// symbolTallies has one for each method seen. Nearly every trade is continuous, so that needs no search.
type symbolTallies struct {
	continuous running
	others     []*running
}

type running struct {
	method          events.Method
	count           int64
	last            Last
	quantity, value sum
	firms           []uint64 // a bit for each firm's number
}

// Add counts a valid trade, which is at that offset in its batch.
func (b *Builder) Add(offset int64, t *events.Trade) {
	r := b.symbol(b.symbols.number(t.Symbol)).of(t.Method)
	b.count(r, &Last{t.Time.UnixNano(), t.ID, t.Price, offset}, t.Quantity, fixedOf(t.Price), fixedOf(t.Quantity))
	r.note(b.firms.number(t.Buyer))
	r.note(b.firms.number(t.Seller))
}

func (b *Builder) count(r *running, trade *Last, written events.Number, price, quantity fixed) {
	if CompareIDs(trade.ID, b.highID) > 0 {
		b.highID = trade.ID
	} else if CompareIDs(trade.ID, b.lowID) < 0 {
		b.lowID = trade.ID
	}
	if !b.started {
		b.lowID, b.started = trade.ID, true
	}
	if r.count == 0 || trade.After(&r.last) {
		r.last = *trade
	}
	r.count++
	if !r.quantity.addAlike(quantity) && !r.quantity.add(quantity) {
		r.quantity.addLarge(written.Decimal())
	}
	if !r.value.add(price.times(quantity)) {
		r.value.addLarge(trade.Price.Decimal().Mul(written.Decimal()))
	}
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
			if r.count == 0 {
				continue
			}
			last := Last{r.last.Time, strings.Clone(r.last.ID), events.Number(strings.Clone(string(r.last.Price))), r.last.Offset}
			d.Tallies = append(d.Tallies, Tally{
				Symbol: symbol, Method: events.Method(strings.Clone(string(r.method))), Count: r.count, Last: last,
				Quantity: r.quantity.amount(), Value: r.value.amount(), firms: setOf(d.firms, len(sorted), func(i int) bool { return r.has(numbers[i]) }),
			})
		}
	}
	return d
}
