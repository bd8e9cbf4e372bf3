package history

import (
	"cmp"
	"context"
	"iter"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Calculate takes some indices through their last days, sharing the pass over the data. Other methods do
// it for one index when they need to.
func (v *View) Calculate(ctx context.Context, indices ...*aggregate.Index) error {
	missing, err := v.withoutTail(ctx, indices)
	if err != nil || len(missing) == 0 {
		return err
	}
	release, err := v.takeTurns(ctx, missing)
	if err != nil {
		return err
	}
	defer release()
	if missing, err = v.withoutTail(ctx, missing); err != nil || len(missing) == 0 {
		return err
	}
	// Each core takes some of the indices. It reads the days for itself, so that pays only with several each.
	const leastEach = 3
	var group errgroup.Group
	for some := range slices.Chunk(missing, max(leastEach, (len(missing)-1)/runtime.GOMAXPROCS(0)+1)) {
		group.Go(func() error { return v.replay(ctx, marketdata.EndOfTime, some...) })
	}
	return group.Wait()
}

func (v *View) withoutTail(ctx context.Context, indices []*aggregate.Index) (missing []*aggregate.Index, _ error) {
	for _, x := range indices {
		s, err := v.knownTail(ctx, x)
		if err != nil {
			return nil, err
		}
		if s == nil {
			missing = append(missing, x)
		}
	}
	return missing, nil
}

func (v *View) knownTail(ctx context.Context, x *aggregate.Index) (*segment, error) {
	s, err := v.segment(ctx, rowName{index: x.ID, part: tail}, v.keyOf(x.ID))
	if _, last := v.Span(x); s == nil || s.Through > last || s.Through < last && s.failure == nil {
		return nil, err
	}
	return s, nil
}

// tail returns the last segment of an index.
func (v *View) tail(ctx context.Context, x *aggregate.Index) (*segment, error) {
	if err := v.Calculate(ctx, x); err != nil {
		return nil, err
	}
	r, _ := v.results.get(rowName{index: x.ID, part: tail})
	return r.segment, nil
}

// month returns the segment of a month that is not after the tail's.
func (v *View) month(ctx context.Context, x *aggregate.Index, month events.Date, tail *segment) (*segment, error) {
	if month == tail.Month {
		return tail, nil
	}
	name := monthRow(x.ID, month)
	if s, err := v.segment(ctx, name, tail.Key); s != nil || err != nil {
		return s, err
	}
	if err := v.replay(ctx, lastOfMonth(month), x); err != nil { // its row was deleted
		return nil, err
	}
	if s, err := v.segment(ctx, name, tail.Key); s != nil || err != nil {
		return s, err
	}
	return nil, marketdata.StaleRow(rowName{index: x.ID, part: beforeLastDay}.String()) // the index fails before it
}

// replayStart returns the day on which a replay of an index starts.
func (v *View) replayStart(x *aggregate.Index) events.Date {
	first, last := v.Span(x)
	return min(first, last, cmp.Or(v.FirstDay(), first))
}

func (v *View) firstMonth(x *aggregate.Index) events.Date {
	return marketdata.FirstOfMonth(v.replayStart(x))
}

// segmentsBefore yields the known segments that end before a day and have a state, the latest first.
func (v *View) segmentsBefore(ctx context.Context, x *aggregate.Index, key hash, day events.Date) iter.Seq2[namedSegment, error] {
	return func(yield func(namedSegment, error) bool) {
		_, last := v.Span(x)
		if day = min(day, last); day == 0 {
			return
		}
		name := rowName{index: x.ID, part: beforeLastDay}
		latest, err := v.segment(ctx, name, key)
		if err != nil {
			yield(namedSegment{}, err)
			return
		}
		for month, first := marketdata.FirstOfMonth(day), v.firstMonth(x); month >= first; month = month.AddMonths(-1) {
			if latest != nil && latest.Month == month && latest.Through < day && !yield(namedSegment{name, latest}, nil) {
				return
			}
			if before := month.AddMonths(-1); before >= first {
				s, err := v.segment(ctx, monthRow(x.ID, before), key)
				if (s != nil || err != nil) && !yield(namedSegment{monthRow(x.ID, before), s}, err) {
					return
				}
			}
		}
	}
}

type namedSegment struct {
	name rowName
	*segment
}

// resume returns the latest run that is known and has not reached a day.
func (v *View) resume(ctx context.Context, x *aggregate.Index, key hash, day events.Date) (*engine.Run, error) {
	for s, err := range v.segmentsBefore(ctx, x, key, day) {
		if err != nil {
			return nil, err
		}
		point, err := v.resumePoint(ctx, s.name, s.segment)
		if err != nil {
			return nil, err
		}
		if point == nil {
			continue
		}
		if r := engine.Resume(v.Snapshot, x, point); r != nil {
			return r, nil
		}
	}
	return engine.NewRun(v.Snapshot, x, false), nil
}

// RunBefore returns a run of an index that has not reached a day, but is as near to it as the stored state
// allows. The index may be a changed copy of the market's, if the change cannot matter before that day.
func (v *View) RunBefore(ctx context.Context, x *aggregate.Index, day events.Date) (*engine.Run, error) {
	recorded, err := v.Index(x.ID)
	if err != nil {
		return nil, err
	}
	if x != recorded {
		if r := engine.NewRun(v.Snapshot, x, false); r.FollowedKey() != v.keyOf(x.ID) {
			return r, nil
		}
	}
	if err := v.Calculate(ctx, recorded); err != nil {
		return nil, err
	}
	return v.resume(ctx, x, v.keyOf(x.ID), day)
}

// RunTo returns an index's run at the close of a day, or in its session.
func (v *View) RunTo(ctx context.Context, x *aggregate.Index, day events.Date, atOpen bool) (*engine.Run, error) {
	r, err := v.RunBefore(ctx, x, v.OnOrBefore(day))
	if err != nil {
		return nil, err
	}
	return r, engine.ReplayOne(ctx, v.Snapshot, &engine.Observer{Run: r, Through: day, StopAtOpen: atOpen})
}
