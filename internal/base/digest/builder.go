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
	running        [][]running // by symbol's number, then one for each method seen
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
	r := b.find(b.symbols.number(t.Symbol), t.Method)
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
	if !r.quantity.add(quantity) {
		r.quantity.addLarge(written.Decimal())
	}
	if !r.value.add(price.times(quantity)) {
		r.value.addLarge(trade.Price.Decimal().Mul(written.Decimal()))
	}
}

func (b *Builder) find(n int, method events.Method) *running {
	if n == len(b.running) {
		b.running = append(b.running, nil)
	}
	for i := range b.running[n] {
		if b.running[n][i].method == method {
			return &b.running[n][i]
		}
	}
	b.running[n] = append(b.running[n], running{method: method})
	return &b.running[n][len(b.running[n])-1]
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
	for n, symbol := range b.symbols.names {
		for _, r := range b.running[n] {
			firms := setOf(d.firms, len(sorted), func(i int) bool { return r.has(numbers[i]) })
			r.last.ID, r.last.Price = strings.Clone(r.last.ID), events.Number(strings.Clone(string(r.last.Price)))
			d.Tallies = append(d.Tallies, Tally{
				Symbol: symbol, Method: events.Method(strings.Clone(string(r.method))), Count: r.count, Last: r.last,
				Quantity: r.quantity.amount(), Value: r.value.amount(), firms: firms,
			})
		}
	}
	slices.SortFunc(d.Tallies, func(x, y Tally) int { return cmp.Or(cmp.Compare(x.Symbol, y.Symbol), cmp.Compare(x.Method, y.Method)) })
	return d
}
