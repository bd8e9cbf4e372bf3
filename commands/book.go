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
)

// An entry is a trade, order or stated price, as its line.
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

// A book finds one day's entries by id and symbol. It is a table of four bytes a slot, since a map
// would triple the memory that a day of millions of trades takes.
type book struct {
	entries []entry
	slots   []int32 // an entry's index plus one; zero is free
	indexed int     // how many of the entries are in the slots
}

var seed = maphash.MakeSeed()

func (b *book) home(e *entry) int {
	return int((maphash.String(seed, e.id()) + 31*maphash.String(seed, e.symbol())) & uint64(len(b.slots)-1))
}

// index makes the entries before the nth findable.
func (b *book) index(n int) {
	if len(b.slots) < 2*len(b.entries) {
		size := 16
		for size < 2*len(b.entries) {
			size *= 2
		}
		b.slots, b.indexed = make([]int32, size), 0
	}
	for ; b.indexed < n; b.indexed++ {
		slot := b.home(&b.entries[b.indexed])
		for b.slots[slot] != 0 {
			slot = (slot + 1) & (len(b.slots) - 1)
		}
		b.slots[slot] = int32(b.indexed + 1)
	}
}

// matches yields the indexed entries that have e's id and symbol.
func (b *book) matches(e *entry) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		if b.indexed == 0 {
			return
		}
		for slot := b.home(e); b.slots[slot] != 0; slot = (slot + 1) & (len(b.slots) - 1) {
			if other := &b.entries[b.slots[slot]-1]; other.id() == e.id() && other.symbol() == e.symbol() && !yield(other) {
				return
			}
		}
	}
}

// A recorded is the book of what the log has for one day and type.
type recorded struct {
	book
	key     pileKey
	batches int // how many of the log's it has seen
}

func (r *recorded) catchUp(ctx context.Context, log *store.Log, headers []store.Header) error {
	var own []store.Header
	more := 0
	for i := r.batches; i < len(headers); i++ {
		if h := &headers[i]; h.Date == r.key.date && h.Type == r.key.of {
			own, more = append(own, *h), more+int(h.Count)
		}
	}
	r.entries, r.batches = slices.Grow(r.entries, more), len(headers)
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
	r.index(len(r.entries))
	return nil
}

// A shelf keeps the book of the latest day between writes, so that a feed's small batches do not each
// read the whole day again.
type shelf struct {
	mu   sync.Mutex
	kept *recorded
}

// take returns a day's book, which reflects no more than that many batches. It is the caller's until it is put back.
func (s *shelf) take(key pileKey, batches int) *recorded {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.kept
	if r == nil || r.key != key || r.batches > batches {
		return &recorded{key: key}
	}
	s.kept = nil
	return r
}

func (s *shelf) put(r *recorded) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.key.of == events.TypeTrade && (s.kept == nil || r.key.date >= s.kept.key.date) {
		s.kept = r
	}
}
