package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A spin-off in shares leaves the parent's price alone, since nobody knows yet what the child is worth. The
// index takes the child at a price of 0, as a holder would, and keeps it as a temporary member until the
// market has priced it. The parent's fall and the child's first price then offset each other.

// SpinOffSource is the source of the price of 0 at which a spun-off company enters.
const SpinOffSource aggregate.Source = "spin_off"

// Temporary reports whether the security is a member only because a member spun it off. No rebalance or
// share count touches it.
func (h *Holding) Temporary() bool { return h.SpunOff != 0 }

func (r *Run) applySpinOff(parent *Holding, c *aggregate.Change, e *events.Action) {
	child, offered, held := &r.holdings[c.Other.Number()], e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	if !r.Traits().AdjustsPrices {
		return
	}
	if child.Member && !child.Temporary() { // the index knows its price, so the spin-off is an amount
		parent.Price.Fault = cmp.Or(parent.Price.Fault, child.Price.Fault)
		r.adjustPrice(parent, c, parent.Price.Value.Sub(num.Scale(child.Price.Value, offered, held)))
		return
	}
	parent.References = slices.Clone(parent.References)
	for i := range parent.References {
		parent.References[i].Outdated = true
	}
	switch {
	case !parent.Member:
	case child.Temporary():
		child.hold(child.Quantity.Add(num.Scale(parent.Units, offered, held.Mul(child.Factor))), child.Factor)
	default:
		child.Member, child.SpunOff = true, c.Position
		child.Price = HeldPrice{Date: r.day, SourcePrice: marketdata.SourcePrice{Source: SpinOffSource, Price: decimal.Zero, Position: c.Position}}
		child.hold(num.Scale(parent.Quantity, offered, held), parent.Factor)
		r.members = union(r.members, []int{c.Other.Number()})
	}
}

// checkWeightingWithChildren fails if the weighting changes while there is a temporary member. Its quantity
// would stay in the old units, and beside quantities of 1 it would be nearly the whole index.
func (r *Run) checkWeightingWithChildren(before aggregate.Weighting) error {
	for _, number := range r.members {
		if h := &r.holdings[number]; before != r.rules.Weighting && h.Temporary() && r.Stays(h) {
			return fmt.Errorf("the weighting cannot change while %s is spun off and has no price yet; change it from a later day", h.Security.Symbol(r.day))
		}
	}
	return nil
}

// releaseChildren ends the temporary membership of those that the last close priced. This open then
// treats them like any other security.
func (r *Run) releaseChildren() {
	for _, number := range r.members {
		if h := &r.holdings[number]; h.Temporary() && h.Price.Source != SpinOffSource {
			r.opening.Released = append(r.opening.Released, Release{number, h.SpunOff})
			h.SpunOff = 0
		}
	}
}

// A Release is the end of a temporary membership.
type Release struct {
	Number  int
	SpinOff int64 // its position
}

// withChildren adds the temporary members to those that the rules give, but for any that is delisted unpriced.
func (r *Run) withChildren(members []int) []int {
	for _, number := range r.members {
		switch h := &r.holdings[number]; {
		case !h.Temporary():
		case r.Stays(h):
			members = union(members, []int{number})
		default:
			h.SpunOff, h.Price = 0, HeldPrice{}
		}
	}
	return members
}

// weighed returns the members that a rebalance weighs: all but the temporary ones.
func (r *Run) weighed() []int {
	return slices.DeleteFunc(slices.Clone(r.members), func(number int) bool { return r.holdings[number].Temporary() })
}

// union returns the numbers of two sorted lists, in a new one.
func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}
