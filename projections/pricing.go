package projections

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/composition"
)

// A Pricing divides an index's weight at one close by where its prices came from: the day's trades, its
// orders, a stated figure, a listing abroad, or an earlier day. The parts are fractions.
type Pricing composition.Pricing

// Pricings returns that of each of an index's closes from one day to another. A total of face values
// has none. With an [*IncalculableError], it returns the days before the failure.
func (v *View) Pricings(ctx context.Context, index string, from, to events.Date) ([]Pricing, error) {
	result, err := composition.Pricings(ctx, v.inner, index, from, to)
	return each(result, func(p composition.Pricing) Pricing { return Pricing(p) }), publicError(err)
}
