package restate

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// An Audit says what [AuditPublications] recomputed.
type Audit struct {
	Publications int // each is one day of one index
	Unvouched    int // published before the ledger took over, and so not recomputed
	Replays      int
}

// AuditPublications recomputes every value that the ledger published after a position, from the log as it was
// known then, and returns an error that names the first that does not come out.
//
// One replay serves every publication that no later write reaches back to, so a log in which nothing
// was corrected takes one, however many days were published one by one.
func AuditPublications(ctx context.Context, v *history.View, since int64) (Audit, error) {
	var audit Audit
	records, err := v.RecordsWithPublications(ctx, since)
	if err != nil {
		return audit, err
	}
	if err := checkCorrections(ctx, v, records); err != nil {
		return audit, err
	}
	var pending []marketdata.Publication
	var previous marketdata.Publication
	var before int64 // the position before the run of publications in hand
	for _, r := range records {
		switch e, ok := r.Event.(*events.Publication); {
		case !ok || v.Horizon() != 0 && e.Date > v.Horizon():
		case e.Basis == 0:
			audit.Unvouched++
		case e.Basis >= r.Position:
			return audit, fmt.Errorf("event %d says that it was calculated at the later position %d", r.Position, e.Basis)
		default:
			if previous.Position != r.Position-1 || previous.Event.Basis != e.Basis {
				before = r.Position - 1
			}
			previous = marketdata.Publication{Position: r.Position, Event: e}
			pending, audit.Publications = append(pending, previous), audit.Publications+1
			if e.Basis < before && e.Level != "" { // or a publisher could name any moment that gave the figure it liked
				again := *e
				again.Basis = before
				pending = append(pending, marketdata.Publication{Position: r.Position, Event: &again})
			}
		}
	}
	newestFirst := func(a, b marketdata.Publication) int { return cmp.Compare(b.Event.Basis, a.Event.Basis) }
	slices.SortStableFunc(pending, newestFirst)
	for ; len(pending) > 0; audit.Replays++ {
		then, err := v.At(ctx, pending[0].Event.Basis)
		if err != nil {
			return audit, err
		}
		var served []marketdata.Publication
		served, pending = serves(then, pending)
		doubtful, err := recompute(ctx, then, served)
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
func checkCorrections(ctx context.Context, v *history.View, records []events.Record) error {
	for _, r := range records {
		e, ok := r.Event.(*events.Correction)
		if !ok {
			continue
		}
		if e.Voids >= r.Position {
			return fmt.Errorf("event %d voids event %d, which is not before it", r.Position, e.Voids)
		}
		h, err := v.HeaderAt(ctx, e.Voids)
		if err != nil {
			return err
		}
		if h.Type != e.Of || h.Type.Daily() && h.Date != e.Date {
			return fmt.Errorf("event %d voids a %s of %s, but event %d is a %s of %s", r.Position, e.Of, e.Date, e.Voids, h.Type, h.Date)
		}
	}
	return nil
}

// serves splits publications, the newest first, into those whose figures this view still has by
// construction, and the rest.
func serves(v *history.View, pending []marketdata.Publication) (served, rest []marketdata.Publication) {
	var reach events.Date
	for i, p := range pending {
		if i == 0 || p.Event.Basis != pending[i-1].Event.Basis {
			reach = v.EarliestAfter(p.Event.Basis)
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
func recompute(ctx context.Context, v *history.View, publications []marketdata.Publication) (doubtful []marketdata.Publication, err error) {
	var indices []*aggregate.Index
	for _, p := range publications {
		if x, err := v.Market().Index(p.Event.Index); err == nil && !slices.Contains(indices, x) {
			indices = append(indices, x)
		}
	}
	if err := v.Calculate(ctx, indices...); err != nil {
		return nil, err
	}
	for _, p := range slices.Backward(publications) {
		if err := confirm(ctx, v, p); err != nil && p.Event.Basis == publications[0].Event.Basis {
			return nil, err
		} else if err != nil {
			doubtful = append(doubtful, p)
		}
	}
	return doubtful, nil
}

func confirm(ctx context.Context, v *history.View, p marketdata.Publication) error {
	e := p.Event
	x, err := v.Market().Index(e.Index)
	if err != nil {
		return fmt.Errorf("event %d was published, but %w", p.Position, err)
	}
	h, err := v.History(ctx, x, e.Date, e.Date)
	if err == nil {
		err = h.Reaches(e.Date)
	}
	if err != nil {
		return fmt.Errorf("event %d was published, but %w", p.Position, err)
	}
	now, _ := h.On(e.Date)
	if wrong := history.Departures(e, now); len(wrong) > 0 {
		return fmt.Errorf("event %d published the %s of %s on %s as %s (engine %s), but the log as known at position %d gives %s",
			p.Position, wrong[0], e.Index, e.Date, display.OrNothing(history.AsDay(x, e).Figure(wrong[0])), e.Engine, e.Basis, display.OrNothing(now.Figure(wrong[0])))
	}
	return nil
}
