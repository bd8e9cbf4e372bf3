package history

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A View is a snapshot of the log, with the results that have been worked out from it.
type View struct {
	*marketdata.Snapshot
	memo *memo
}

// Empty returns the view of a log without events. See [marketdata.Empty].
func Empty(horizon events.Date) *View { return &View{marketdata.Empty(horizon), newMemo()} }

// Extend returns the view after more batches. See [marketdata.Snapshot.Extend].
func (v *View) Extend(ctx context.Context, log marketdata.Log, more []store.Header) (*View, error) {
	snapshot, err := v.Snapshot.Extend(ctx, log, more)
	if err != nil {
		return nil, err
	}
	next := &View{snapshot, newMemo()}
	next.Inherit(v)
	return next, nil
}

// Inherit takes what still holds of the results of an earlier view.
func (v *View) Inherit(earlier *View) { v.memo.inherit(earlier.memo, v.DepartsFrom(earlier.Snapshot)) }

// At returns the view as it was known at an earlier position. See [marketdata.Snapshot.At].
func (v *View) At(ctx context.Context, position int64) (*View, error) {
	snapshot, err := v.Snapshot.At(ctx, position)
	if err != nil || snapshot == v.Snapshot {
		return v, err
	}
	return &View{snapshot, newMemo()}, nil
}
