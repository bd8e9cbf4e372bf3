package marketdata

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"github.com/indexledger/indexledger/events"
)

// An outline is the list of a log's spans. It never changes: adding to it gives another, which shares its
// memory. The newest spans are kept apart from the rest, so that adding one costs the same however long
// the log is.
type outline struct {
	older  []*span
	days   []dataDay // of the older spans, in date order
	recent []*span
}

// A dataDay is a date that has trades, orders or stated prices.
type dataDay struct {
	date  events.Date
	spans []*span
}

// maxRecent is how many spans may be added before the older list and its days are made anew.
const maxRecent = 32

// with returns the outline after more spans. The first may be a longer version of this one's last.
func (o outline) with(more []*span) outline {
	if n := len(o.recent); n > 0 && len(more) > 0 && more[0].First == o.recent[n-1].First {
		o.recent = o.recent[:n-1]
	}
	if o.recent = slices.Concat(o.recent, more); len(o.recent) <= maxRecent {
		return o
	}
	moved := o.recent[:len(o.recent)-1] // the last may still grow
	o.older, o.days, o.recent = slices.Concat(o.older, moved), slices.Clone(o.days), slices.Clone(o.recent[len(moved):])
	for _, s := range moved {
		if !s.Type.Daily() {
			continue
		}
		i, found := o.findDay(s.Date)
		if !found {
			o.days = slices.Insert(o.days, i, dataDay{date: s.Date})
		}
		o.days[i].spans = append(slices.Clip(o.days[i].spans), s)
	}
	return o
}

// through returns the outline of the log up to the end of a batch.
func (o outline) through(position int64) outline {
	var spans []*span
	for i := 0; i < o.len() && o.at(i).First <= position; i++ {
		s := o.at(i)
		if s.Last > position {
			s = s.copyOfRun()
			s.Last, s.Batches = position, 1 // it is read batch by batch, since the run's digest has more
		}
		spans = append(spans, s)
	}
	return outline{}.with(spans)
}

func (o outline) len() int { return len(o.older) + len(o.recent) }

func (o outline) at(i int) *span {
	if i < len(o.older) {
		return o.older[i]
	}
	return o.recent[i-len(o.older)]
}

// end returns the position of the last event.
func (o outline) end() int64 {
	if len(o.recent) == 0 {
		return 0
	}
	return o.recent[len(o.recent)-1].Last
}

// countThrough returns how many spans end at or before a position.
func (o outline) countThrough(position int64) int {
	return sort.Search(o.len(), func(i int) bool { return o.at(i).Last > position })
}

// after yields the spans that have any event after a position.
func (o outline) after(position int64) iter.Seq[*span] {
	return func(yield func(*span) bool) {
		for i := o.countThrough(position); i < o.len(); i++ {
			if !yield(o.at(i)) {
				return
			}
		}
	}
}

func (o outline) findDay(date events.Date) (int, bool) {
	return slices.BinarySearchFunc(o.days, date, func(d dataDay, date events.Date) int { return cmp.Compare(d.date, date) })
}

// on returns the spans of a day's data, in the order of the log.
func (o outline) on(date events.Date) (spans []*span) {
	if i, found := o.findDay(date); found {
		spans = slices.Clip(o.days[i].spans)
	}
	for _, s := range o.recent {
		if s.Date == date && s.Type.Daily() {
			spans = append(spans, s)
		}
	}
	return spans
}

// dayAfter returns the first date with daily data after another, or zero.
func (o outline) dayAfter(date events.Date) (next events.Date) {
	if i, _ := o.findDay(date + 1); i < len(o.days) {
		next = o.days[i].date
	}
	for _, s := range o.recent {
		if s.Date > date && (next == 0 || s.Date < next) && s.Type.Daily() {
			next = s.Date
		}
	}
	return next
}

// dayBefore returns the last date with daily data before another, or zero.
func (o outline) dayBefore(date events.Date) (previous events.Date) {
	if i, _ := o.findDay(date); i > 0 {
		previous = o.days[i-1].date
	}
	for _, s := range o.recent {
		if s.Date < date && s.Date > previous && s.Type.Daily() {
			previous = s.Date
		}
	}
	return previous
}
