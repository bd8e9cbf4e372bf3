package commands

import (
	"context"
	"hash/maphash"
	"iter"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// An entry is a trade, order or stated price in its encoded form, with the offsets of its id and symbol,
// so that rows can be sorted and compared without being decoded.
type entry struct {
	line   string
	time   int64
	place  int64 // its row in a source, or its position in the log
	source int32

	idEnd, symbolStart, symbolEnd uint16
}

// newEntry finds the key in a valid line: a stated price starts with its symbol, and a trade or an
// order with its id, time and symbol.
func newEntry(of events.Type, line string, place int64) entry {
	e := entry{line: line, place: place}
	if of != events.TypePrice {
		idEnd := strings.IndexByte(line, '\t')
		e.idEnd, e.symbolStart = uint16(idEnd), uint16(idEnd+1+strings.IndexByte(line[idEnd+1:], '\t')+1)
	}
	e.symbolEnd = e.symbolStart + uint16(strings.IndexByte(line[e.symbolStart:], '\t'))
	return e
}

func (e *entry) id() string     { return e.line[:e.idEnd] }
func (e *entry) symbol() string { return e.line[e.symbolStart:e.symbolEnd] }

// A keyIndex finds one day's entries by id and symbol. It is an open-addressed hash table of four bytes a
// slot, since a map would triple the memory that a day of millions of trades takes.
type keyIndex struct {
	entries []entry
	slots   []int32 // an entry's index plus one; zero is free
	indexed int     // how many of the entries are in the slots
}

var seed = maphash.MakeSeed()

func (x *keyIndex) firstSlot(e *entry) int {
	return int((maphash.String(seed, e.id()) + 31*maphash.String(seed, e.symbol())) & uint64(len(x.slots)-1))
}

// insertUpTo adds the first n entries to the table, growing it if need be.
func (x *keyIndex) insertUpTo(n int) {
	if len(x.slots) < 2*len(x.entries) {
		size := 16
		for size < 2*len(x.entries) {
			size *= 2
		}
		x.slots, x.indexed = make([]int32, size), 0
	}
	for ; x.indexed < n; x.indexed++ {
		slot := x.firstSlot(&x.entries[x.indexed])
		for x.slots[slot] != 0 {
			slot = (slot + 1) & (len(x.slots) - 1)
		}
		x.slots[slot] = int32(x.indexed + 1)
	}
}

// matches yields the indexed entries that have e's id and symbol.
func (x *keyIndex) matches(e *entry) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		if x.indexed == 0 {
			return
		}
		for slot := x.firstSlot(e); x.slots[slot] != 0; slot = (slot + 1) & (len(x.slots) - 1) {
			if other := &x.entries[x.slots[slot]-1]; other.id() == e.id() && other.symbol() == e.symbol() && !yield(other) {
				return
			}
		}
	}
}

// A recordedDay indexes what the log already has for one day and type, to find duplicates and conflicts.
type recordedDay struct {
	keyIndex
	key     partitionKey
	through int64 // the position of the log that it reflects
}

// catchUp reads the day's batches that were appended since the last call.
func (r *recordedDay) catchUp(ctx context.Context, log *store.Log, view *projections.View) error {
	var own []store.Header
	more := 0
	for h, err := range private.Of(view).Batches(ctx, projections.Filter{Type: r.key.of, From: r.key.date, To: r.key.date, After: r.through}) {
		if err != nil {
			return err
		}
		own, more = append(own, h), more+int(h.Count)
	}
	r.entries, r.through = slices.Grow(r.entries, more), view.Position()
	for _, h := range own {
		body, err := log.Body(ctx, h)
		if err != nil {
			return err
		}
		for position := h.First; body != ""; position++ {
			var line string
			line, body, _ = strings.Cut(body, "\n")
			r.entries = append(r.entries, newEntry(h.Type, line, position))
		}
	}
	r.insertUpTo(len(r.entries))
	return nil
}

// A dayCache keeps the index of the latest day's trades between writes, so that a feed's small batches do
// not each read the whole day again.
type dayCache struct {
	mu   sync.Mutex
	kept *recordedDay
}

// take returns the index of a day, which reflects the log through a position at most. The caller
// has sole use of it until it calls put.
func (c *dayCache) take(key partitionKey, position int64) *recordedDay {
	c.mu.Lock()
	defer c.mu.Unlock()
	r := c.kept
	if r == nil || r.key != key || r.through > position {
		return &recordedDay{key: key}
	}
	c.kept = nil
	return r
}

func (c *dayCache) put(r *recordedDay) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if r.key.of == events.TypeTrade && (c.kept == nil || r.key.date >= c.kept.key.date) {
		c.kept = r
	}
}
