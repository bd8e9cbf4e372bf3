package history

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A History is an index's whole run.
type History struct {
	Days     []Day // suspended ones are left out
	Divisors []engine.DivisorChange
	Failure  *engine.IncalculableError // why the days end early
	// resume is the run before its last open. More data for that day or a later one can go on from it.
	resume *engine.Run
}

// Histories returns those of some indices, sharing the pass over the days.
func (v *View) Histories(ctx context.Context, indices ...*aggregate.Index) ([]*History, error) {
	v.memo.replaying.Lock()
	defer v.memo.replaying.Unlock()
	histories := make([]*History, len(indices))
	observers := map[int]*engine.Observer{}
	var all []*engine.Observer
	for i, x := range indices {
		var stem *History
		if histories[i], stem = v.memo.history(x.ID); histories[i] == nil {
			histories[i], observers[i] = v.Recorder(x, stem)
			all = append(all, observers[i])
		}
	}
	if len(all) == 0 {
		return histories, nil
	}
	// Each core takes some of the indices. It reads the days for itself, so that pays only with several each.
	const leastEach = 3
	var group errgroup.Group
	for some := range slices.Chunk(all, max(leastEach, (len(all)-1)/runtime.GOMAXPROCS(0)+1)) {
		group.Go(func() error { return engine.Replay(ctx, v.Snapshot, some...) })
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i, w := range observers {
		histories[i].Failure = w.Failure
		v.memo.keepHistory(indices[i].ID, histories[i])
	}
	return histories, nil
}

// History returns that of one index.
func (v *View) History(ctx context.Context, x *aggregate.Index) (*History, error) {
	histories, err := v.Histories(ctx, x)
	if err != nil {
		return nil, err
	}
	return histories[0], nil
}

// Recorder returns a history, and the observer that will write it.
func (v *View) Recorder(x *aggregate.Index, stem *History) (*History, *engine.Observer) {
	h, w := &History{}, &engine.Observer{}
	if stem == nil {
		w.Run = engine.NewRun(v.Snapshot, x, false)
	} else {
		w.Run = stem.resume.Clone(v.Snapshot)
		h.Days = slices.Clip(stem.Days[:stem.through(w.Run.Day())])
		h.Divisors = slices.DeleteFunc(slices.Clone(stem.Divisors), func(c engine.DivisorChange) bool { return c.Date > w.Run.Day() })
	}
	_, w.Through = v.Span(x)
	w.BeforeOpen = func(day events.Date) {
		if day == w.Through {
			h.resume = w.Run.Clone(nil)
		}
	}
	w.AfterClose = func(*marketdata.Session) {
		if r := w.Run; r.Started() {
			h.Divisors = append(h.Divisors, r.Opening().Steps...)
			if !x.Suspended(r.Day()) {
				h.Days = append(h.Days, dayOf(r.Result()))
			}
		}
	}
	return h, w
}

// through returns how many of the days are on or before a date.
func (h *History) through(date events.Date) int {
	n, _ := slices.BinarySearchFunc(h.Days, date+1, func(d Day, date events.Date) int { return cmp.Compare(d.Date, date) })
	return n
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

// RunTo returns an index's run at the close of a day, or in its session.
func (v *View) RunTo(ctx context.Context, x *aggregate.Index, day events.Date, atOpen bool) (*engine.Run, error) {
	w := &engine.Observer{Through: day, StopAtOpen: atOpen}
	whole, stem := v.memo.history(x.ID)
	if known := cmp.Or(whole, stem); known != nil && known.resume != nil && known.resume.Day() < day {
		w.Run = known.resume.Clone(v.Snapshot)
	} else {
		w.Run = engine.NewRun(v.Snapshot, x, false)
	}
	return w.Run, engine.ReplayOne(ctx, v.Snapshot, w)
}
