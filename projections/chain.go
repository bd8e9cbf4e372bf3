package projections

import (
	"context"
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
)

// A chain is a bond index's figures. Each day multiplies them by a link (KASE Art. 6.3, 8.8):
//
//	level        × Σ clean today / Σ clean before
//	total return × Σ (clean + accrued + coupon) today / Σ (clean + accrued) before
//
// Both days of a link use today's members, counts and factors, so a change of those moves nothing.
type chain struct {
	level, totalReturn           decimal.Decimal
	previousLevel, previousTotal decimal.Decimal // after any adjustment at this open
	yield                        decimal.NullDecimal

	// The sums behind the day's figures, in money.
	cleanBefore, dirtyBefore decimal.Decimal
	dirty, coupons           decimal.Decimal // the clean sum is the run's value
	yieldAbove, yieldBelow   decimal.Decimal
}

// bondSums adds up bonds in money × 100, since their prices are in percent.
type bondSums struct{ clean, accrued num.Sum }

// add returns face × quantity × factor.
func (s *bondSums) add(h *holding, d *bondDay, withAccrued bool) decimal.Decimal {
	nominal := d.face.Mul(h.units)
	s.clean.AddProduct(d.price, nominal)
	if withAccrued {
		s.accrued.AddProduct(nominal, d.accrued)
	}
	return nominal
}

func (s *bondSums) inMoney() (clean, dirty decimal.Decimal) {
	clean = s.clean.Decimal().Shift(-2)
	return clean, clean.Add(s.accrued.Decimal().Shift(-2))
}

func (r *run) openChain(ctx context.Context) error {
	o := &r.opening
	r.updateMembers()
	changed := o.rebalanced || len(o.joined)+len(o.left) > 0 // KASE Art. 11.6
	var err error
	if changed {
		err = r.rebalance(ctx, r.governingBasket(), r.previous)
	} else {
		err = r.followCounts()
	}
	if err != nil {
		return err
	}

	var sums bondSums
	for _, number := range r.members {
		h := &r.holdings[number]
		if h.bond.before = h.bond.today; h.bond.before.date != r.previous {
			if h.bond.before, err = r.bondOn(h, r.previous); err != nil {
				return err
			}
		}
		sums.add(h, &h.bond.before, r.rules.CouponReturn)
	}
	c := &r.chain
	c.cleanBefore, c.dirtyBefore = sums.inMoney()
	c.previousLevel, c.previousTotal = c.level, c.totalReturn
	for _, entry := range r.dueAdjustments() { // KASE Art. 10.3, 16.1
		factor := entry.Event.Factor.Decimal()
		c.previousLevel, c.previousTotal = c.previousLevel.Mul(factor), c.previousTotal.Mul(factor)
	}
	// KASE Art. 10.2: the level on the old parameters over that on the new.
	if c.cleanBefore.IsPositive() && r.value.IsPositive() && !num.Settle(r.value).Equal(num.Settle(c.cleanBefore)) {
		o.correction = some(num.Div(r.value, c.cleanBefore))
	}
	return nil
}

func (r *run) closeChain(ctx context.Context, s *session) error {
	if !r.started {
		r.updateMembers()
		if !r.rules.Listed && r.baskets == 0 {
			return fmt.Errorf("it has no basket dated on or before %s; import one in the baskets table", r.day)
		}
		if err := r.rebalance(ctx, r.governingBasket(), r.day); err != nil {
			return err
		}
	}
	if err := r.sumBonds(s); err != nil {
		return err
	}
	c := &r.chain
	switch {
	case !r.started:
		r.startChain()
	case len(r.members) == 0: // an empty list stands still
		c.level, c.totalReturn = c.previousLevel, c.previousTotal
	case !r.value.IsPositive() || !c.cleanBefore.IsPositive():
		return errors.New("no member of any value is left; record a new basket, or terminate the index")
	default:
		c.level = num.Scale(c.previousLevel, r.value, c.cleanBefore)
		c.totalReturn = num.Scale(c.previousTotal, c.dirty.Add(c.coupons), c.dirtyBefore)
	}
	return nil
}

// startChain follows KASE Art. 6.6: the total return starts above the level by the plain mean of the
// accrued interest, in money a bond.
func (r *run) startChain() {
	c := &r.chain
	c.level, c.totalReturn = r.rules.BaseValue.Decimal(), r.rules.BaseValue.Decimal()
	var accrued num.Sum
	for _, number := range r.members {
		today := &r.holdings[number].bond.today
		accrued.AddProduct(today.face, today.accrued)
	}
	if r.rules.BaseTotalReturn != "" {
		c.totalReturn = r.rules.BaseTotalReturn.Decimal()
	} else if n := int64(len(r.members)); n > 0 {
		c.totalReturn = c.totalReturn.Add(num.Div(accrued.Decimal().Shift(-2), decimal.NewFromInt(n)))
	}
}

// sumBonds values the members at the close, and takes their mean yield. That is weighed by clean
// value (KASE Art. 8.7) or, in an index that counts coupons, by value with accrued interest (Art. 6.3).
func (r *run) sumBonds(s *session) error {
	var sums bondSums
	var coupons, above, unweighed num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		b := &h.bond
		var err error
		if b.today, err = r.bondOn(h, r.day); err != nil {
			return err
		}
		nominal, price := sums.add(h, &b.today, r.rules.CouponReturn), b.today.price
		if b.coupon, b.yield = decimal.Zero, r.yieldOf(h, s); r.rules.CouponReturn {
			price = price.Add(b.today.accrued)
		}
		if r.started && r.rules.CouponReturn {
			b.coupon = b.schedule.Coupons(r.previous, r.day)
		}
		if !b.coupon.IsZero() {
			coupons.AddProduct(nominal, b.coupon)
		}
		switch {
		case !b.yield.Valid:
			unweighed.AddProduct(nominal, price)
		case r.rules.YieldCountsCoupon && !b.coupon.IsZero():
			above.AddProduct(b.yield.Decimal.Mul(nominal), price.Add(b.coupon))
		default:
			above.AddProduct(b.yield.Decimal.Mul(nominal), price)
		}
	}
	c := &r.chain
	r.value, c.dirty = sums.inMoney()
	c.coupons, c.yield = coupons.Decimal().Shift(-2), decimal.NullDecimal{}
	c.yieldAbove, c.yieldBelow = above.Decimal().Shift(-2), c.dirty.Sub(unweighed.Decimal().Shift(-2))
	if c.yieldBelow.IsPositive() {
		c.yield = some(num.Quotient(c.yieldAbove, c.yieldBelow, yieldPlaces))
	}
	return nil
}

// yieldPlaces is from KASE Art. 2.4.
const yieldPlaces = 2
