package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// An Audit says what [View.Audit] recomputed.
type Audit struct {
	Publications int // each is one day of one index
	Unvouched    int // published before the ledger took over, and so not recomputed
	Replays      int
}

// Audit recomputes every value that the ledger published, from the log as it was known then, and
// returns an error that names the first that does not come out.
//
// One replay serves every publication that no later write reaches back to, so a log in which nothing
// was corrected takes one, however many days were published one by one.
func (v *View) Audit(ctx context.Context) (Audit, error) {
	var audit Audit
	if err := v.checkCorrections(); err != nil {
		return audit, err
	}
	var pending []publication
	for _, r := range v.records {
		switch e, ok := r.Event.(*events.Publication); {
		case !ok || v.horizon != 0 && e.Date > v.horizon:
		case e.Basis == 0:
			audit.Unvouched++
		case e.Basis >= r.Position:
			return audit, fmt.Errorf("event %d says that it was calculated at the later position %d", r.Position, e.Basis)
		default:
			pending = append(pending, publication{Position: r.Position, Event: e})
		}
	}
	newestFirst := func(a, b publication) int { return cmp.Compare(b.Event.Basis, a.Event.Basis) }
	slices.SortStableFunc(pending, newestFirst)
	for audit.Publications = len(pending); len(pending) > 0; audit.Replays++ {
		then, err := v.At(ctx, pending[0].Event.Basis)
		if err != nil {
			return audit, err
		}
		var served []publication
		served, pending = then.serves(pending)
		doubtful, err := then.recompute(ctx, served)
		if err != nil {
			return audit, err
		}
		pending = append(pending, doubtful...)
		slices.SortStableFunc(pending, newestFirst)
	}
	return audit, nil
}

// checkCorrections holds each correction against the batch that it points into, since a replay goes by
// what the correction says of it.
func (v *View) checkCorrections() error {
	for _, r := range v.records {
		e, ok := r.Event.(*events.Correction)
		if !ok {
			continue
		}
		if e.Voids >= r.Position {
			return fmt.Errorf("event %d voids event %d, which is not before it", r.Position, e.Voids)
		}
		if h := v.headerAt(e.Voids); h.Type != e.Of || h.Type.Daily() && h.Date != e.Date {
			return fmt.Errorf("event %d voids a %s of %s, but event %d is a %s of %s", r.Position, e.Of, e.Date, e.Voids, h.Type, h.Date)
		}
	}
	return nil
}

// serves splits publications, the newest first, into those whose figures this view still has by
// construction, and the rest.
func (v *View) serves(pending []publication) (served, rest []publication) {
	writes, reach := v.writes(pending[len(pending)-1].Event.Basis), endOfTime
	for _, p := range pending {
		for n := len(writes); n > 0 && writes[n-1].first > p.Event.Basis; n-- {
			reach, writes = min(reach, writes[n-1].earliest), writes[:n-1]
		}
		// A withdrawn day may have been beyond the data, which a later write can undo without reaching back.
		if p.Event.Basis == pending[0].Event.Basis || p.Event.Date < reach && p.Event.Level != "" {
			served = append(served, p)
		} else {
			rest = append(rest, p)
		}
	}
	return served, rest
}

// recompute checks publications, the newest first. The verdict against one comes only from the view of
// its own basis, so those that fail in a later view are returned for a replay of their own.
func (v *View) recompute(ctx context.Context, publications []publication) (doubtful []publication, err error) {
	var indices []*aggregate.Index
	for _, p := range publications {
		if x, err := v.market.Index(p.Event.Index); err == nil && !slices.Contains(indices, x) {
			indices = append(indices, x)
		}
	}
	if _, err := v.histories(ctx, indices...); err != nil {
		return nil, err
	}
	for _, p := range slices.Backward(publications) {
		if err := v.confirm(ctx, p); err != nil && p.Event.Basis == publications[0].Event.Basis {
			return nil, err
		} else if err != nil {
			doubtful = append(doubtful, p)
		}
	}
	return doubtful, nil
}

func (v *View) confirm(ctx context.Context, p publication) error {
	e := p.Event
	x, err := v.market.Index(e.Index)
	if err != nil {
		return fmt.Errorf("event %d was published, but %w", p.Position, err)
	}
	h, err := v.history(ctx, x)
	if err == nil {
		err = h.reaches(e.Date)
	}
	if err != nil {
		return fmt.Errorf("event %d was published, but %w", p.Position, err)
	}
	now, _ := h.on(e.Date)
	if wrong := departures(e, now); len(wrong) > 0 {
		return fmt.Errorf("event %d published the %s of %s on %s as %s (engine %s), but the log as known at position %d gives %s",
			p.Position, wrong[0], e.Index, e.Date, orNothing(asDay(x, e).Figure(wrong[0])), e.Engine, e.Basis, orNothing(now.Figure(wrong[0])))
	}
	return nil
}

func orNothing(d decimal.NullDecimal) string {
	if !d.Valid {
		return "nothing"
	}
	return plain(d.Decimal)
}
