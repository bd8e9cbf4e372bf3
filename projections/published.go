package projections

import (
	"cmp"
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Publications returns what was published of an index from one day through another, by date and then in
// the order of the log. The zero day leaves that end open.
func (v *View) Publications(ctx context.Context, index string, from, through events.Date) ([]aggregate.Entry[*events.Publication], error) {
	x, err := v.ReferenceIndex(index)
	if err != nil {
		return nil, err
	}
	return v.inner.Publications(ctx, x, from, cmp.Or(through, marketdata.EndOfTime))
}

// Unsettled lists the days on which an index and the public do not agree, each list in date order.
type Unsettled struct {
	Unpublished []events.Date // closes that were never published, or were withdrawn
	Changed     []events.Date // published days whose figures the log no longer gives
}

// Unsettled returns those days of an index, at a cost that does not grow with its history.
func (v *View) Unsettled(ctx context.Context, index string) (Unsettled, error) {
	x, err := v.ReferenceIndex(index)
	if err != nil {
		return Unsettled{}, err
	}
	days, err := v.inner.Unsettled(ctx, x)
	return Unsettled(days), err
}
