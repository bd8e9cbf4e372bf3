package aggregate

import (
	"sort"

	"github.com/indexledger/indexledger/events"
)

// A timeline is a value that changes on dates. It is filled in date order.
type timeline[T any] []dated[T]

type dated[T any] struct {
	from  events.Date
	value T
}

func (t *timeline[T]) set(from events.Date, value T) { *t = append(*t, dated[T]{from, value}) }

// through returns the entries dated on or before the day.
func (t timeline[T]) through(day events.Date) timeline[T] {
	if len(t) == 0 || t[len(t)-1].from <= day {
		return t
	}
	return t[:sort.Search(len(t), func(i int) bool { return t[i].from > day })]
}

func (t timeline[T]) on(day events.Date) (value T, ok bool) {
	if past := t.through(day); len(past) > 0 {
		return past[len(past)-1].value, true
	}
	return value, false
}

// nearest is like on, but gives the first value for a day before it. The timeline must not be empty.
func (t timeline[T]) nearest(day events.Date) T { return t[max(0, len(t.through(day))-1)].value }

// last returns the latest value. The timeline must not be empty.
func (t timeline[T]) last() T { return t[len(t)-1].value }
