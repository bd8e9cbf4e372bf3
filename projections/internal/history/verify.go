package history

import (
	"bytes"
	"context"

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
	if err := v.Calculate(ctx, v.Market().Indices()...); err != nil {
		return nil, err
	}
	for _, x := range v.Market().Indices() {
		if err := v.checkIndex(ctx, x, c.since); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (v *View) checkIndex(ctx context.Context, x *aggregate.Index, since int64) error {
	_, last := v.Span(x)
	if last == 0 {
		return v.checkUnsettled(ctx, x)
	}
	names := []rowName{{index: x.ID, part: beforeLastDay}}
	for month := marketdata.FirstOfMonth(last).AddMonths(-1); month >= v.firstMonth(x); month = month.AddMonths(-1) {
		names = append(names, monthRow(x.ID, month))
	}
	for _, name := range names {
		stored, err := v.storedResult(ctx, name)
		if err != nil {
			return err
		}
		if stored.segment == nil || !v.holds(name, stored) {
			continue
		}
		if stored.position <= since && name.part == wholeMonth {
			break // this month and those before it are relied on
		}
		if err := v.checkSegment(ctx, x, name, stored.segment); err != nil {
			return err
		}
	}
	return v.checkUnsettled(ctx, x)
}

func (v *View) checkUnsettled(ctx context.Context, x *aggregate.Index) error {
	name := rowName{index: x.ID, part: unsettledDays}
	stored, err := v.storedResult(ctx, name)
	if stored.unsettled == nil {
		return err
	}
	now, err := v.Unsettled(ctx, x)
	if limit := v.unsettledReach(stored.position, stored.unsettled); err == nil && !now.before(limit).equal(stored.unsettled.Days.before(limit)) {
		return marketdata.StaleRow(name.String())
	}
	return err
}

// storedResult returns what the store has under a name, unless that is from later in the log.
func (v *View) storedResult(ctx context.Context, name rowName) (result, error) {
	row, found, err := v.projector.source.AnyRow(ctx, name.String())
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
		return marketdata.StaleRow(name.String())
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
	observer := &engine.Observer{Run: r.run, Through: through, AfterClose: r.afterClose}
	if err := engine.Replay(ctx, v.Snapshot, observer); err != nil || observer.Failure != nil {
		return nil, err
	}
	s, _ := r.seal(through)
	return s, nil
}
