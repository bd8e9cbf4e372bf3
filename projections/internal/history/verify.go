package history

import (
	"bytes"
	"context"
	"iter"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// A Verifier works out afresh all that is stored for the log after a position, and compares the two.
type Verifier struct {
	*marketdata.Rebuilder
	projector *Projector
	since     int64
}

// NewVerifier returns one that relies on the state that was stored up to a position, and so with zero on
// none. It must be given each batch after that.
func NewVerifier(ctx context.Context, s Store, version string, since int64) (*Verifier, error) {
	p := newProjector(s, version, since)
	from, err := p.source.Open(ctx, since)
	if err != nil {
		return nil, err
	}
	return &Verifier{marketdata.Rebuild(from), p, since}, nil
}

// View returns the view after the batches, or an error that names a stored row that would change an answer.
// A row that later writes have outdated is never used, and is no fault.
func (c *Verifier) View(ctx context.Context) (*View, error) {
	snapshot, err := c.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	v := c.projector.commit(snapshot, Empty(0))
	if err := v.checkSegments(ctx, c.since); err != nil {
		return nil, err
	}
	if upgraded := v.Upgraded(); upgraded != v {
		if err := upgraded.checkSegments(ctx, c.since); err != nil {
			return nil, err
		}
	}
	for _, x := range v.Market().Indices() {
		if err := v.checkUnsettled(ctx, x, c.since); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (v *View) checkSegments(ctx context.Context, since int64) error {
	indices := v.Market().Indices()
	for _, x := range indices {
		for s, err := range v.storedSegments(ctx, x, since) {
			if err == nil { // only now, since a pack has nothing to compare
				err = v.Calculate(ctx, indices...)
			}
			if indices = nil; err == nil {
				err = v.checkSegment(ctx, x, s.name, s.segment)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// storedSegments yields the stored segments of an index that the view would use, back to the first whole
// month that was stored by a position.
func (v *View) storedSegments(ctx context.Context, x *aggregate.Index, since int64) iter.Seq2[namedSegment, error] {
	return func(yield func(namedSegment, error) bool) {
		_, last := v.Span(x)
		if last == 0 {
			return
		}
		names := []rowName{{index: x.ID, part: beforeLastDay}}
		for month := marketdata.FirstOfMonth(last).AddMonths(-1); month >= v.firstMonth(x); month = month.AddMonths(-1) {
			names = append(names, monthRow(x.ID, month))
		}
		for _, name := range names {
			stored, err := v.storedResult(ctx, name)
			switch {
			case err != nil:
				yield(namedSegment{}, err)
				return
			case stored.segment == nil || !v.holds(name, stored):
			case stored.position <= since && name.part == wholeMonth, !yield(namedSegment{name, stored.segment}, nil):
				return
			}
		}
	}
}

// checkUnsettled checks an index's stored lists, back to the first that was stored by a position.
func (v *View) checkUnsettled(ctx context.Context, x *aggregate.Index, since int64) error {
	for name := range v.unsettledRows(x, v.LastDay()) {
		stored, err := v.storedResult(ctx, name)
		if err != nil || stored.unsettled != nil && stored.position <= since {
			return err
		}
		if stored.unsettled == nil {
			continue
		}
		now, err := v.Unsettled(ctx, x)
		if err != nil {
			return err
		}
		if limit := v.unsettledReach(stored.position, stored.unsettled); !now.before(limit).equal(stored.unsettled.Days.before(limit)) {
			return marketdata.StaleRow(name.String())
		}
	}
	return nil
}

// storedResult returns what the store has under a name, unless that is from later in the log.
func (v *View) storedResult(ctx context.Context, name rowName) (result, error) {
	row, found, err := v.projector.source.AnyRow(ctx, v.shared(name).String())
	if !found || row.Position > v.Position() {
		return result{}, err
	}
	r, err := decodeResult(name, row)
	if err != nil {
		return result{}, marketdata.StaleRow(row.Name)
	}
	return r, nil
}

func (v *View) checkSegment(ctx context.Context, x *aggregate.Index, name rowName, stored *segment) error {
	now, err := v.segment(ctx, name, stored.Key)
	if err == nil && (now == nil || now.Through != stored.Through) {
		now, err = v.segmentThrough(ctx, x, stored.Month, stored.Through)
	}
	if err != nil {
		return err
	}
	if now == nil || !bytes.Equal(plain.Encode(&now.storedSegment), plain.Encode(&stored.storedSegment)) {
		return marketdata.StaleRow(v.shared(name).String())
	}
	return nil
}

// segmentThrough works out a month through a day, such as the one before what was once the last.
// It returns nil if the index fails before their end.
func (v *View) segmentThrough(ctx context.Context, x *aggregate.Index, month, through events.Date) (*segment, error) {
	r := &recorder{view: v, index: x, next: storedSegment{Key: v.keyOf(x.ID), Month: month, Through: month - 1}}
	if month > v.firstMonth(x) {
		tail, err := v.tail(ctx, x)
		if err != nil || tail.Month < month {
			return nil, err
		}
		before, err := v.month(ctx, x, month.AddMonths(-1), tail)
		if err != nil {
			return nil, err
		}
		r.follow(before)
	}
	var err error
	if r.run, err = v.resume(ctx, x, r.next.Key, month); err != nil {
		return nil, err
	}
	if through >= v.replayStart(x) { // on a ledger's first day, what is stored is a run that has seen no day
		observer := &engine.Observer{Run: r.run, Through: through, AfterClose: r.afterClose}
		if err := engine.Replay(ctx, v.Snapshot, observer); err != nil || observer.Failure != nil {
			return nil, err
		}
	}
	s, _ := r.seal(through)
	return s, nil
}
