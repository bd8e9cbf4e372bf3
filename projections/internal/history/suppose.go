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
