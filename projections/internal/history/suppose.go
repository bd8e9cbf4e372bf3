package history

import (
	"context"

	"github.com/indexledger/indexledger/events"
)

// Suppose returns the view as if some events had been recorded next. See [marketdata.Snapshot.Suppose].
func (v *View) Suppose(ctx context.Context, supposed []events.Event) (*View, error) {
	if len(supposed) == 0 {
		return v, nil
	}
	snapshot, err := v.Snapshot.Suppose(ctx, supposed)
	if err != nil {
		return nil, err
	}
	next := v.derive(snapshot)
	next.Inherit(v)
	return next, nil
}

// Upgraded returns the view as the latest edition of the calculation would see it. A ledger at an earlier
// one is asked what that would move on every day that it stays there, so these results are stored too.
func (v *View) Upgraded() *View {
	if v.Market().Edition() == events.LatestEdition() {
		return v
	}
	if v.upgradedView.Load() == nil {
		other := v.derive(v.Snapshot.Upgraded())
		other.committed, other.upgraded = v.committed, true
		v.upgradedView.CompareAndSwap(nil, other)
	}
	return v.upgradedView.Load()
}

// shared returns the name under which the projector has one of the view's results.
func (v *View) shared(name rowName) rowName {
	name.upgraded = v.upgraded
	return name
}
