package engine

import (
	"cmp"
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// marketTotal is the formula of a sum of money: of the members' values, or of their faces.
type marketTotal struct{ ofFaces bool }

func (t marketTotal) traits() Traits { return Traits{InMoney: true, NeedsPrices: !t.ofFaces} }

// open does nothing, since a total takes its members at the close.
func (marketTotal) open(context.Context, *Run) error { return nil }

func (marketTotal) close(_ context.Context, r *Run, _ *marketdata.Session) error {
	return r.closeTotal()
}

func (marketTotal) result(r *Run, c *Close) {
	c.Level, c.Exact = num.Quotient(r.figures.Value, Unit(r.rules), r.rules.LevelPlaces), r.figures.Value
}

// Unit returns the sum of money in which a total's level is stated, such as a million.
func Unit(rules *aggregate.Rules) decimal.Decimal { return cmp.Or(rules.Unit, "1").Decimal() }

// closeTotal adds up the market (KASE Art. 3.3, 5.3-4, 7.3). Nothing is chained, so its members are
// simply those that qualify at the close.
func (r *Run) closeTotal() error {
	r.updateMembers()
	var sum num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		count, err := h.Outstanding(r.day)
		if err != nil {
			return err
		}
		if !h.Frozen.IsZero() {
			count = h.Frozen
		}
		h.hold(count, num.One)
		each, err := r.unitValue(h)
		if err != nil {
			return err
		}
		sum.AddProduct(each, count)
	}
	r.figures.Value = sum.Decimal()
	return nil
}

// unitValue returns what one share or bond of a member counts for, in money.
func (r *Run) unitValue(h *Holding) (decimal.Decimal, error) {
	if !r.Traits().NeedsPrices {
		return r.Face(h, r.day)
	}
	price, err := h.UsablePrice(r.day)
	if err != nil || !TakesBonds(r.rules) {
		return price, err
	}
	face, err := r.Face(h, r.day)
	return price.Mul(face).Shift(-2), err
}
