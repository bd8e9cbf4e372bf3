package daily

import (
	"hash/maphash"
	"iter"
)

// An Index finds one day's rows by id and symbol. It is an open-addressed hash table of four bytes a
// slot, since a map would triple the memory that a day of millions of trades takes.
type Index struct {
	Rows    []Row
	slots   []int32 // a row's index plus one; zero is free
	indexed int     // how many of the rows are in the slots
}

var seed = maphash.MakeSeed()

func (x *Index) firstSlot(e *Row) int {
	return int((maphash.String(seed, e.ID()) + 31*maphash.String(seed, e.Symbol())) & uint64(len(x.slots)-1))
}

// InsertUpTo adds the first n rows to the table, growing it if need be.
func (x *Index) InsertUpTo(n int) {
	if len(x.slots) < 2*len(x.Rows) {
		size := 16
		for size < 2*len(x.Rows) {
			size *= 2
		}
		x.slots, x.indexed = make([]int32, size), 0
	}
	for ; x.indexed < n; x.indexed++ {
		slot := x.firstSlot(&x.Rows[x.indexed])
		for x.slots[slot] != 0 {
			slot = (slot + 1) & (len(x.slots) - 1)
		}
		x.slots[slot] = int32(x.indexed + 1)
	}
}

// Matches yields the indexed rows that have e's id and symbol.
func (x *Index) Matches(e *Row) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		if x.indexed == 0 {
			return
		}
		for slot := x.firstSlot(e); x.slots[slot] != 0; slot = (slot + 1) & (len(x.slots) - 1) {
			if other := &x.Rows[x.slots[slot]-1]; other.ID() == e.ID() && other.Symbol() == e.Symbol() && !yield(other) {
				return
			}
		}
	}
}
