package history

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A View is a snapshot of the log, with the results that have been worked out from it.
type View struct {
	*marketdata.Snapshot
	results *results
	keys    *sync.Map // each index's FollowedKey by its id; shared by the views that have one market
	turns   sync.Map  // a channel for each index, which holds a token while this view replays it

	projector *Projector // nil if the view has no store behind it
	base      int64      // the position through which it is the projector's log
	committed bool       // whether it has been the projector's latest

	upgraded     bool // whether it is another's upgradedView
	upgradedView atomic.Pointer[View]
}

// Empty returns the view of a log without events. See [marketdata.Empty].
func Empty(horizon events.Date) *View {
	return &View{Snapshot: marketdata.Empty(horizon), results: newResults(), keys: &sync.Map{}}
}

// derive returns the view of another snapshot of the same log.
func (v *View) derive(snapshot *marketdata.Snapshot) *View {
	other := &View{Snapshot: snapshot, results: newResults(), keys: v.keys, projector: v.projector, base: min(v.base, snapshot.Position())}
	if snapshot.Market() != v.Market() {
		other.keys = &sync.Map{}
	}
	return other
}

// Extend returns the view after more batches. See [marketdata.Snapshot.Extend].
func (v *View) Extend(ctx context.Context, log marketdata.Log, more []store.Header) (*View, error) {
	snapshot, err := v.Snapshot.Extend(ctx, log, more)
	if err != nil {
		return nil, err
	}
	next := v.derive(snapshot)
	next.Inherit(v)
	return next, nil
}

// At returns the view as it was known at an earlier position. See [marketdata.Snapshot.At].
func (v *View) At(ctx context.Context, position int64) (*View, error) {
	snapshot, err := v.Snapshot.At(ctx, position)
	if err != nil {
		return nil, err
	}
	if snapshot == v.Snapshot {
		return v, nil
	}
	return v.derive(snapshot), nil
}

// Inherit takes the results of an earlier view of the same log, to use as far as they still hold.
func (v *View) Inherit(earlier *View) {
	if earlier.committed || v.committed { // the projector has them
		return
	}
	for name, r := range earlier.results.all() {
		v.results.put(name, r)
	}
}

// keyOf returns the FollowedKey of an index, or the zero hash if there is no such index.
func (v *View) keyOf(index string) hash {
	key, known := v.keys.Load(index)
	if !known {
		key = hash{}
		if x, err := v.Market().Index(index); err == nil {
			key = engine.NewRun(v.Snapshot, x, false).FollowedKey()
		}
		v.keys.Store(index, key)
	}
	return key.(hash)
}

// takeTurns waits until nobody else replays some indices in this view, so that each is replayed once.
// Readers of other indices, of other views and of results that are known do not wait.
func (v *View) takeTurns(ctx context.Context, indices []*aggregate.Index) (release func(), _ error) {
	var taken []chan struct{}
	release = func() {
		for _, turn := range taken {
			<-turn
		}
	}
	ids := make([]string, len(indices))
	for i, x := range indices {
		ids[i] = x.ID
	}
	slices.Sort(ids) // or two callers could each wait for the other
	for _, id := range slices.Compact(ids) {
		stored, _ := v.turns.LoadOrStore(id, make(chan struct{}, 1))
		turn := stored.(chan struct{})
		select {
		case turn <- struct{}{}:
			taken = append(taken, turn)
		case <-ctx.Done():
			release()
			return nil, marketdata.ReadError{Cause: ctx.Err()}
		}
	}
	return release, nil
}
