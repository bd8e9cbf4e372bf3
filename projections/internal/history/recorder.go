package history

import (
	"cmp"
	"context"
	"crypto/sha256"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// replay works out the segments of some indices a month at a time, each from the latest that is known,
// through the end of a month or through their tails.
func (v *View) replay(ctx context.Context, through events.Date, indices ...*aggregate.Index) error {
	var recorders []*recorder
	for _, x := range indices {
		r, err := v.newRecorder(ctx, x, through)
		if err != nil {
			return err
		}
		recorders = append(recorders, r)
	}
	for {
		if recorders = slices.DeleteFunc(recorders, func(r *recorder) bool { return r.done || r.next.Month > through }); len(recorders) == 0 {
			return nil
		}
		month := slices.MinFunc(recorders, func(a, b *recorder) int { return cmp.Compare(a.next.Month, b.next.Month) }).next.Month
		var running []*recorder
		var observers []*engine.Observer
		for _, r := range recorders {
			if r.next.Month != month {
				continue
			}
			observer, err := r.beginMonth(ctx)
			if err != nil {
				return err
			}
			if observer != nil {
				running, observers = append(running, r), append(observers, observer)
			}
		}
		if err := engine.Replay(ctx, v.Snapshot, observers...); err != nil {
			return err
		}
		for i, r := range running {
			r.endMonth(observers[i].Failure)
		}
	}
}

// A recorder writes down one index's segments as the engine passes through them.
type recorder struct {
	view  *View
	index *aggregate.Index
	last  events.Date   // the index's last day
	next  storedSegment // the one in hand, as far as it goes
	run   *engine.Run   // nil if it must be resumed
	done  bool
}

func (v *View) newRecorder(ctx context.Context, x *aggregate.Index, through events.Date) (*recorder, error) {
	r := &recorder{view: v, index: x, next: storedSegment{Key: v.keyOf(x.ID)}}
	if _, r.last = v.Span(x); r.last == 0 {
		r.keepTail(nil)
		return r, nil
	}
	r.next.Month = v.firstMonth(x)
	r.next.Through = r.next.Month - 1
	for s, err := range v.segmentsBefore(ctx, x, r.next.Key, through) {
		if err != nil {
			return nil, err
		}
		if s.name.part == wholeMonth {
			r.follow(s.segment)
		} else {
			r.next = s.storedSegment
			r.next.Closes, r.next.Divisors = slices.Clip(s.Closes), slices.Clip(s.Divisors)
		}
		break
	}
	return r, nil
}

// follow starts the month after a whole one.
func (r *recorder) follow(s *segment) {
	r.next = storedSegment{Key: s.Key, Month: s.Month.AddMonths(1), Through: s.Through, Start: s.End}
}

// beginMonth returns the observer that will record the month, or nil if it need not be replayed.
func (r *recorder) beginMonth(ctx context.Context) (_ *engine.Observer, err error) {
	v, name, end := r.view, monthRow(r.index.ID, r.next.Month), lastOfMonth(r.next.Month)
	if end < r.last && !engine.ReadsEarlierDays(r.index) {
		s, err := v.unchangedMonth(ctx, name, r.next.Key, r.next.Start)
		if err != nil {
			return nil, err
		}
		if s != nil {
			v.keep(name, result{segment: s})
			r.follow(s)
			r.run = nil
			return nil, nil
		}
	}
	if r.run == nil {
		if r.run, err = v.resume(ctx, r.index, r.next.Key, r.next.Through+1); err != nil {
			return nil, err
		}
	}
	return &engine.Observer{Run: r.run, Through: min(end, r.last), BeforeOpen: r.beforeOpen, AfterClose: r.afterClose}, nil
}

func (r *recorder) beforeOpen(day events.Date) {
	if day != r.last || r.next.Through == day-1 && r.next.End != (hash{}) { // or it resumed from just here
		return
	}
	s, point := r.seal(day - 1)
	s.state.decoded.Store(point)
	r.view.keep(rowName{index: r.index.ID, part: beforeLastDay}, result{segment: s})
}

func (r *recorder) afterClose(*marketdata.Session) {
	if !r.run.Started() || r.run.Day() <= r.next.Through { // it may have resumed from further back
		return
	}
	r.next.Divisors = append(r.next.Divisors, r.run.Opening().Steps...)
	if !r.index.Suspended(r.run.Day()) {
		r.next.Closes = append(r.next.Closes, r.run.Result())
	}
}

func (r *recorder) endMonth(failure *engine.IncalculableError) {
	end := lastOfMonth(r.next.Month)
	if failure != nil || end >= r.last {
		r.keepTail(failure)
		return
	}
	s, _ := r.seal(end)
	r.view.keep(monthRow(r.index.ID, s.Month), result{segment: s})
	r.follow(s)
}

// seal returns the segment in hand, with the engine's state, as ending on a day.
func (r *recorder) seal(through events.Date) (*segment, *engine.ResumePoint) {
	point := r.run.ResumePoint()
	s := &segment{storedSegment: r.next, state: &state{data: slices.Clone(plain.Encode(point))}}
	s.Through, s.End = through, sha256.Sum256(s.state.data)
	return s, point
}

func (r *recorder) keepTail(failure *engine.IncalculableError) {
	s := &segment{storedSegment: r.next, failure: failure}
	if s.Through, r.done = r.last, true; failure != nil {
		s.Through = failure.Date
	}
	r.view.keep(rowName{index: r.index.ID, part: tail}, result{segment: s})
}
