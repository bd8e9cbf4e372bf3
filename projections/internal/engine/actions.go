package engine

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// nextOpening starts a day afresh: yesterday's dividends are spent, and what was removed at
// yesterday's close now counts as delisted.
func (r *Run) nextOpening() {
	yesterday := r.opening.Changes
	r.opening = Opening{}
	for _, c := range yesterday {
		h := &r.holdings[c.Security.Number()]
		if h.Dividend = (Payout{}); h.Exit != 0 {
			r.opening.Removed = append(r.opening.Removed, changeAt(yesterday, h.Exit))
			h.Exit, h.Removed = 0, true
		}
	}
	r.releaseChildren()
}

// changeAt returns the change with a position, which must be among them.
func changeAt(changes []aggregate.Change, position int64) aggregate.Change {
	return changes[slices.IndexFunc(changes, func(c aggregate.Change) bool { return c.Position == position })]
}

// applyChanges applies the corporate actions and stated figures that are due, in their fixed order.
func (r *Run) applyChanges() error {
	r.opening.Changes = r.data.Changes(r.previous, r.day)
	before := map[int]decimal.Decimal{}
	for i := range r.opening.Changes {
		c := &r.opening.Changes[i]
		h := &r.holdings[c.Security.Number()]
		for _, s := range []*aggregate.Security{c.Security, cmp.Or(c.Other, c.Security)} {
			if _, seen := before[s.Number()]; !seen {
				before[s.Number()] = r.holdings[s.Number()].Shares
			}
		}
		switch e := c.Event.(type) {
		case *events.Action:
			if err := r.applyAction(h, c, e); err != nil {
				return err
			}
		case *events.Shares:
			r.applyShares(h, c.Position, e)
		case *events.Security:
			r.applyListing(h, e)
		case *events.Register:
			h.register, h.RegisterPosition, h.RegisterScale, h.RegisterIsLater = e, c.Position, num.One, true
		}
	}
	for number, shares := range before {
		if !num.Settle(shares).Equal(num.Settle(r.holdings[number].Shares)) {
			r.opening.Recounted = append(r.opening.Recounted, number)
		}
	}
	return nil
}

func (r *Run) applyAction(h *Holding, c *aggregate.Change, e *events.Action) error {
	switch e.Kind {
	case events.Split, events.Bonus:
		after, before, _ := marketdata.Splits(e)
		r.freeze(h, true)
		r.adjustPrice(h, c, num.Scale(h.Price.Value, before, after))
		r.multiplyShares(h, after, before)
	case events.Dividend, events.SpecialDividend:
		if r.rules.DividendsByDivisor || e.Kind == events.SpecialDividend && !r.rules.SpecialAsOrdinary {
			r.takeOffPrice(h, c, e)
			break
		}
		amount, err := r.amountOf(h, e)
		h.Dividend = Payout{h.Dividend.Amount.Add(amount), cmp.Or(h.Dividend.Fault, faultOf(err))}
	case events.ReturnOfCapital:
		r.takeOffPrice(h, c, e)
	case events.SpinOff:
		if e.SpinsOffShares() {
			r.applySpinOff(h, c, e)
		} else {
			r.takeOffPrice(h, c, e)
		}
	case events.Rights:
		r.applyRights(h, c, e)
	case events.MergerAction:
		r.applyMerger(h, c, e)
	case events.Remove:
		h.Exit = c.Position
	case events.Rename: // a holding follows its security, whatever the symbol
	default:
		return fmt.Errorf("this version has no rule for a %s (event %d)", e.Kind, c.Position)
	}
	return nil
}

// takeOffPrice lowers the held price by an action's amount, which the divisor then reinvests.
func (r *Run) takeOffPrice(h *Holding, c *aggregate.Change, e *events.Action) {
	if amount, err := r.amountOf(h, e); err == nil {
		r.adjustPrice(h, c, h.Price.Value.Sub(amount))
	} else if r.Traits().AdjustsPrices {
		h.Price.Fault = cmp.Or(h.Price.Fault, faultOf(err))
	}
}

// applyMerger adds the shares that the acquirer issues, as a new count would. The market has delisted the
// target. Any cash needs no step: the target leaves at its held price, and the divisor spreads the difference.
func (r *Run) applyMerger(target *Holding, c *aggregate.Change, e *events.Action) {
	acquirer := &r.holdings[c.Other.Number()]
	if !acquirer.Counted() {
		return
	}
	shares, err := target.Outstanding(e.Date - 1)
	if err != nil {
		acquirer.CountFault = faultOf(fmt.Errorf("for the shares that %s issues in the merger (event %d), %w", e.NewSymbol, c.Position, err))
		return
	}
	r.freeze(acquirer, false)
	acquirer.Shares, acquirer.SharesPosition = acquirer.Shares.Add(num.Scale(shares, e.Ratio.New.Decimal(), e.Ratio.Old.Decimal())), c.Position
}

// applyListing follows a stated status, which has the last word over a remove action. A security that is
// listed again forgets its price, which may be years old, and so joins only after its first new one.
func (r *Run) applyListing(h *Holding, e *events.Security) {
	if e.Status == "" {
		return
	}
	relisted := e.Status != events.Delisted && h.Delisted(e.Date-1)
	if h.Removed = false; relisted && !h.Temporary() && !edition.PriceOutlivesDelisting.In(r.data.Market().Edition()) {
		h.Price, h.References, h.Frozen = HeldPrice{}, nil, decimal.Decimal{}
		r.roster = slices.DeleteFunc(slices.Clone(r.roster), func(number int) bool { return h.Member && number == h.Security.Number() })
	}
}

// applyRights takes the rights as taken up, unless they are worthless at the held price.
func (r *Run) applyRights(h *Holding, c *aggregate.Change, e *events.Action) {
	subscription, err := r.amountOf(h, e)
	if fault := cmp.Or(faultOf(err), h.Price.Fault); fault != "" && h.Priced() {
		h.Price.Fault, h.CountFault = fault, fault
		return
	}
	if h.Priced() && num.Settle(h.Price.Value).LessThanOrEqual(subscription) {
		return
	}
	offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	r.freeze(h, false)
	r.adjustPrice(h, c, num.Div(held.Mul(h.Price.Value).Add(offered.Mul(subscription)), held.Add(offered)))
	r.multiplyShares(h, held.Add(offered), held)
}

// amountOf returns an action's amount a share, in the market's currency at today's rate.
func (r *Run) amountOf(h *Holding, e *events.Action) (decimal.Decimal, error) {
	rate, err := r.data.Market().Rate(cmp.Or(e.Currency, h.Security.Listing(e.Date).Currency), r.day)
	if err != nil {
		return decimal.Zero, fmt.Errorf("for the %s of %s, %w", e.Kind, e.Symbol, err)
	}
	return e.Amount.Decimal().Mul(rate.Value), nil
}

func (r *Run) adjustPrice(h *Holding, c *aggregate.Change, adjusted decimal.Decimal) {
	if !r.Traits().AdjustsPrices || !h.Price.Value.IsPositive() || h.Price.Fault != "" {
		return
	}
	if e := c.Event.(*events.Action); !adjusted.IsPositive() {
		h.Price.Fault = Fault(fmt.Sprintf("the %s of %s on %s (event %d) would take its price of %s to %s", e.Kind, e.Symbol, e.Date,
			c.Position, events.NumberOf(display.Readable(h.Price.Value)), events.NumberOf(display.Readable(adjusted))))
		return
	}
	h.Scale = num.Scale(h.Scale, adjusted, h.Price.Value)
	h.Price.Value, h.Price.Adjustments = adjusted, append(slices.Clip(h.Price.Adjustments), c.Position)
}

// multiplyShares multiplies the count, the holdings and the index's quantity by a / b, and divides a
// dividend of the same open likewise.
func (r *Run) multiplyShares(h *Holding, a, b decimal.Decimal) {
	h.Shares = num.Scale(h.Shares, a, b)
	h.RegisterScale = num.Scale(h.RegisterScale, a, b)
	h.Dividend.Amount = num.Scale(h.Dividend.Amount, b, a)
	if h.Member && r.rules.Weighting != aggregate.ByPrice {
		h.hold(num.Scale(h.Quantity, a, b), h.Factor)
	}
}

func (r *Run) applyShares(h *Holding, position int64, e *events.Shares) {
	if e.Shares != "" {
		if !num.Settle(h.Shares).Equal(e.Shares.Decimal()) {
			r.freeze(h, false)
		}
		h.Shares, h.SharesPosition, h.CountFault = e.Shares.Decimal(), position, ""
	}
	switch {
	case e.FreeFloat != "":
		h.FloatPart, h.FloatWhole = e.FreeFloat.Decimal(), num.One
	case e.FreeFloatShares != "":
		// Without a count yet, the whole is zero, and the free float is as good as not given.
		h.FloatPart, h.FloatWhole = e.FreeFloatShares.Decimal(), h.Shares
	default:
		return
	}
	h.FloatPosition, h.RegisterIsLater = position, false
}

// freeze keeps a share's value in a total as it is until its next price: always after a split, and
// after another change of count if the price is old (KASE Art. 3.5-6).
func (r *Run) freeze(h *Holding, split bool) {
	limit := events.Date(r.rules.FreezeAfterDays)
	if limit != 0 && h.Priced() && h.Frozen.IsZero() && (split || r.day-h.Price.Date > limit) {
		h.Frozen = h.Shares
	}
}
