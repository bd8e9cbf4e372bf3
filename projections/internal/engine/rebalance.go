package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/capping"
)

// A Weighing is a rebalance as it was worked out.
type Weighing struct {
	Date, Reference events.Date
	Basket          int64 // its position; zero if the rebalance had another cause
	Pinned          bool
	Limit           decimal.Decimal // the cap on a member's weight; zero if none
	IssuerLimit     decimal.Decimal // on an issuer's
	Equal           bool            // whether there were too few members to meet it
}

// A Reference is a held price as it stood at a basket's reference date.
type Reference struct {
	Basket int64 // its position
	Price  decimal.Decimal
	Scale  decimal.Decimal
	Fault  Fault
}

// noteReferences keeps the prices of the close just past for each basket that will weigh them.
func (r *Run) noteReferences() {
	for _, basket := range r.index.Baskets[max(0, r.basketsThrough(r.previous)-1):] {
		if date := basket.Event.Reference; date == 0 || date < r.previous || date >= r.day {
			continue
		}
		r.referenced = append(slices.Clip(r.referenced), basket.Position)
		for _, number := range r.followed {
			if h := &r.holdings[number]; h.Priced() {
				h.References = append(slices.Clip(h.References), Reference{basket.Position, h.Price.Value, h.Scale, h.Price.Fault})
			}
		}
	}
}

// dropReferences forgets the prices that were kept for a basket.
func (r *Run) dropReferences(basket int64) {
	r.referenced = slices.DeleteFunc(slices.Clone(r.referenced), func(position int64) bool { return position == basket })
	for _, number := range r.followed {
		h := &r.holdings[number]
		h.References = slices.DeleteFunc(slices.Clone(h.References), func(then Reference) bool { return then.Basket == basket })
	}
}

// rebalance sets the members' quantities and factors anew. Without a basket that says otherwise, it
// weighs them at the prices that are held now.
func (r *Run) rebalance(ctx context.Context, basket *aggregate.Basket, closed events.Date) error {
	r.opening.Rebalanced = true
	r.weighing = Weighing{Date: r.day, Reference: closed}
	if basket != nil {
		r.weighing.Basket = basket.Position
	}
	referenced := slices.Contains(r.referenced, r.weighing.Basket)
	if referenced {
		r.weighing.Reference = basket.Event.Reference
		defer r.dropReferences(basket.Position)
	}
	pins := r.pins(basket)
	r.weighing.Pinned, r.weighing.Limit = pins != nil, r.memberLimit()

	if pins == nil || r.rules.Weighting == aggregate.Banded {
		var err error
		if r.opening.Prices, err = r.weighedPrices(referenced); err != nil {
			return err
		}
	}
	quantities, err := r.quantities(ctx, r.opening.Prices)
	if err != nil {
		return err
	}
	factors := pins
	if pins == nil {
		if factors, err = r.factors(r.opening.Prices, quantities); err != nil {
			return err
		}
	}
	for i, number := range r.members {
		r.holdings[number].hold(quantities[i], factors[i])
	}
	return nil
}

// pins returns the announced factors, or nil if they are to be calculated. A listed index that has
// gained or lost a member since the announcement is being rebalanced for that cause too.
func (r *Run) pins(basket *aggregate.Basket) []decimal.Decimal {
	if basket == nil || !basket.Pinned() || r.rules.Listed && !slices.Equal(r.members, numbersOf(basket.Members)) {
		return nil
	}
	pins := make([]decimal.Decimal, len(r.members))
	for i, s := range basket.Members {
		if at, member := slices.BinarySearch(r.members, s.Number()); member {
			pins[at] = basket.Event.Members[i].Factor.Decimal()
		}
	}
	return pins
}

// weighedPrices returns the members' prices at the reference date, each scaled in the proportion in
// which opens have adjusted it since. Those of bonds are in money.
func (r *Run) weighedPrices(referenced bool) ([]decimal.Decimal, error) {
	prices := make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		price, err := h.UsablePrice(r.day)
		if err == nil && referenced {
			if at := slices.IndexFunc(h.References, func(then Reference) bool { return then.Basket == r.weighing.Basket }); at >= 0 {
				then := h.References[at]
				price, err = num.Scale(then.Price, h.Scale, then.Scale), then.Fault.Err()
			} else if !r.rules.Listed && r.weighsPrices() { // a new listing joins by itself, at the price that it has
				err = fmt.Errorf("%s has no price by the reference date, %s", h.Security.Symbol(r.day), r.weighing.Reference)
			}
		}
		if err == nil && TakesBonds(r.rules) {
			var face decimal.Decimal
			face, err = r.Face(h, r.faceDay())
			price = price.Mul(face).Shift(-2)
		}
		if err != nil {
			return nil, err
		}
		prices[i] = price
	}
	return prices, nil
}

// faceDay returns the day whose faces a rebalance weighs: that of the close whose prices it weighs.
func (r *Run) faceDay() events.Date {
	if edition.FaceOfDayOff.In(r.data.Market().Edition()) {
		return r.weighing.Reference
	}
	return r.data.OnOrBefore(r.weighing.Reference)
}

// weighsPrices reports whether any quantity or factor depends on the prices that are weighed.
func (r *Run) weighsPrices() bool {
	return !r.weighing.Limit.IsZero() || r.rules.IssuerCapMargin != "" || r.rules.FactorIsWeight || r.rules.Weighting == aggregate.Banded
}

func (r *Run) quantities(ctx context.Context, prices []decimal.Decimal) ([]decimal.Decimal, error) {
	if r.rules.Weighting == aggregate.Banded {
		return r.bandedQuantities(ctx, prices)
	}
	quantities := make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		var err error
		if quantities[i], err = r.quantity(&r.holdings[number]); err != nil {
			return nil, err
		}
	}
	return quantities, nil
}

func (r *Run) quantity(h *Holding) (decimal.Decimal, error) {
	switch r.rules.Weighting {
	case aggregate.ByFreeFloat:
		return h.FreeShares(r.rules, r.day)
	case aggregate.ByPrice:
		return num.One, nil
	default:
		return h.Outstanding(r.day)
	}
}

// followCounts brings the quantities of the members that changed at this open up to date.
func (r *Run) followCounts() error {
	if r.rules.ShareChanges != aggregate.AtOnce {
		return nil
	}
	numbers := r.members
	if len(r.opening.Amendments) == 0 {
		numbers = nil
		for _, c := range r.opening.Changes {
			numbers = append(numbers, c.Security.Number())
		}
	}
	for _, number := range numbers {
		if h := &r.holdings[number]; h.Member {
			quantity, err := r.quantity(h)
			if err != nil {
				return err
			}
			h.hold(quantity, h.Factor)
		}
	}
	return nil
}

// factors caps the weights (KASE Art. 4.12-15, 11-13; AIX 3.2; MSE 3.1.1; Baku 6.5).
func (r *Run) factors(prices, quantities []decimal.Decimal) ([]decimal.Decimal, error) {
	rules := r.rules
	values, factors := make([]decimal.Decimal, len(prices)), make([]decimal.Decimal, len(prices))
	for i := range values {
		values[i], factors[i] = prices[i].Mul(quantities[i]), num.One
	}
	apply := func(more []decimal.Decimal, met bool) {
		r.weighing.Equal = r.weighing.Equal || !met
		for i := range more {
			values[i], factors[i] = values[i].Mul(more[i]), num.Significant(factors[i].Mul(more[i]), num.Digits)
		}
	}
	if rules.IssuerCapMargin != "" && len(values) > 0 {
		issuers := make([]string, len(values))
		for i, number := range r.members {
			issuers[i] = r.holdings[number].Security.Listing(r.day).Issuer
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(issuers))))
		r.weighing.IssuerLimit = marginLimit(distinct, rules.IssuerCapMargin)
		apply(capping.Grouped(values, issuers, r.weighing.IssuerLimit))
	}
	switch limit := r.weighing.Limit; {
	case limit.IsZero():
	case rules.CapStep != "":
		settled := make([]decimal.Decimal, len(values))
		for i := range values {
			settled[i] = num.Settle(values[i]) // a weight exactly at the cap must not cost a step
		}
		apply(capping.Stepped(settled, limit, rules.CapStep.Decimal()))
	default:
		apply(capping.Exact(values, limit))
	}
	return r.finishFactors(factors, values)
}

func (r *Run) finishFactors(factors, capped []decimal.Decimal) ([]decimal.Decimal, error) {
	total := decimal.Sum(decimal.Zero, capped...)
	for i := range factors {
		if r.rules.FactorIsWeight && total.IsPositive() {
			factors[i] = num.Div(capped[i], total) // Baku 6.3, as printed
		}
		if places := r.rules.FactorPlaces; places != aggregate.Unrounded {
			factors[i] = num.Settle(factors[i]).Round(int32(places))
		}
		if factors[i].IsZero() && capped[i].IsPositive() {
			return nil, fmt.Errorf("the factor of %s rounds to zero; raise factor_places", r.holdings[r.members[i]].Security.Symbol(r.day))
		}
	}
	return factors, nil
}

func (r *Run) memberLimit() decimal.Decimal {
	if r.rules.CapMargin != "" && len(r.members) > 0 {
		return marginLimit(len(r.members), r.rules.CapMargin)
	}
	return r.rules.Cap.Decimal()
}

// marginLimit is an equal share plus a margin, rounded up to a whole percent (KASE Art. 11.2, 13.2).
func marginLimit(n int, margin events.Number) decimal.Decimal {
	limit := num.Div(num.One, decimal.NewFromInt(int64(n))).Add(margin.Decimal()).RoundCeil(2)
	return decimal.Min(limit, num.One)
}
