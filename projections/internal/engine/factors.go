package engine

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/capping"
)

// factors works out the members' factors: equal weights, then the committee's multipliers, then the caps
// (KASE Art. 4.12-15, 11-13; AIX 3.2; MSE 3.1.1; Baku 6.5). Each stage multiplies the one before.
func (r *Run) factors(members []int, prices, quantities []decimal.Decimal) ([]decimal.Decimal, error) {
	rules, w := r.rules, &r.weighing
	values, factors := make([]decimal.Decimal, len(prices)), make([]decimal.Decimal, len(prices))
	for i := range values {
		values[i], factors[i] = prices[i].Mul(quantities[i]), num.One
	}
	apply := func(more []decimal.Decimal) {
		for i := range more {
			values[i], factors[i] = values[i].Mul(more[i]), num.Significant(factors[i].Mul(more[i]), num.Digits)
		}
	}
	capped := func(more []decimal.Decimal, met bool) {
		w.Equal = w.Equal || !met
		apply(more)
	}
	tiered := func(more []decimal.Decimal, met, topMet bool) {
		w.TopUnmet = !topMet
		capped(more, met)
	}

	if rules.Weighting == aggregate.Equal {
		apply(capping.Equal(values))
	}
	apply(r.multipliers(members))
	if rules.IssuerCapMargin != "" && len(values) > 0 {
		issuers := r.issuers(members)
		w.IssuerLimit = marginLimit(len(slices.Compact(slices.Sorted(slices.Values(issuers)))), rules.IssuerCapMargin)
		capped(capping.Grouped(values, issuers, w.IssuerLimit))
	}
	switch top := (capping.Top{Count: rules.TopCount, Limit: rules.TopCap.Decimal()}); {
	case rules.IssuerCap != "":
		tiered(capping.TieredGroups(values, r.issuers(members), w.IssuerLimit, top))
	case w.Limit.IsZero():
	case rules.CapStep != "":
		settled := make([]decimal.Decimal, len(values))
		for i := range values {
			settled[i] = num.Settle(values[i]) // a weight exactly at the cap must not cost a step
		}
		capped(capping.Stepped(settled, w.Limit, rules.CapStep.Decimal()))
	default:
		tiered(capping.Tiered(values, w.Limit, top))
	}
	return r.finishFactors(members, factors, values)
}

// multipliers returns the committee's multiplier for each member, or nil if there are none.
func (r *Run) multipliers(members []int) []decimal.Decimal {
	stated := r.index.Multipliers(r.day)
	if len(stated) == 0 {
		return nil
	}
	multipliers := slices.Repeat([]decimal.Decimal{num.One}, len(members))
	for i, number := range members {
		if multiplier, ok := stated[r.holdings[number].Security]; ok {
			multipliers[i] = multiplier.Decimal()
		}
	}
	return multipliers
}

func (r *Run) issuers(members []int) []string {
	issuers := make([]string, len(members))
	for i, number := range members {
		issuers[i] = r.holdings[number].Security.Listing(r.day).Issuer
	}
	return issuers
}

func (r *Run) finishFactors(members []int, factors, capped []decimal.Decimal) ([]decimal.Decimal, error) {
	total := decimal.Sum(decimal.Zero, capped...)
	for i := range factors {
		if r.rules.FactorIsWeight && total.IsPositive() {
			factors[i] = num.Div(capped[i], total) // Baku 6.3, as printed
		}
		if places := r.rules.FactorPlaces; places != aggregate.Unrounded {
			factors[i] = num.Settle(factors[i]).Round(int32(places))
		}
		if factors[i].IsZero() && capped[i].IsPositive() {
			return nil, fmt.Errorf("the factor of %s rounds to zero; raise factor_places", r.holdings[members[i]].Security.Symbol(r.day))
		}
	}
	return factors, nil
}

func (r *Run) memberLimit(members int) decimal.Decimal {
	if r.rules.CapMargin != "" && members > 0 {
		return marginLimit(members, r.rules.CapMargin)
	}
	return r.rules.Cap.Decimal()
}

// marginLimit is an equal share plus a margin, rounded up to a whole percent (KASE Art. 11.2, 13.2).
func marginLimit(n int, margin events.Number) decimal.Decimal {
	limit := num.Div(num.One, decimal.NewFromInt(int64(n))).Add(margin.Decimal()).RoundCeil(2)
	return decimal.Min(limit, num.One)
}
