package chart

import "slices"

// mostSlots bounds a thinned line at three times as many points, which is about a screen's width.
const mostSlots = 400

// A Thinner reduces any number of items to what a chart can show, in one pass and in bounded memory.
// It keeps the first item and, of each slot of time, the lowest, the highest and the last, so that no
// spike is lost: a spike is what a committee looks for.
type Thinner[T any] struct {
	// Compare orders two items by their value.
	Compare func(a, b T) int

	first sample[T]
	count int
	shift uint // a slot is 1<<shift wide
	slots []slot[T]
}

type sample[T any] struct {
	item   T
	x      int64
	number int
}

type slot[T any] struct{ low, high, last sample[T] }

// Add takes the next item, whose x must not be less than the one before.
func (t *Thinner[T]) Add(x int64, item T) {
	s := sample[T]{item, x, t.count}
	if t.count++; t.count == 1 {
		t.first = s
	}
	t.put(slot[T]{s, s, s})
	for len(t.slots) > mostSlots {
		narrow := t.slots
		t.shift, t.slots = t.shift+1, t.slots[:0]
		for _, s := range narrow {
			t.put(s)
		}
	}
}

func (t *Thinner[T]) put(s slot[T]) {
	// Until there are too many, every item has a slot to itself, even those of one instant.
	n := len(t.slots) - 1
	if n < 0 || t.shift == 0 || t.slots[n].last.x>>t.shift != s.last.x>>t.shift {
		t.slots = append(t.slots, s)
		return
	}
	into := &t.slots[n]
	if into.last = s.last; t.Compare(s.low.item, into.low.item) < 0 {
		into.low = s.low
	}
	if t.Compare(s.high.item, into.high.item) > 0 {
		into.high = s.high
	}
}

// Count returns how many items were added.
func (t *Thinner[T]) Count() int { return t.count }

// Kept returns the items to draw, in their order.
func (t *Thinner[T]) Kept() []T {
	if t.count == 0 {
		return nil
	}
	samples := []sample[T]{t.first}
	for _, s := range t.slots {
		samples = append(samples, s.low, s.high, s.last)
	}
	slices.SortFunc(samples, func(a, b sample[T]) int { return a.number - b.number })
	var kept []T
	for _, s := range slices.CompactFunc(samples, func(a, b sample[T]) bool { return a.number == b.number }) {
		kept = append(kept, s.item)
	}
	return kept
}
