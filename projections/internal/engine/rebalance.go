package engine

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A Weighing is a rebalance as it was worked out.
type Weighing struct {
	Date, Reference events.Date
	Basket          int64 // its position; zero if the rebalance had another cause
	Pinned          bool
	Limit           decimal.Decimal // the cap on a member's weight; zero if none
	IssuerLimit     decimal.Decimal // on an issuer's
	Equal           bool            // whether there were too few members to meet it
	TopUnmet        bool            // whether the others could not take what top_cap cuts from the largest
}

// A Reference is a held price as it stood at a basket's reference date.
type Reference struct {
	Basket int64 // its position
	Price  decimal.Decimal
	Scale  decimal.Decimal
	Fault  Fault
	// Outdated is set by a spin-off in shares since, which has lowered the price by an amount that nobody stated. It
	// is also set for the child, until it has a price.
	Outdated bool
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
				h.References = append(slices.Clip(h.References), Reference{
					Basket: basket.Position, Price: h.Price.Value, Scale: h.Scale, Fault: h.Price.Fault, Outdated: h.Price.Source == SpinOffSource,
				})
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
	members := r.weighed()
	pins := r.pins(members, basket)
	r.weighing.Pinned, r.weighing.Limit, r.weighing.IssuerLimit = pins != nil, r.memberLimit(len(members)), r.rules.IssuerCap.Decimal()

	if pins == nil || r.rules.Weighting == aggregate.Banded {
		var err error
		if r.opening.Prices, err = r.weighedPrices(members, referenced); err != nil {
			return err
		}
	}
	quantities, err := r.quantities(ctx, members, r.opening.Prices)
	if err != nil {
		return err
	}
	factors := pins
	if pins == nil {
		if factors, err = r.factors(members, r.opening.Prices, quantities); err != nil {
			return err
		}
	}
	for i, number := range members {
		r.holdings[number].hold(quantities[i], factors[i])
	}
	return nil
}

// pins returns the announced factors, or nil if they are to be calculated. A listed index that has
// gained or lost a member since the announcement is being rebalanced for that cause too.
func (r *Run) pins(members []int, basket *aggregate.Basket) []decimal.Decimal {
	if basket == nil || !basket.Pinned() || r.rules.Listed && !slices.Equal(members, numbersOf(basket.Members)) {
		return nil
	}
	pins := make([]decimal.Decimal, len(members))
	for i, s := range basket.Members {
		if at, member := slices.BinarySearch(members, s.Number()); member {
			pins[at] = basket.Event.Members[i].Factor.Decimal()
		}
	}
	return pins
}

// weighedPrices returns the members' prices at the reference date, each scaled in the proportion in
// which opens have adjusted it since. Those of bonds are in money.
func (r *Run) weighedPrices(members []int, referenced bool) ([]decimal.Decimal, error) {
	prices := make([]decimal.Decimal, len(members))
	for i, number := range members {
		h := &r.holdings[number]
		price, err := h.UsablePrice(r.day)
		if err == nil && referenced {
			if at := slices.IndexFunc(h.References, func(then Reference) bool { return then.Basket == r.weighing.Basket }); at >= 0 {
				if then := h.References[at]; !then.Outdated {
					price, err = num.Scale(then.Price, h.Scale, then.Scale), then.Fault.Err()
				}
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
	return !r.weighing.Limit.IsZero() || r.rules.IssuerCap != "" || r.rules.IssuerCapMargin != "" || r.rules.FactorIsWeight ||
		r.rules.Weighting == aggregate.Banded || r.rules.Weighting == aggregate.Equal
}

func (r *Run) quantities(ctx context.Context, members []int, prices []decimal.Decimal) ([]decimal.Decimal, error) {
	if r.rules.Weighting == aggregate.Banded {
		return r.bandedQuantities(ctx, members, prices)
	}
	quantities := make([]decimal.Decimal, len(members))
	for i, number := range members {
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
	case aggregate.ByPrice, aggregate.Equal:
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
			numbers = append(numbers, c.Security.Number(), cmp.Or(c.Other, c.Security).Number())
		}
		for _, release := range r.opening.Released {
			numbers = append(numbers, release.Number)
		}
	}
	for _, number := range numbers {
		if h := &r.holdings[number]; h.Member && !h.Temporary() {
			quantity, err := r.quantity(h)
			if err != nil {
				return err
			}
			h.hold(quantity, h.Factor)
		}
	}
	return nil
}
