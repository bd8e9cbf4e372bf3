package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/bond"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Chain is a bond index's figures. Each day multiplies them by a link (KASE Art. 6.3, 8.8):
//
//	level        × Σ clean today / Σ clean before
//	total return × Σ (clean + accrued + coupon + repayment) today / Σ (clean + accrued) before
//
// Both days of a link use today's members, counts and factors, so a change of those moves nothing.
// Where repayments are credited, the level's link has the face that is left on both sides too.
type Chain struct {
	Level, TotalReturn           decimal.Decimal
	PreviousLevel, PreviousTotal decimal.Decimal // after any adjustment at this open
	Yield                        decimal.NullDecimal
	Duration, ModifiedDuration   decimal.NullDecimal // in years

	// The sums behind the day's figures, in money.
	CleanBefore, DirtyBefore   decimal.Decimal
	Dirty, Coupons, Repayments decimal.Decimal // the clean sum is the run's value
	YieldAbove, YieldBelow     decimal.Decimal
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
	c.Duration, c.ModifiedDuration = chain.Duration, chain.ModifiedDuration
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

	whole, err := r.sumBondsBefore()
	if err != nil {
		return err
	}
	c := &r.figures.Chain
	c.PreviousLevel, c.PreviousTotal = c.Level, c.TotalReturn
	for _, entry := range r.dueAdjustments() { // KASE Art. 10.3, 16.1
		factor := entry.Event.Factor.Decimal()
		c.PreviousLevel, c.PreviousTotal = c.PreviousLevel.Mul(factor), c.PreviousTotal.Mul(factor)
	}
	// KASE Art. 10.2: the level on the old parameters over that on the new.
	if whole.IsPositive() && r.figures.Value.IsPositive() && !num.Settle(r.figures.Value).Equal(num.Settle(whole)) {
		o.Correction = num.Some(num.Div(r.figures.Value, whole))
	}
	return nil
}

// sumBondsBefore values today's members at the previous close, and returns their clean value before any repayment.
func (r *Run) sumBondsBefore() (whole decimal.Decimal, err error) {
	var sums bondSums
	var repaid num.Sum // the clean value of the face that has been repaid since, × 100
	for _, number := range r.members {
		h := &r.holdings[number]
		b := &h.Bond
		if b.Before = b.Today; b.Before.Date != r.previous {
			if b.Before, err = r.bondOn(h, r.previous); err != nil {
				return whole, err
			}
		}
		sums.add(h, &b.Before, r.rules.CouponReturn)
		var reduced bool
		if b.UnpaidFace, reduced = r.unpaidFace(h); reduced {
			repaid.AddProduct(b.Before.Price, b.Before.Face.Sub(b.UnpaidFace).Mul(h.Units))
		}
	}
	c := &r.figures.Chain
	whole, c.DirtyBefore = sums.inMoney()
	c.CleanBefore = whole.Sub(repaid.Decimal().Shift(-2))
	return whole, nil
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
		c.TotalReturn = num.Scale(c.PreviousTotal, c.Dirty.Add(c.Coupons).Add(c.Repayments), c.DirtyBefore)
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

// sumBonds values the members at the close, with what they have paid, and takes their means.
func (r *Run) sumBonds(s *marketdata.Session) error {
	var sums bondSums
	var coupons, repayments num.Sum
	var means bondMeans
	for _, number := range r.members {
		h := &r.holdings[number]
		if err := r.closeBond(h); err != nil {
			return err
		}
		b := &h.Bond
		nominal := sums.add(h, &b.Today, r.rules.CouponReturn)
		if !b.Coupon.IsZero() || !b.Repayment.IsZero() {
			coupons.AddProduct(h.Units, b.Coupon)
			repayments.AddProduct(h.Units, b.Repayment)
		}
		analytics, solved := r.Analyse(h)
		b.Yield = decimal.NullDecimal{Decimal: analytics.Yield, Valid: solved}
		if stated := s.Of(h.Security).Stated.Yield; stated != "" { // it wins, whichever source gave the price
			b.Yield = num.Some(stated.Decimal())
		}
		if means.addYield(h, nominal, r.rules); solved {
			means.addDurations(nominal, analytics)
		}
	}
	c := &r.figures.Chain
	r.figures.Value, c.Dirty = sums.inMoney()
	c.Coupons, c.Repayments = coupons.Decimal(), repayments.Decimal()
	means.finish(c)
	return nil
}

// closeBond values one member at the close, and finds what it has paid since the previous one.
func (r *Run) closeBond(h *Holding) (err error) {
	b := &h.Bond
	b.Coupon, b.Repayment = decimal.Zero, decimal.Zero
	if b.Today, err = r.bondOn(h, r.day); err != nil || !r.started {
		return err
	}
	if r.rules.CouponReturn {
		if b.Coupon, err = r.couponsPaid(h); err != nil {
			return err
		}
	}
	b.Repayment, err = r.principalRepaid(h)
	return err
}

// bondMeans adds up a bond index's mean yield and durations, each over the members that have one.
type bondMeans struct {
	yields, yieldless          num.Sum // in money × 100
	weight, duration, modified float64
}

// addYield weighs by clean value (KASE Art. 8.7) or, in an index that counts coupons, by value with
// accrued interest (Art. 6.3).
func (m *bondMeans) addYield(h *Holding, nominal decimal.Decimal, rules *aggregate.Rules) {
	b := &h.Bond
	price := b.Today.Price
	if rules.CouponReturn {
		price = price.Add(b.Today.Accrued)
	}
	if !b.Yield.Valid {
		m.yieldless.AddProduct(nominal, price)
		return
	}
	m.yields.AddProduct(b.Yield.Decimal.Mul(nominal), price)
	if rules.YieldCountsCoupon && !b.Coupon.IsZero() {
		m.yields.AddProduct(b.Yield.Decimal.Mul(h.Units), b.Coupon.Shift(2))
	}
}

// addDurations weighs by value with accrued interest. Each product is converted so that no processor fuses it with the sum.
func (m *bondMeans) addDurations(nominal decimal.Decimal, a bond.Analytics) {
	weight := float64(num.ToFloat(nominal) * a.Dirty)
	m.weight += weight
	m.duration += float64(weight * a.Duration)
	m.modified += float64(weight * a.ModifiedDuration)
}

func (m *bondMeans) finish(c *Chain) {
	c.Yield, c.Duration, c.ModifiedDuration = decimal.NullDecimal{}, decimal.NullDecimal{}, decimal.NullDecimal{}
	c.YieldAbove, c.YieldBelow = m.yields.Decimal().Shift(-2), c.Dirty.Sub(m.yieldless.Decimal().Shift(-2))
	if c.YieldBelow.IsPositive() {
		c.Yield = num.Some(num.Quotient(c.YieldAbove, c.YieldBelow, YieldPlaces))
	}
	if m.weight > 0 {
		c.Duration, c.ModifiedDuration = Years(m.duration/m.weight, durationPlaces), Years(m.modified/m.weight, durationPlaces)
	}
}

// Years rounds a duration. Its last binary digits are dropped first, so that 63/360 of a year is 0.18 and
// not 0.17. A modified duration at a yield of all but −100% is beyond any number, and is not valid.
func Years(duration float64, places int32) decimal.NullDecimal {
	const trustedPlaces, most = 12, 1e15
	if !(duration < most) {
		return decimal.NullDecimal{}
	}
	return num.Some(num.FromFloat(duration, trustedPlaces).Round(places))
}

// The places of an index's means.
const (
	YieldPlaces    = 2 // KASE Art. 2.4
	durationPlaces = 2
)
