package projections

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A holding is what one index knows of one security, member or not. Each index has its own, because
// prices, and through rights issues even share counts, depend on its rules.
//
// A holding is copied by value when a run is cloned, so nothing that it points to is ever changed.
type holding struct {
	security *aggregate.Security
	price    heldPrice
	scale    decimal.Decimal // the product of the proportions in which opens have adjusted the price

	count
	frozen   decimal.Decimal // the count that a total goes on using until the next price; zero if none
	exit     *aggregate.Change
	removed  bool
	dividend payout

	member   bool
	quantity decimal.Decimal
	factor   decimal.Decimal
	units    decimal.Decimal // quantity × factor
	scores   *scores         // of a banded index

	bond bondState
}

// A heldPrice is in the market's currency, or for a bond in percent of its face.
type heldPrice struct {
	value decimal.Decimal
	date  events.Date // zero if there is none yet
	// fault is why the price cannot be used. It fails only a calculation that needs the price, so that
	// a missing rate for some other security stops no index.
	fault error

	finding
	listing     *aggregate.Security // where it was found
	rate        aggregate.Rate
	adjustments []int64 // the actions that have changed it since
}

// removedSource is the source of an exit price.
const removedSource aggregate.Source = "remove"

// A payout is what a share earns in points at this open.
type payout struct {
	amount decimal.Decimal
	fault  error
}

// A count is a security's shares, and what is known of its free float.
type count struct {
	shares   decimal.Decimal // zero if not known
	position int64           // of the last row that stated them

	floatPart, floatWhole decimal.Decimal // the stated free float is part / whole; whole is zero if there is none
	floatPosition         int64

	register         *events.Register
	registerPosition int64
	registerScale    decimal.Decimal // how splits and rights have multiplied the holdings since
	registerIsLater  bool

	countFault error
}

func (h *holding) priced() bool { return h.price.date != 0 }

func (h *holding) counted() bool { return h.shares.IsPositive() }

func (h *holding) heldPrice(day events.Date) (decimal.Decimal, error) {
	if !h.priced() {
		return decimal.Zero, fmt.Errorf("%s has no price yet; import a trade or a stated price for it", h.security.Symbol(day))
	}
	return h.price.value, h.price.fault
}

func (h *holding) outstanding(day events.Date) (decimal.Decimal, error) {
	if !h.counted() {
		return decimal.Zero, fmt.Errorf("%s has no share count yet; import one in the shares table", h.security.Symbol(day))
	}
	return h.shares, h.countFault
}

func (c *count) fromRegister(rules *aggregate.Rules) bool {
	return c.register != nil && rules.ReadsRegister() && c.registerIsLater
}

// freeShares returns the free float in shares: whichever of a stated figure and a register came last.
func (h *holding) freeShares(rules *aggregate.Rules, day events.Date) (decimal.Decimal, error) {
	shares, err := h.outstanding(day)
	switch {
	case err != nil:
		return shares, err
	case h.fromRegister(rules):
		free := shares
		for _, holder := range h.register.Holders {
			if held := holder.Shares.Decimal().Mul(h.registerScale); rules.Locks(holder.Kind, ratio(held, shares)) {
				free = free.Sub(held)
			}
		}
		if num.Settle(shares.Sub(free)).GreaterThan(num.Settle(shares)) {
			return free, fmt.Errorf("the register of %s (event %d) locks more than its %s shares; import a new one",
				h.security.Symbol(day), h.registerPosition, events.NumberOf(shares.Round(0)))
		}
		return decimal.Max(free, decimal.Zero), nil
	case h.floatWhole.IsZero():
		remedy := "import one in the shares table"
		if rules.ReadsRegister() {
			remedy += ", or its holders"
		}
		return shares, fmt.Errorf("%s has no free float; %s", h.security.Symbol(day), remedy)
	}
	return num.Scale(shares, h.floatPart, h.floatWhole), nil
}

// freeFloat returns the free float as a part of the shares.
func (h *holding) freeFloat(rules *aggregate.Rules, day events.Date) (decimal.Decimal, error) {
	free, err := h.freeShares(rules, day)
	if err != nil {
		return decimal.Zero, err
	}
	return ratio(free, h.shares), nil
}

// ratio is a / b for comparing with a threshold.
func ratio(a, b decimal.Decimal) decimal.Decimal { return num.Settle(num.Div(a, b)) }

func (h *holding) hold(quantity, factor decimal.Decimal) {
	h.quantity, h.factor, h.units = quantity, factor, quantity
	if !factor.Equal(num.One) {
		h.units = quantity.Mul(factor)
	}
}

func (h *holding) delisted(day events.Date) bool {
	return h.removed || h.security.Listing(day).Status == events.Delisted
}
