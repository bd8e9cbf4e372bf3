package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// byDivisor is the formula of a share index: level = value / divisor. In another currency than the
// market's, it is value / (the day's rate × divisor).
type byDivisor struct{}

func (byDivisor) traits() Traits {
	return Traits{HasDivisor: true, AdjustsPrices: true, NeedsPrices: true}
}

func (byDivisor) result(r *Run, c *Close) {
	f, places := &r.figures, r.rules.LevelPlaces
	c.Level, c.Divisor = num.Quotient(f.Value, f.PointValue(), places), num.Some(r.ShownDivisor(f.Divisor))
	c.TotalReturn = num.Some(num.Quotient(f.Value.Mul(f.GrossMultiple), f.PointValue(), places))
	if Withholds(r.index) {
		c.NetReturn = num.Some(num.Quotient(f.Value.Mul(f.NetMultiple), f.PointValue(), places))
	}
}

// Withholds reports whether any version of an index takes tax from dividends. It then has a net return on all its days.
func Withholds(x *aggregate.Index) bool {
	return slices.ContainsFunc(x.Versions, func(version aggregate.Version) bool { return version.Rules.Withholding != "0" })
}

// open brings members, quantities and factors up to date, and then changes the divisor once,
// so that none of it moves the level (KASE Art. 4.9; AIX 3.1; MSE 3.1.7; Baku 6.6):
//
//	divisor = previous divisor × value now / value at the previous close
func (byDivisor) open(ctx context.Context, r *Run) error {
	if err := r.takeRate(); err != nil {
		return err
	}
	o := &r.opening
	if len(o.Changes)+len(o.Amendments)+len(o.Baskets)+len(o.Removed)+len(o.Released) > 0 || r.newlyPriced && r.rules.Listed {
		if err := r.reconstitute(ctx); err != nil {
			return err
		}
		value, err := r.sumValue()
		if err != nil {
			return err
		}
		if err := r.setDivisor(r.figures.Divisor.Mul(value), r.figures.Value, value, r.causes); err != nil {
			return err
		}
	}
	for _, entry := range r.dueAdjustments() { // KASE Art. 16.1
		divisor := entry.Event.Divisor.Decimal()
		if entry.Event.Factor != "" {
			divisor = r.figures.Divisor.Mul(entry.Event.Factor.Decimal())
		}
		err := r.setDivisor(divisor, num.One, r.figures.Value, func() []marketdata.Cause { return []marketdata.Cause{marketdata.CauseOf(entry.Position, entry.Event)} })
		if err != nil {
			return err
		}
	}
	return nil
}

// takeRate finds the day's rate, if the index has a currency of its own.
func (r *Run) takeRate() (err error) {
	if r.rules.Currency == "" {
		return nil
	}
	if r.figures.Rate, err = r.data.Market().Rate(r.rules.Currency, r.day); err != nil {
		return fmt.Errorf("it is in %s, and %w", r.rules.Currency, err)
	}
	return nil
}

func (r *Run) reconstitute(ctx context.Context) error {
	o := &r.opening
	r.updateMembers()
	recounted := slices.ContainsFunc(o.Recounted, func(number int) bool { return r.holdings[number].Member && !r.holdings[number].Temporary() })
	if o.Rebalanced || r.rules.Listed && len(o.Joined)+len(o.Left)+len(o.Released) > 0 || r.rules.ShareChanges == aggregate.Recap && recounted {
		return r.rebalance(ctx, r.governingBasket(), r.previous)
	}
	return r.followCounts()
}

// setDivisor sets the divisor to a / b, rounded from that quotient, and notes any change.
func (r *Run) setDivisor(a, b, value decimal.Decimal, causes func() []marketdata.Cause) error {
	divisor := num.Settle(num.Div(a, b))
	if places := r.rules.DivisorPlaces; places != aggregate.Unrounded {
		divisor = num.Quotient(a, b, int32(places))
	}
	if divisor.IsZero() {
		return errors.New("its divisor rounds to zero; raise divisor_places")
	}
	if !divisor.Equal(r.figures.Divisor) {
		r.opening.Steps = append(r.opening.Steps, DivisorChange{
			Date: r.day, Before: r.ShownDivisor(r.figures.Divisor), After: r.ShownDivisor(divisor),
			ValueBefore: display.Money(r.figures.Value), ValueAfter: display.Money(value), Causes: causes(),
		})
	}
	r.figures.Divisor, r.figures.Value = divisor, value
	return nil
}

// sumValue returns Σ held price × quantity × factor (KASE Art. 4.11), which must be above zero.
func (r *Run) sumValue() (decimal.Decimal, error) {
	var sum num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		price, err := h.UsablePrice(r.day)
		if err != nil {
			return price, err
		}
		sum.AddProduct(price, h.Units)
	}
	value := sum.Decimal()
	switch {
	case len(r.members) == 0 && r.rules.Listed:
		return value, fmt.Errorf("no listed share has both a share count and a price from its sources, %v", r.rules.Price)
	case len(r.members) == 0 && r.basketsThrough(r.day) == 0:
		return value, fmt.Errorf("it has no basket dated on or before %s; import one in the baskets table", r.day)
	case !value.IsPositive():
		return value, errors.New("no member of any value is left; record a new basket, or terminate the index")
	}
	return value, nil
}

func (byDivisor) close(ctx context.Context, r *Run, _ *marketdata.Session) error {
	if !r.started {
		return r.startDivisor(ctx)
	}
	var err error
	if r.figures.Value, err = r.sumValue(); err != nil {
		return err
	}
	return r.earnPoints()
}

// startDivisor weighs the latest basket at the close of the base date.
func (r *Run) startDivisor(ctx context.Context) error {
	if err := r.takeRate(); err != nil {
		return err
	}
	r.updateMembers()
	if err := r.rebalance(ctx, r.governingBasket(), r.day); err != nil {
		return err
	}
	value, err := r.sumValue()
	if err != nil {
		return err
	}
	a, b := value, r.rules.BaseValue.Decimal()
	if r.figures.Rate.Date != 0 {
		b = b.Mul(r.figures.Rate.Value)
	}
	if r.rules.Divisor != "" {
		a, b = r.rules.Divisor.Decimal(), num.One
	}
	definition := r.index.Versions[0]
	if err := r.setDivisor(a, b, value, func() []marketdata.Cause {
		return []marketdata.Cause{{Position: definition.Position, Text: "base date"}}
	}); err != nil {
		return err
	}
	r.figures.FirstDivisor, r.figures.GrossMultiple = r.figures.Divisor, num.One
	if r.rules.BaseTotalReturn != "" {
		r.figures.GrossMultiple = num.Scale(r.rules.BaseTotalReturn.Decimal(), r.figures.PointValue(), r.figures.Value)
	}
	r.figures.NetMultiple = r.figures.GrossMultiple
	return nil
}

// earnPoints reinvests the day's dividends in the return series (AIX 4):
//
//	points       = Σ dividend × quantity × factor / divisor
//	total return = previous total return × (level + points) / previous level
func (r *Run) earnPoints() error {
	r.figures.Paid = decimal.Zero
	if len(r.opening.Changes) == 0 {
		return nil
	}
	for _, number := range r.members {
		h := &r.holdings[number]
		if h.Dividend.Fault != "" {
			return h.Dividend.Fault.Err()
		}
		if !h.Dividend.Amount.IsZero() {
			r.figures.Paid = r.figures.Paid.Add(h.Dividend.Amount.Mul(h.Units))
		}
	}
	if !r.figures.Paid.IsZero() {
		kept := r.figures.Paid.Mul(num.One.Sub(r.rules.Withholding.Decimal()))
		r.figures.GrossMultiple = num.Scale(r.figures.GrossMultiple, r.figures.Value.Add(r.figures.Paid), r.figures.Value)
		r.figures.NetMultiple = num.Scale(r.figures.NetMultiple, r.figures.Value.Add(kept), r.figures.Value)
	}
	return nil
}

// ShownDivisor returns a divisor with the places that it is read with.
func (r *Run) ShownDivisor(divisor decimal.Decimal) decimal.Decimal {
	if places := r.rules.DivisorPlaces; places != aggregate.Unrounded {
		return divisor.Round(max(int32(places), -display.Readable(divisor).Exponent()))
	}
	return display.WithDigits(divisor)
}

// A DivisorChange is one change of a divisor. Before and ValueBefore are zero on the base date.
type DivisorChange struct {
	Date                    events.Date
	Before, After           decimal.Decimal
	ValueBefore, ValueAfter decimal.Decimal // at the previous close, and after the open's changes
	Causes                  []marketdata.Cause
}
