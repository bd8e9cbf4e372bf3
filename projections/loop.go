package projections

import (
	"context"
	"sync"

	"github.com/indexledger/indexledger/events"
)

// A watcher observes one run in the day loop. Either function may be nil.
type watcher struct {
	run     *run
	through events.Date
	// stopAtOpen leaves the run in the session of its last day, before the close.
	stopAtOpen bool

	beforeOpen func(day events.Date)
	afterClose func(s *session)

	// failure is why the run could go no further.
	failure *IncalculableError
}

// replay is the day loop. It takes each run from where it is through its last day, reading each
// day's data once for all of them. Its error is a failure to read the log; a run that lacks an input
// stops by itself, and the others go on.
func (v *View) replay(ctx context.Context, watchers ...*watcher) error {
	// Reading a day needs nothing from the one before, so the next few are read while this one is calculated.
	const readAhead = 6
	var reading sync.WaitGroup
	defer reading.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	var queue []*loadingDay
	next, last := v.extent(watchers)
	for {
		for ; next <= last && len(queue) < readAhead; next++ {
			if v.Trading(next) {
				d := &loadingDay{date: next, done: make(chan error, 1)}
				queue = append(queue, d)
				reading.Go(func() { d.done <- d.load(ctx, v, watchers) })
			}
		}
		if len(queue) == 0 {
			return nil
		}
		d := queue[0]
		if queue = queue[1:]; ctx.Err() != nil {
			return logError{ctx.Err()}
		}
		if err := <-d.done; err != nil {
			return err
		}
		for i, w := range watchers {
			if err := w.step(ctx, d.date, d.sessions[i]); err != nil {
				return err
			}
		}
	}
}

func (w *watcher) step(ctx context.Context, day events.Date, s *session) error {
	r := w.run
	if w.failure != nil || day <= r.day || day > w.through {
		return nil //nolint:nilerr // one index's failure stops no other
	}
	if w.beforeOpen != nil {
		w.beforeOpen(day)
	}
	err := r.open(ctx, day)
	if err == nil && (day < w.through || !w.stopAtOpen) {
		if err = r.close(ctx, s); err == nil && w.afterClose != nil {
			w.afterClose(s)
		}
	}
	if err != nil && !isLogError(err) {
		w.failure, err = &IncalculableError{r.index.ID, day, err}, nil
	}
	return err
}

// extent returns the days that some run needs. An index holds prices from before its base date on, so
// a new run starts with the ledger's first data.
func (v *View) extent(watchers []*watcher) (first, last events.Date) {
	first = endOfTime
	for _, w := range watchers {
		start := w.run.day + 1
		if w.run.day == 0 {
			start = min(w.run.base, w.through)
			if len(v.days) > 0 {
				start = min(start, v.days[0].date)
			}
		}
		first, last = min(first, start), max(last, w.through)
	}
	return first, last
}

type loadingDay struct {
	date     events.Date
	sessions []*session // one for each watcher
	done     chan error
}

func (d *loadingDay) load(ctx context.Context, v *View, watchers []*watcher) error {
	byExclusions := map[string]*session{}
	for _, w := range watchers {
		id := w.run.index.ID
		name := nameOf(v.market.Exclusions(d.date, id))
		if byExclusions[name] == nil {
			s, err := v.session(ctx, d.date, id)
			if err != nil {
				return err
			}
			byExclusions[name] = s
		}
		d.sessions = append(d.sessions, byExclusions[name])
	}
	return nil
}

// follow replays one run, and gives its failure as an error.
func (v *View) follow(ctx context.Context, w *watcher) error {
	if err := v.replay(ctx, w); err != nil {
		return err
	}
	if w.failure != nil {
		return w.failure
	}
	return nil
}
