package projections

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/capping"
)

// A weighing is a rebalance as it was worked out.
type weighing struct {
	date, reference events.Date
	basket          *aggregate.Basket // nil if it had another cause
	pinned          bool
	prices          []decimal.Decimal // the members', as weighed; nil if nothing needed them
	limit           decimal.Decimal   // the cap on a member's weight; zero if none
	issuerLimit     decimal.Decimal   // on an issuer's
	equal           bool              // whether there were too few members to meet it
}

// A reference is a held price as it stood at a basket's reference date.
type reference struct {
	price  decimal.Decimal
	scale  decimal.Decimal
	priced bool
	fault  error
}

// noteReferences keeps the prices of the close just past for each basket that will weigh them.
func (r *run) noteReferences() {
	for i := max(0, r.baskets-1); i < len(r.index.Baskets); i++ {
		basket := &r.index.Baskets[i]
		if date := basket.Event.Reference; date == 0 || date < r.previous || date >= r.day {
			continue
		}
		prices := make([]reference, len(r.holdings))
		for _, number := range r.followed {
			h := &r.holdings[number]
			prices[number] = reference{h.price.value, h.scale, h.priced(), h.price.fault}
		}
		if r.references == nil {
			r.references = map[int64][]reference{}
		}
		r.references[basket.Position] = prices
	}
}

// rebalance sets the members' quantities and factors anew. Without a basket that says otherwise, it
// weighs them at the prices that are held now.
func (r *run) rebalance(ctx context.Context, basket *aggregate.Basket, closed events.Date) error {
	r.opening.rebalanced = true
	r.weighing = weighing{date: r.day, reference: closed, basket: basket}
	var references []reference
	if basket != nil && r.references[basket.Position] != nil {
		references, r.weighing.reference = r.references[basket.Position], basket.Event.Reference
		delete(r.references, basket.Position)
	}
	pins := r.pins(basket)
	r.weighing.pinned, r.weighing.limit = pins != nil, r.memberLimit()

	if pins == nil || r.rules.Weighting == aggregate.Banded {
		var err error
		if r.weighing.prices, err = r.weighedPrices(references); err != nil {
			return err
		}
	}
	quantities, err := r.quantities(ctx, r.weighing.prices)
	if err != nil {
		return err
	}
	factors := pins
	if pins == nil {
		if factors, err = r.factors(r.weighing.prices, quantities); err != nil {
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
func (r *run) pins(basket *aggregate.Basket) []decimal.Decimal {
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
func (r *run) weighedPrices(references []reference) ([]decimal.Decimal, error) {
	prices := make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		price, err := h.heldPrice(r.day)
		if err == nil && references != nil {
			then := references[number]
			if err = then.fault; then.priced {
				price = num.Scale(then.price, h.scale, then.scale)
			} else if !r.rules.Listed && r.weighsPrices() { // a new listing joins by itself, at the price that it has
				err = fmt.Errorf("%s has no price by the reference date, %s", h.security.Symbol(r.day), r.weighing.reference)
			}
		}
		if err == nil && takesBonds(r.rules) {
			var face decimal.Decimal
			face, err = r.face(h, r.weighing.reference)
			price = price.Mul(face).Shift(-2)
		}
		if err != nil {
			return nil, err
		}
		prices[i] = price
	}
	return prices, nil
}

// weighsPrices reports whether any quantity or factor depends on the prices that are weighed.
func (r *run) weighsPrices() bool {
	return !r.weighing.limit.IsZero() || r.rules.IssuerCapMargin != "" || r.rules.FactorIsWeight || r.rules.Weighting == aggregate.Banded
}

func (r *run) quantities(ctx context.Context, prices []decimal.Decimal) ([]decimal.Decimal, error) {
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

func (r *run) quantity(h *holding) (decimal.Decimal, error) {
	switch r.rules.Weighting {
	case aggregate.ByFreeFloat:
		return h.freeShares(r.rules, r.day)
	case aggregate.ByPrice:
		return num.One, nil
	default:
		return h.outstanding(r.day)
	}
}

// followCounts brings the quantities of the members that changed at this open up to date.
func (r *run) followCounts() error {
	if r.rules.ShareChanges != aggregate.AtOnce {
		return nil
	}
	numbers := r.members
	if len(r.opening.amendments) == 0 {
		numbers = nil
		for _, c := range r.opening.changes {
			numbers = append(numbers, c.Security.Number())
		}
	}
	for _, number := range numbers {
		if h := &r.holdings[number]; h.member {
			quantity, err := r.quantity(h)
			if err != nil {
				return err
			}
			h.hold(quantity, h.factor)
		}
	}
	return nil
}

// factors caps the weights (KASE Art. 4.12-15, 11-13; AIX 3.2; MSE 3.1.1; Baku 6.5).
func (r *run) factors(prices, quantities []decimal.Decimal) ([]decimal.Decimal, error) {
	rules := r.rules
	values, factors := make([]decimal.Decimal, len(prices)), make([]decimal.Decimal, len(prices))
	for i := range values {
		values[i], factors[i] = prices[i].Mul(quantities[i]), num.One
	}
	apply := func(more []decimal.Decimal, met bool) {
		r.weighing.equal = r.weighing.equal || !met
		for i := range more {
			values[i], factors[i] = values[i].Mul(more[i]), num.Significant(factors[i].Mul(more[i]), num.Digits)
		}
	}
	if rules.IssuerCapMargin != "" && len(values) > 0 {
		issuers := make([]string, len(values))
		for i, number := range r.members {
			issuers[i] = r.holdings[number].security.Listing(r.day).Issuer
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(issuers))))
		r.weighing.issuerLimit = marginLimit(distinct, rules.IssuerCapMargin)
		apply(capping.Grouped(values, issuers, r.weighing.issuerLimit))
	}
	switch limit := r.weighing.limit; {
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

func (r *run) finishFactors(factors, capped []decimal.Decimal) ([]decimal.Decimal, error) {
	total := decimal.Sum(decimal.Zero, capped...)
	for i := range factors {
		if r.rules.FactorIsWeight && total.IsPositive() {
			factors[i] = num.Div(capped[i], total) // Baku 6.3, as printed
		}
		if places := r.rules.FactorPlaces; places != aggregate.Unrounded {
			factors[i] = num.Settle(factors[i]).Round(int32(places))
		}
		if factors[i].IsZero() && capped[i].IsPositive() {
			return nil, fmt.Errorf("the factor of %s rounds to zero; raise factor_places", r.holdings[r.members[i]].security.Symbol(r.day))
		}
	}
	return factors, nil
}

func (r *run) memberLimit() decimal.Decimal {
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
