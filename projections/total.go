package projections

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
)

// closeTotal adds up the market (KASE Art. 3.3, 5.3-4, 7.3). Nothing is chained, so its members are
// simply those that qualify at the close.
func (r *run) closeTotal() error {
	r.updateMembers()
	var sum num.Sum
	for _, number := range r.members {
		h := &r.holdings[number]
		count, err := h.outstanding(r.day)
		if err != nil {
			return err
		}
		if !h.frozen.IsZero() {
			count = h.frozen
		}
		h.hold(count, num.One)
		each, err := r.unitValue(h)
		if err != nil {
			return err
		}
		sum.AddProduct(each, count)
	}
	r.value = sum.Decimal()
	return nil
}

// unitValue returns what one share or bond of a member counts for, in money.
func (r *run) unitValue(h *holding) (decimal.Decimal, error) {
	if r.rules.Formula == aggregate.FaceTotal {
		return r.face(h, r.day)
	}
	price, err := h.heldPrice(r.day)
	if err != nil || !takesBonds(r.rules) {
		return price, err
	}
	face, err := r.face(h, r.day)
	return price.Mul(face).Shift(-2), err
}
