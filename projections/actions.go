package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// nextOpening starts a day afresh: yesterday's dividends are spent, and what was removed at
// yesterday's close now counts as delisted.
func (r *run) nextOpening() {
	yesterday := r.opening.changes
	r.opening = opening{}
	for _, c := range yesterday {
		h := &r.holdings[c.Security.Number()]
		if h.dividend = (payout{}); h.exit != nil {
			r.opening.removed = append(r.opening.removed, *h.exit)
			h.exit, h.removed = nil, true
		}
	}
}

// applyChanges applies the corporate actions and stated figures that are due, in their fixed order.
func (r *run) applyChanges() {
	all := r.view.market.Changes()
	from, before := r.changes, map[int]decimal.Decimal{}
	for ; r.changes < len(all) && all[r.changes].Event.Day() <= r.day; r.changes++ {
		c := &all[r.changes]
		h := &r.holdings[c.Security.Number()]
		if _, seen := before[c.Security.Number()]; !seen {
			before[c.Security.Number()] = h.shares
		}
		switch e := c.Event.(type) {
		case *events.Action:
			r.applyAction(h, c, e)
		case *events.Shares:
			r.applyShares(h, c.Position, e)
		case *events.Security:
			h.removed = h.removed && e.Status == "" // a stated status has the last word
		case *events.Register:
			h.register, h.registerPosition, h.registerScale, h.registerIsLater = e, c.Position, num.One, true
		}
	}
	r.opening.changes = all[from:r.changes]
	for number, shares := range before {
		if !num.Settle(shares).Equal(num.Settle(r.holdings[number].shares)) {
			r.opening.recounted = append(r.opening.recounted, number)
		}
	}
}

func (r *run) applyAction(h *holding, c *aggregate.Change, e *events.Action) {
	offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	kind := e.Kind
	if kind == events.SpecialDividend && r.rules.SpecialAsOrdinary {
		kind = events.Dividend
	}
	switch {
	case kind == events.Split:
		r.freeze(h, true)
		r.adjustPrice(h, c, num.Scale(h.price.value, held, offered))
		r.multiplyShares(h, offered, held)
	case kind == events.Rights:
		r.applyRights(h, c, e)
	case kind == events.Dividend && !r.rules.DividendsByDivisor:
		amount, err := r.amountOf(h, e)
		h.dividend = payout{h.dividend.amount.Add(amount), cmp.Or(h.dividend.fault, err)}
	case kind == events.Dividend, kind == events.SpecialDividend, kind == events.SpinOff:
		if amount, err := r.amountOf(h, e); err == nil {
			r.adjustPrice(h, c, h.price.value.Sub(amount))
		} else if r.adjustsPrices() {
			h.price.fault = cmp.Or(h.price.fault, err)
		}
	case kind == events.Remove:
		h.exit = c
	}
}

// applyRights takes the rights as taken up, unless they are worthless at the held price.
func (r *run) applyRights(h *holding, c *aggregate.Change, e *events.Action) {
	subscription, err := r.amountOf(h, e)
	if err = cmp.Or(err, h.price.fault); err != nil && h.priced() {
		h.price.fault, h.countFault = err, err
		return
	}
	if h.priced() && num.Settle(h.price.value).LessThanOrEqual(subscription) {
		return
	}
	offered, held := e.Ratio.New.Decimal(), e.Ratio.Old.Decimal()
	r.freeze(h, false)
	r.adjustPrice(h, c, num.Div(held.Mul(h.price.value).Add(offered.Mul(subscription)), held.Add(offered)))
	r.multiplyShares(h, held.Add(offered), held)
}

// amountOf returns an action's amount a share, in the market's currency at today's rate.
func (r *run) amountOf(h *holding, e *events.Action) (decimal.Decimal, error) {
	rate, err := r.view.market.Rate(cmp.Or(e.Currency, h.security.Listing(e.Date).Currency), r.day)
	if err != nil {
		return decimal.Zero, fmt.Errorf("for the %s of %s, %w", e.Kind, e.Symbol, err)
	}
	return e.Amount.Decimal().Mul(rate.Value), nil
}

// adjustsPrices is false for a total, which takes prices as they were traded (KASE Art. 3.3).
func (r *run) adjustsPrices() bool { return r.rules.Formula == aggregate.ByDivisor }

func (r *run) adjustPrice(h *holding, c *aggregate.Change, adjusted decimal.Decimal) {
	if !r.adjustsPrices() || !h.price.value.IsPositive() || h.price.fault != nil {
		return
	}
	if e := c.Event.(*events.Action); !adjusted.IsPositive() {
		h.price.fault = fmt.Errorf("the %s of %s on %s (event %d) would take its price of %s to %s", e.Kind, e.Symbol, e.Date,
			c.Position, events.NumberOf(readable(h.price.value)), events.NumberOf(readable(adjusted)))
		return
	}
	h.scale = num.Scale(h.scale, adjusted, h.price.value)
	h.price.value, h.price.adjustments = adjusted, append(slices.Clip(h.price.adjustments), c.Position)
}

// multiplyShares multiplies the count, the holdings and the index's quantity by a / b, and divides a
// dividend of the same open likewise.
func (r *run) multiplyShares(h *holding, a, b decimal.Decimal) {
	h.shares = num.Scale(h.shares, a, b)
	h.registerScale = num.Scale(h.registerScale, a, b)
	h.dividend.amount = num.Scale(h.dividend.amount, b, a)
	if h.member && r.rules.Weighting != aggregate.ByPrice {
		h.hold(num.Scale(h.quantity, a, b), h.factor)
	}
}

func (r *run) applyShares(h *holding, position int64, e *events.Shares) {
	if e.Shares != "" {
		if !num.Settle(h.shares).Equal(e.Shares.Decimal()) {
			r.freeze(h, false)
		}
		h.shares, h.position, h.countFault = e.Shares.Decimal(), position, nil
	}
	switch {
	case e.FreeFloat != "":
		h.floatPart, h.floatWhole = e.FreeFloat.Decimal(), num.One
	case e.FreeFloatShares != "":
		// Without a count yet, the whole is zero, and the free float is as good as not given.
		h.floatPart, h.floatWhole = e.FreeFloatShares.Decimal(), h.shares
	default:
		return
	}
	h.floatPosition, h.registerIsLater = position, false
}

// freeze keeps a share's value in a total as it is until its next price: always after a split, and
// after another change of count if the price is old (KASE Art. 3.5-6).
func (r *run) freeze(h *holding, split bool) {
	limit := events.Date(r.rules.FreezeAfterDays)
	if limit != 0 && h.priced() && h.frozen.IsZero() && (split || r.day-h.price.date > limit) {
		h.frozen = h.shares
	}
}
