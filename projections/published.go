package projections

import (
	"cmp"
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Publications returns what was published of an index from one day through another, by date and then in
// the order of the log. The zero day leaves that end open.
func (v *View) Publications(ctx context.Context, index string, from, through events.Date) ([]aggregate.Entry[*events.Publication], error) {
	x, err := private.Of(v).ReferenceIndex(index)
	if err != nil {
		return nil, err
	}
	return v.inner.Publications(ctx, x, from, cmp.Or(through, marketdata.EndOfTime))
}

// Unsettled returns the days on which an index and the public do not agree, at a cost that does not grow with its history.
func (v privateView) Unsettled(ctx context.Context, index string) (history.Unsettled, error) {
	x, err := v.ReferenceIndex(index)
	if err != nil {
		return history.Unsettled{}, err
	}
	return v.inner.Unsettled(ctx, x)
}
