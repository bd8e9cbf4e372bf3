package engine

import (
	"errors"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Holding is what one index knows of one security, member or not. Each index has its own, because
// prices, and through rights issues even share counts, depend on its rules.
type Holding struct {
	Security *aggregate.Security
	HoldingState

	// These are found in the market again when a run resumes.
	register *events.Register // the one at RegisterPosition
	terms    bondTerms
}

// A HoldingState is the part of a [Holding] that lasts from day to day. It is plain data, so that it can
// be stored: it has no pointers, maps or errors, and names events by their positions. It is copied by
// value, so its slices are replaced and never changed in place.
type HoldingState struct {
	Price      HeldPrice
	Scale      decimal.Decimal // the product of the proportions in which opens have adjusted the price
	References []Reference     // the prices that coming baskets will weigh

	Count
	Frozen   decimal.Decimal // the count that a total goes on using until the next price; zero if none
	Exit     int64           // the position of an action that removes it at today's close
	Removed  bool
	Dividend Payout

	Member   bool
	SpunOff  int64 // the position of the spin-off that makes it a temporary member
	Quantity decimal.Decimal
	Factor   decimal.Decimal
	Units    decimal.Decimal // quantity × factor
	Scores   Scores          // of a banded index

	Bond BondState
}

// A Fault says why an input cannot be used, and is empty if it can. It fails only a calculation that
// needs the input, so that a missing rate for some other security stops no index.
type Fault string

func faultOf(err error) Fault {
	if err == nil {
		return ""
	}
	return Fault(err.Error())
}

// Err returns the fault as an error, or nil.
func (f Fault) Err() error {
	if f == "" {
		return nil
	}
	return errors.New(string(f))
}

// A HeldPrice is in the market's currency, or for a bond in percent of its face.
type HeldPrice struct {
	Value decimal.Decimal
	Date  events.Date // zero if there is none yet
	Fault Fault

	marketdata.SourcePrice
	Abroad      string // the symbol of the foreign listing that gave it; empty for the security itself
	Rate        aggregate.Rate
	Adjustments []int64 // the actions that have changed it since
}

// RemovedSource is the source of an exit price.
const RemovedSource aggregate.Source = "remove"

// A Payout is what a share earns in points at this open.
type Payout struct {
	Amount decimal.Decimal
	Fault  Fault
}

// A Count is a security's shares, and what is known of its free float.
type Count struct {
	Shares         decimal.Decimal // zero if not known
	SharesPosition int64           // of the last row that stated them

	FloatPart, FloatWhole decimal.Decimal // the stated free float is part / whole; whole is zero if there is none
	FloatPosition         int64

	RegisterPosition int64
	RegisterScale    decimal.Decimal // how splits and rights have multiplied the holdings since
	RegisterIsLater  bool

	CountFault Fault
}

// Priced reports whether the security has had a price.
func (h *Holding) Priced() bool { return h.Price.Date != 0 }

// Counted reports whether its number of shares is known.
func (h *Holding) Counted() bool { return h.Shares.IsPositive() }

// UsablePrice returns the held price, or why there is none to calculate with.
func (h *Holding) UsablePrice(day events.Date) (decimal.Decimal, error) {
	if !h.Priced() {
		return decimal.Zero, suggest.RemedyError{Cause: h.Security.Symbol(day) + " has no price yet", Remedy: "import a trade or a stated price for it"}
	}
	return h.Price.Value, h.Price.Fault.Err()
}

// Outstanding returns the number of shares, or why it is not known.
func (h *Holding) Outstanding(day events.Date) (decimal.Decimal, error) {
	if !h.Counted() {
		return decimal.Zero, suggest.RemedyError{Cause: h.Security.Symbol(day) + " has no share count yet", Remedy: "import one in the shares table"}
	}
	return h.Shares, h.CountFault.Err()
}

// FromRegister reports whether the free float comes from the register of holders, and not from a stated figure.
func (c *Count) FromRegister(rules *aggregate.Rules) bool {
	return rules.ReadsRegister() && c.RegisterIsLater
}

// FreeShares returns the free float in shares: whichever of a stated figure and a register came last.
func (h *Holding) FreeShares(rules *aggregate.Rules, day events.Date) (decimal.Decimal, error) {
	shares, err := h.Outstanding(day)
	switch {
	case err != nil:
		return shares, err
	case h.FromRegister(rules):
		free := shares
		for _, holder := range h.register.Holders {
			if held := holder.Shares.Decimal().Mul(h.RegisterScale); rules.Locks(holder.Kind, num.Ratio(held, shares)) {
				free = free.Sub(held)
			}
		}
		if num.Settle(shares.Sub(free)).GreaterThan(num.Settle(shares)) {
			cause := fmt.Sprintf("the register of %s (event %d) locks more than its %s shares",
				h.Security.Symbol(day), h.RegisterPosition, events.NumberOf(shares.Round(0)))
			return free, suggest.RemedyError{Cause: cause, Remedy: "import a new one"}
		}
		return decimal.Max(free, decimal.Zero), nil
	case h.FloatWhole.IsZero():
		remedy := "import one in the shares table"
		if rules.ReadsRegister() {
			remedy += ", or its holders"
		}
		return shares, suggest.RemedyError{Cause: h.Security.Symbol(day) + " has no free float", Remedy: remedy}
	}
	return num.Scale(shares, h.FloatPart, h.FloatWhole), nil
}

// FreeFloat returns the free float as a part of the shares.
func (h *Holding) FreeFloat(rules *aggregate.Rules, day events.Date) (decimal.Decimal, error) {
	free, err := h.FreeShares(rules, day)
	if err != nil {
		return decimal.Zero, err
	}
	return num.Ratio(free, h.Shares), nil
}

func (h *Holding) hold(quantity, factor decimal.Decimal) {
	h.Quantity, h.Factor, h.Units = quantity, factor, quantity
	if !factor.Equal(num.One) {
		h.Units = quantity.Mul(factor)
	}
}

// Delisted reports whether the security is delisted on a day, by its status or by a remove action.
func (h *Holding) Delisted(day events.Date) bool {
	return h.Removed || h.Security.Listing(day).Status == events.Delisted
}

// PriceListing returns the listing that gave the held price: the security itself, or one of it abroad.
func (h *Holding) PriceListing() *aggregate.Security {
	for _, listing := range h.Security.Abroad() {
		if listing.Symbol(h.Price.Date) == h.Price.Abroad {
			return listing
		}
	}
	return h.Security
}
