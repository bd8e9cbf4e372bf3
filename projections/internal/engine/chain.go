package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Chain is a bond index's figures. Each day multiplies them by a link (KASE Art. 6.3, 8.8):
//
//	level        × Σ clean today / Σ clean before
//	total return × Σ (clean + accrued + coupon) today / Σ (clean + accrued) before
//
// Both days of a link use today's members, counts and factors, so a change of those moves nothing.
type Chain struct {
	Level, TotalReturn           decimal.Decimal
	PreviousLevel, PreviousTotal decimal.Decimal // after any adjustment at this open
	Yield                        decimal.NullDecimal

	// The sums behind the day's figures, in money.
	CleanBefore, DirtyBefore decimal.Decimal
	Dirty, Coupons           decimal.Decimal // the clean sum is the run's value
	YieldAbove, YieldBelow   decimal.Decimal
}

// bondSums adds up bonds in money × 100, since their prices are in percent.
type bondSums struct{ clean, accrued num.Sum }

// add returns face × quantity × factor.
func (s *bondSums) add(h *Holding, d *BondDay, withAccrued bool) decimal.Decimal {
	nominal := d.Face.Mul(h.Units)
	s.clean.AddProduct(d.Price, nominal)
	if withAccrued {
		s.accrued.AddProduct(nominal, d.Accrued)
	}
	return nominal
}

func (s *bondSums) inMoney() (clean, dirty decimal.Decimal) {
	clean = s.clean.Decimal().Shift(-2)
	return clean, clean.Add(s.accrued.Decimal().Shift(-2))
}

// bondChain is the formula of a bond index. See [Chain].
type bondChain struct{}

func (bondChain) traits() Traits { return Traits{HasYield: true, NeedsPrices: true} }

func (bondChain) result(r *Run, c *Close) {
	chain, places := &r.figures.Chain, r.rules.LevelPlaces
	c.Level, c.Yield = num.Quotient(chain.Level, num.One, places), chain.Yield
	if r.rules.CouponReturn {
		c.TotalReturn = num.Some(num.Quotient(chain.TotalReturn, num.One, places))
	}
}

func (bondChain) open(ctx context.Context, r *Run) error {
	o := &r.opening
	r.updateMembers()
	changed := o.Rebalanced || len(o.Joined)+len(o.Left) > 0 // KASE Art. 11.6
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
		if h.Bond.Before = h.Bond.Today; h.Bond.Before.Date != r.previous {
			if h.Bond.Before, err = r.bondOn(h, r.previous); err != nil {
				return err
			}
		}
		sums.add(h, &h.Bond.Before, r.rules.CouponReturn)
	}
	c := &r.figures.Chain
	c.CleanBefore, c.DirtyBefore = sums.inMoney()
	c.PreviousLevel, c.PreviousTotal = c.Level, c.TotalReturn
	for _, entry := range r.dueAdjustments() { // KASE Art. 10.3, 16.1
		factor := entry.Event.Factor.Decimal()
		c.PreviousLevel, c.PreviousTotal = c.PreviousLevel.Mul(factor), c.PreviousTotal.Mul(factor)
	}
	// KASE Art. 10.2: the level on the old parameters over that on the new.
	if c.CleanBefore.IsPositive() && r.figures.Value.IsPositive() && !num.Settle(r.figures.Value).Equal(num.Settle(c.CleanBefore)) {
		o.Correction = num.Some(num.Div(r.figures.Value, c.CleanBefore))
	}
	return nil
}

func (bondChain) close(ctx context.Context, r *Run, s *marketdata.Session) error {
	if !r.started {
		r.updateMembers()
		if !r.rules.Listed && r.basketsThrough(r.day) == 0 {
			return fmt.Errorf("it has no basket dated on or before %s; import one in the baskets table", r.day)
		}
		if err := r.rebalance(ctx, r.governingBasket(), r.day); err != nil {
			return err
		}
	}
	if err := r.sumBonds(s); err != nil {
		return err
	}
	c := &r.figures.Chain
	switch {
	case !r.started:
		r.startChain()
	case len(r.members) == 0: // an empty list stands still
		c.Level, c.TotalReturn = c.PreviousLevel, c.PreviousTotal
	case !r.figures.Value.IsPositive() || !c.CleanBefore.IsPositive():
		return errors.New("no member of any value is left; record a new basket, or terminate the index")
	default:
		c.Level = num.Scale(c.PreviousLevel, r.figures.Value, c.CleanBefore)
		c.TotalReturn = num.Scale(c.PreviousTotal, c.Dirty.Add(c.Coupons), c.DirtyBefore)
	}
	return nil
}

// startChain follows KASE Art. 6.6: the total return starts above the level by the plain mean of the
// accrued interest, in money a bond.
func (r *Run) startChain() {
	c := &r.figures.Chain
	c.Level, c.TotalReturn = r.rules.BaseValue.Decimal(), r.rules.BaseValue.Decimal()
	var accrued num.Sum
	for _, number := range r.members {
		today := &r.holdings[number].Bond.Today
		accrued.AddProduct(today.Face, today.Accrued)
	}
	if r.rules.BaseTotalReturn != "" {
		c.TotalReturn = r.rules.BaseTotalReturn.Decimal()
	} else if n := int64(len(r.members)); n > 0 {
		c.TotalReturn = c.TotalReturn.Add(num.Div(accrued.Decimal().Shift(-2), decimal.NewFromInt(n)))
	}
}

// sumBonds values the members at the close, and takes their mean yield. That is weighed by clean
// value (KASE Art. 8.7) or, in an index that counts coupons, by value with accrued interest (Art. 6.3).
func (r *Run) sumBonds(s *marketdata.Session) error {
	var sums bondSums
	var coupons, above, unweighed num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		b := &h.Bond
		var err error
		if b.Today, err = r.bondOn(h, r.day); err != nil {
			return err
		}
		nominal, price := sums.add(h, &b.Today, r.rules.CouponReturn), b.Today.Price
		if b.Coupon, b.Yield = decimal.Zero, r.yieldOf(h, s); r.rules.CouponReturn {
			price = price.Add(b.Today.Accrued)
		}
		if r.started && r.rules.CouponReturn {
			b.Coupon = h.terms.schedule.Coupons(r.previous, r.day)
		}
		if !b.Coupon.IsZero() {
			coupons.AddProduct(nominal, b.Coupon)
		}
		switch {
		case !b.Yield.Valid:
			unweighed.AddProduct(nominal, price)
		case r.rules.YieldCountsCoupon && !b.Coupon.IsZero():
			above.AddProduct(b.Yield.Decimal.Mul(nominal), price.Add(b.Coupon))
		default:
			above.AddProduct(b.Yield.Decimal.Mul(nominal), price)
		}
	}
	c := &r.figures.Chain
	r.figures.Value, c.Dirty = sums.inMoney()
	c.Coupons, c.Yield = coupons.Decimal().Shift(-2), decimal.NullDecimal{}
	c.YieldAbove, c.YieldBelow = above.Decimal().Shift(-2), c.Dirty.Sub(unweighed.Decimal().Shift(-2))
	if c.YieldBelow.IsPositive() {
		c.Yield = num.Some(num.Quotient(c.YieldAbove, c.YieldBelow, YieldPlaces))
	}
	return nil
}

// YieldPlaces is from KASE Art. 2.4.
const YieldPlaces = 2
