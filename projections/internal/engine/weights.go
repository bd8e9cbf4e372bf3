package engine

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
)

// UncappedValues returns the members' values by today's free float, without factors (MSE 3.2).
func (r *Run) UncappedValues() (values []decimal.Decimal, total decimal.Decimal, err error) {
	for _, number := range r.members {
		h := &r.holdings[number]
		quantity := h.Quantity
		if !h.Temporary() {
			if quantity, err = r.quantity(h); err != nil {
				return nil, total, err
			}
		}
		values = append(values, h.Price.Value.Mul(quantity))
		total = total.Add(values[len(values)-1])
	}
	return values, total, nil
}

// Values returns what each member counts for, in money, and their sum.
func (r *Run) Values() (values []decimal.Decimal, total decimal.Decimal, err error) {
	values = make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		each, err := r.unitValue(h)
		if err != nil {
			return nil, total, err
		}
		values[i] = each.Mul(h.Units)
		total = total.Add(values[i])
	}
	return values, total, nil
}

// WeightOf returns a value's part of a total, to the places that a weight is read with.
func WeightOf(value, total decimal.Decimal) decimal.Decimal {
	if total.IsZero() {
		return display.Fraction(total)
	}
	return display.Fraction(num.Div(value, total))
}

// A Weight is what a rebalance gives one member.
type Weight struct {
	Symbol string
	Factor decimal.Decimal // as it is announced: to factor_places, else to ten
	Weight decimal.Decimal // at the prices that were weighed
}

// Weights returns the result of the rebalance that has just been worked out.
func (r *Run) Weights() []Weight {
	members := r.weighed()
	values, total := make([]decimal.Decimal, len(members)), decimal.Zero
	for i, number := range members {
		values[i] = r.opening.Prices[i].Mul(r.holdings[number].Units)
		total = total.Add(values[i])
	}
	weights := make([]Weight, len(members))
	for i, number := range members {
		h := &r.holdings[number]
		weights[i] = Weight{h.Security.Symbol(r.day), h.Factor, WeightOf(values[i], total)}
		if r.rules.FactorPlaces == aggregate.Unrounded {
			weights[i].Factor = display.Fraction(h.Factor)
		}
	}
	slices.SortFunc(weights, func(a, b Weight) int { return cmp.Compare(a.Symbol, b.Symbol) })
	return weights
}
