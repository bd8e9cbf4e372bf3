package projections

import (
	"context"

	"golang.org/x/sync/errgroup"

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
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	group, ctx := errgroup.WithContext(ctx)
	days := make(chan loadedDay, 16) // reading the next days overlaps calculating this one
	first, last := v.extent(watchers)
	group.Go(func() error {
		defer close(days)
		return v.loadDays(ctx, first, last, watchers, days)
	})
	group.Go(func() error {
		for d := range days {
			for i, w := range watchers {
				if err := w.step(ctx, d.date, d.sessions[i]); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return group.Wait()
}

func (w *watcher) step(ctx context.Context, day events.Date, s *session) error {
	r := w.run
	if w.failure != nil || day <= r.day || day > w.through {
		return nil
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
	if err == nil || isLogError(err) {
		return err
	}
	w.failure = &IncalculableError{r.index.ID, day, err}
	return nil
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

type loadedDay struct {
	date     events.Date
	sessions []*session // one for each watcher
}

func (v *View) loadDays(ctx context.Context, first, last events.Date, watchers []*watcher, days chan<- loadedDay) error {
	for day := first; day <= last; day++ {
		if !v.Trading(day) {
			continue
		}
		d, byExclusions := loadedDay{day, make([]*session, len(watchers))}, map[string]*session{}
		for i, w := range watchers {
			id := w.run.index.ID
			name := nameOf(v.market.Exclusions(day, id))
			if byExclusions[name] == nil {
				s, err := v.session(ctx, day, id)
				if err != nil {
					return err
				}
				byExclusions[name] = s
			}
			d.sessions[i] = byExclusions[name]
		}
		select {
		case days <- d:
		case <-ctx.Done():
			return ctx.Err()
		}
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
