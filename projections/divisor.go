package projections

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
)

// openDivisor brings members, quantities and factors up to date, and then changes the divisor once,
// so that none of it moves the level (KASE Art. 4.9; AIX 3.1; MSE 3.1.7; Baku 6.6):
//
//	divisor = previous divisor × value now / value at the previous close
func (r *run) openDivisor(ctx context.Context) error {
	o := &r.opening
	if len(o.changes)+len(o.amendments)+len(o.baskets)+len(o.removed) > 0 || r.newlyPriced && r.rules.Listed {
		if err := r.reconstitute(ctx); err != nil {
			return err
		}
		value, err := r.sumValue()
		if err != nil {
			return err
		}
		if err := r.setDivisor(r.divisor.Mul(value), r.value, value, r.causes); err != nil {
			return err
		}
	}
	for _, entry := range r.dueAdjustments() { // KASE Art. 16.1
		divisor := entry.Event.Divisor.Decimal()
		if entry.Event.Factor != "" {
			divisor = r.divisor.Mul(entry.Event.Factor.Decimal())
		}
		err := r.setDivisor(divisor, num.One, r.value, func() []Cause { return []Cause{causeOf(entry.Position, entry.Event)} })
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) reconstitute(ctx context.Context) error {
	o := &r.opening
	r.updateMembers()
	recounted := slices.ContainsFunc(o.recounted, func(number int) bool { return r.holdings[number].member })
	if o.rebalanced || r.rules.Listed && len(o.joined)+len(o.left) > 0 || r.rules.ShareChanges == aggregate.Recap && recounted {
		return r.rebalance(ctx, r.governingBasket(), r.previous)
	}
	return r.followCounts()
}

// setDivisor sets the divisor to a / b, rounded from that quotient, and notes any change.
func (r *run) setDivisor(a, b, value decimal.Decimal, causes func() []Cause) error {
	divisor := num.Settle(num.Div(a, b))
	if places := r.rules.DivisorPlaces; places != aggregate.Unrounded {
		divisor = num.Quotient(a, b, int32(places))
	}
	if divisor.IsZero() {
		return errors.New("its divisor rounds to zero; raise divisor_places")
	}
	if !divisor.Equal(r.divisor) {
		r.opening.steps = append(r.opening.steps, DivisorChange{
			Date: r.day, Before: r.shownDivisor(r.divisor), After: r.shownDivisor(divisor),
			ValueBefore: money(r.value), ValueAfter: money(value), Causes: causes(),
		})
	}
	r.divisor, r.value = divisor, value
	return nil
}

// sumValue returns Σ held price × quantity × factor (KASE Art. 4.11), which must be above zero.
func (r *run) sumValue() (decimal.Decimal, error) {
	var sum num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		price, err := h.heldPrice(r.day)
		if err != nil {
			return price, err
		}
		sum.AddProduct(price, h.units)
	}
	value := sum.Decimal()
	switch {
	case len(r.members) == 0 && r.rules.Listed:
		return value, fmt.Errorf("no listed share has both a share count and a price from its sources, %v", r.rules.Price)
	case len(r.members) == 0 && r.baskets == 0:
		return value, fmt.Errorf("it has no basket dated on or before %s; import one in the baskets table", r.day)
	case !value.IsPositive():
		return value, errors.New("no member of any value is left; record a new basket, or terminate the index")
	}
	return value, nil
}

func (r *run) closeDivisor(ctx context.Context) error {
	if !r.started {
		return r.startDivisor(ctx)
	}
	var err error
	if r.value, err = r.sumValue(); err != nil {
		return err
	}
	return r.earnPoints()
}

// startDivisor weighs the latest basket at the close of the base date.
func (r *run) startDivisor(ctx context.Context) error {
	r.updateMembers()
	if err := r.rebalance(ctx, r.governingBasket(), r.day); err != nil {
		return err
	}
	value, err := r.sumValue()
	if err != nil {
		return err
	}
	a, b := value, r.rules.BaseValue.Decimal()
	if r.rules.Divisor != "" {
		a, b = r.rules.Divisor.Decimal(), num.One
	}
	definition := r.index.Versions[0]
	if err := r.setDivisor(a, b, value, func() []Cause { return []Cause{{definition.Position, "base date"}} }); err != nil {
		return err
	}
	r.firstDivisor, r.grossMultiple = r.divisor, num.One
	if r.rules.BaseTotalReturn != "" {
		r.grossMultiple = num.Scale(r.rules.BaseTotalReturn.Decimal(), r.divisor, r.value)
	}
	r.netMultiple = r.grossMultiple
	return nil
}

// earnPoints reinvests the day's dividends in the return series (AIX 4):
//
//	points       = Σ dividend × quantity × factor / divisor
//	total return = previous total return × (level + points) / previous level
func (r *run) earnPoints() error {
	r.paid = decimal.Zero
	if len(r.opening.changes) == 0 {
		return nil
	}
	for _, number := range r.members {
		h := &r.holdings[number]
		if h.dividend.fault != nil {
			return h.dividend.fault
		}
		if !h.dividend.amount.IsZero() {
			r.paid = r.paid.Add(h.dividend.amount.Mul(h.units))
		}
	}
	if !r.paid.IsZero() {
		kept := r.paid.Mul(num.One.Sub(r.rules.Withholding.Decimal()))
		r.grossMultiple = num.Scale(r.grossMultiple, r.value.Add(r.paid), r.value)
		r.netMultiple = num.Scale(r.netMultiple, r.value.Add(kept), r.value)
	}
	return nil
}

func (r *run) shownDivisor(divisor decimal.Decimal) decimal.Decimal {
	if places := r.rules.DivisorPlaces; places != aggregate.Unrounded {
		return divisor.Round(max(int32(places), -readable(divisor).Exponent()))
	}
	return withDigits(divisor)
}
