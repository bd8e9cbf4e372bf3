package history

import (
	"context"
	"iter"
	"runtime"
	"slices"
	"sort"
	"sync"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A History is an index's closes over some days.
type History struct {
	// Days starts with the last close before those days, if there is one. Suspended days are left out.
	Days    []Day
	Failure *engine.IncalculableError // why the index's closes end early, whenever that is
}

// History returns an index's closes from one day through another.
func (v *View) History(ctx context.Context, x *aggregate.Index, from, through events.Date) (*History, error) {
	tail, err := v.tail(ctx, x)
	if err != nil {
		return nil, err
	}
	v.readAhead(ctx, x, from, min(through, tail.Through))
	h := &History{Failure: tail.failure}
	for s, err := range v.monthsBack(ctx, x, tail, through) {
		if err != nil {
			return nil, err
		}
		for _, c := range slices.Backward(s.Closes) {
			if c.Date > through {
				continue
			}
			if h.Days = append(h.Days, dayOf(c)); c.Date < from {
				slices.Reverse(h.Days)
				return h, nil
			}
		}
	}
	slices.Reverse(h.Days)
	return h, nil
}

// readAhead loads the stored months of a long period side by side. An error is met again when its month is needed.
func (v *View) readAhead(ctx context.Context, x *aggregate.Index, from, through events.Date) {
	const year = 365
	if from = max(from, x.BaseDate()); v.projector == nil || through-from < year {
		return
	}
	var readers sync.WaitGroup
	n := runtime.GOMAXPROCS(0)
	for i := range n {
		readers.Go(func() {
			var err error
			for month := marketdata.FirstOfMonth(from).AddMonths(i); lastOfMonth(month) < through && err == nil; month = month.AddMonths(n) {
				_, _, err = v.projector.result(ctx, v.shared(monthRow(x.ID, month)))
			}
		})
	}
	readers.Wait()
}

// monthsBack yields an index's segments from the month of a day back to that of its base date.
func (v *View) monthsBack(ctx context.Context, x *aggregate.Index, tail *segment, day events.Date) iter.Seq2[*segment, error] {
	return func(yield func(*segment, error) bool) {
		first, _ := v.Span(x)
		if day = min(day, tail.Through); day < first {
			return
		}
		for month := marketdata.FirstOfMonth(day); lastOfMonth(month) >= first; month = month.AddMonths(-1) {
			if s, err := v.month(ctx, x, month, tail); !yield(s, err) || err != nil {
				return
			}
		}
	}
}

// DivisorChanges returns every change of an index's divisor through a day.
func (v *View) DivisorChanges(ctx context.Context, x *aggregate.Index, through events.Date) ([]engine.DivisorChange, error) {
	tail, err := v.tail(ctx, x)
	if err != nil {
		return nil, err
	}
	v.readAhead(ctx, x, 0, min(through, tail.Through))
	var changes []engine.DivisorChange
	for s, err := range v.monthsBack(ctx, x, tail, through) {
		if err != nil {
			return nil, err
		}
		for _, c := range slices.Backward(s.Divisors) {
			if c.Date <= through {
				changes = append(changes, c)
			}
		}
	}
	slices.Reverse(changes)
	return changes, (&History{Failure: tail.failure}).Reaches(through)
}

// through returns how many of the days are on or before a date.
func (h *History) through(date events.Date) int {
	return sort.Search(len(h.Days), func(i int) bool { return h.Days[i].Date > date })
}

// On returns the close of a date, and false if the index has none.
func (h *History) On(date events.Date) (Day, bool) {
	if n := h.through(date); n > 0 && h.Days[n-1].Date == date {
		return h.Days[n-1], true
	}
	return Day{}, false
}

// Reaches returns the history's failure if it comes on or before a date.
func (h *History) Reaches(date events.Date) error {
	if h.Failure != nil && h.Failure.Date <= date {
		return h.Failure
	}
	return nil
}
