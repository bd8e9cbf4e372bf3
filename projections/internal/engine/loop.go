package engine

import (
	"context"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// An Observer asks for one run to be taken through a day, and is called on the way. Any function may be nil.
type Observer struct {
	Run     *Run
	Through events.Date
	// StopAtOpen leaves the run in the session of its last day, before the close.
	StopAtOpen bool

	BeforeOpen func(day events.Date)
	AfterOpen  func()
	AfterClose func(s *marketdata.Session)

	// Failure is why the run could go no further.
	Failure *IncalculableError
}

// Replay is the day loop. It takes each run from where it is through its last day, reading each
// day's data once for all of them. Its error is a failure to read the log; a run that lacks an input
// stops by itself, and the others go on.
func Replay(ctx context.Context, v *marketdata.Snapshot, observers ...*Observer) error {
	// Reading a day needs nothing from the one before, so the next few are read while this one is calculated.
	const readAhead = 6
	var reading sync.WaitGroup
	defer reading.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	var queue []*loadingDay
	next, last := extent(v, observers)
	for {
		for ; next <= last && len(queue) < readAhead; next++ {
			if v.Trading(next) {
				d := &loadingDay{date: next, done: make(chan error, 1)}
				queue = append(queue, d)
				reading.Go(func() { d.done <- d.load(ctx, v, observers) })
			}
		}
		if len(queue) == 0 {
			return nil
		}
		d := queue[0]
		if queue = queue[1:]; ctx.Err() != nil {
			return marketdata.ReadError{Cause: ctx.Err()}
		}
		if err := <-d.done; err != nil {
			return err
		}
		for i, w := range observers {
			if err := w.step(ctx, d.date, d.sessions[i]); err != nil {
				return err
			}
		}
	}
}

func (w *Observer) step(ctx context.Context, day events.Date, s *marketdata.Session) error {
	r := w.Run
	if w.Failure != nil || day <= r.day || day > w.Through {
		return nil //nolint:nilerr // one index's failure stops no other
	}
	if w.BeforeOpen != nil {
		w.BeforeOpen(day)
	}
	err := r.open(ctx, day)
	if err == nil && w.AfterOpen != nil {
		w.AfterOpen()
	}
	if err == nil && (day < w.Through || !w.StopAtOpen) {
		if err = r.close(ctx, s); err == nil && w.AfterClose != nil {
			w.AfterClose(s)
		}
	}
	if err != nil && !marketdata.IsReadError(err) {
		w.Failure, err = &IncalculableError{r.index.ID, day, err}, nil
	}
	return err
}

// extent returns the days that some run needs. An index holds prices from before its base date on, so
// a new run starts with the ledger's first data.
func extent(v *marketdata.Snapshot, observers []*Observer) (first, last events.Date) {
	first = marketdata.EndOfTime
	for _, w := range observers {
		start := w.Run.day + 1
		if w.Run.day == 0 {
			start = min(w.Run.base, w.Through)
			if day := v.FirstDay(); day != 0 {
				start = min(start, day)
			}
		}
		first, last = min(first, start), max(last, w.Through)
	}
	return first, last
}

type loadingDay struct {
	date     events.Date
	sessions []*marketdata.Session // one for each observer
	done     chan error
}

func (d *loadingDay) load(ctx context.Context, v *marketdata.Snapshot, observers []*Observer) error {
	byExclusions := map[string]*marketdata.Session{}
	for _, w := range observers {
		id := w.Run.index.ID
		name := marketdata.ExclusionsKey(v.Market().Exclusions(d.date, id))
		if byExclusions[name] == nil {
			s, err := v.Session(ctx, d.date, id)
			if err != nil {
				return err
			}
			byExclusions[name] = s
		}
		d.sessions = append(d.sessions, byExclusions[name])
	}
	return nil
}

// ReplayOne replays one run, and gives its failure as an error.
func ReplayOne(ctx context.Context, v *marketdata.Snapshot, w *Observer) error {
	if err := Replay(ctx, v, w); err != nil {
		return err
	}
	if w.Failure != nil {
		return w.Failure
	}
	return nil
}
