package composition

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Pricing divides an index's weight at one close by where its prices came from. The parts are fractions.
type Pricing struct {
	Index string
	Date  events.Date

	Traded  decimal.Decimal // the day's own trades
	Quoted  decimal.Decimal // the middle of the day's orders
	Stated  decimal.Decimal // an official close, a valuation or an exit price
	Foreign decimal.Decimal // the day's price of a listing abroad
	Carried decimal.Decimal // an earlier day's price, of whatever source

	Members, CarriedMembers int
}

// Pricings returns that of each close of a period. A total of face values has none. With an
// [*engine.IncalculableError], it returns the days before the failure.
func Pricings(ctx context.Context, v *history.View, index string, from, to events.Date) ([]Pricing, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	first, last := v.Span(x)
	if from, to = max(from, first), min(to, last); from > to {
		return nil, nil
	}
	r, err := v.RunTo(ctx, x, from-1, false)
	if err != nil {
		return nil, err
	}
	var list []Pricing
	var failure error
	err = engine.ReplayOne(ctx, v.Snapshot, &engine.Observer{Run: r, Through: to, AfterClose: func(*marketdata.Session) {
		if failure != nil || !r.Started() || x.Suspended(r.Day()) || !r.Traits().NeedsPrices {
			return
		}
		if p, err := pricingOf(r); err != nil {
			failure = &engine.IncalculableError{Index: x.ID, Date: r.Day(), Cause: err}
		} else {
			list = append(list, p)
		}
	}})
	if err != nil {
		return list, err
	}
	return list, failure
}

func pricingOf(r *engine.Run) (Pricing, error) {
	values, total, err := r.Values()
	if err != nil {
		return Pricing{}, err
	}
	p := Pricing{Index: r.Index().ID, Date: r.Day(), Members: len(values)}
	for i, number := range r.Members() {
		part := &p.Stated
		switch price := r.Holding(number).Price; {
		case price.Date != r.Day():
			part = &p.Carried
			p.CarriedMembers++
		case price.Source == aggregate.ClosingAuction, price.Source == aggregate.Last, price.Source == aggregate.VWAP:
			part = &p.Traded
		case price.Source == aggregate.Mid:
			part = &p.Quoted
		case price.Source == aggregate.Foreign:
			part = &p.Foreign
		}
		*part = part.Add(values[i])
	}
	for _, part := range []*decimal.Decimal{&p.Traded, &p.Quoted, &p.Stated, &p.Foreign, &p.Carried} {
		*part = engine.WeightOf(*part, total)
	}
	return p, nil
}
