package projections

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// countLimit is how many times a count or a free float must grow or shrink to look like a slip of units.
var countLimit = decimal.NewFromInt(10)

// checkChanges looks at what the open did to those who were members at the close before.
func (d *doubts) checkChanges(r *run, before map[int]holding) {
	for _, c := range r.opening.changes {
		h := &r.holdings[c.Security.Number()]
		then, wasMember := before[c.Security.Number()]
		if !wasMember && !h.member {
			continue
		}
		key := doubtKey{r.day, c.Security.Symbol(r.day)}
		note := func(kind, format string, args ...any) {
			d.note(kind, key, fmt.Sprintf("%s on %s (%s)", key.subject, key.date, fmt.Sprintf(format, args...)))
		}
		switch e := c.Event.(type) {
		case *events.Action:
			r.doubtAction(h, &then, c, note)
		case *events.Shares:
			if h.security.Listing(r.day).Kind.IsBond() || r.acted(h) {
				break
			}
			if apart(then.shares.Mul(then.scale), h.shares.Mul(h.scale), countLimit) {
				note("count", "from %s to %s shares", plain(then.shares.Round(0)), plain(h.shares.Round(0)))
			} else if apart(then.floatPart.Mul(h.floatWhole), h.floatPart.Mul(then.floatWhole), countLimit) {
				note("count", "free float from %s to %s", percent(ratio(then.floatPart, then.floatWhole)), percent(ratio(h.floatPart, h.floatWhole)))
			}
		case *events.Bond:
			was, now := h.security.Terms(e.Date-1), h.security.Terms(e.Date)
			if was != nil && now != nil && r.rules.Formula == aggregate.BondChain && (was.Face != now.Face || was.Coupon != now.Coupon) {
				note("terms", "event %d", c.Position)
			}
		}
	}
}

func (r *run) doubtAction(h, then *holding, c aggregate.Change, note func(kind, format string, args ...any)) {
	e := c.Event.(*events.Action)
	switch {
	case e.Kind == events.Rename:
		return
	case e.Kind == events.Remove && !h.member:
		note("exit-price", "event %d", c.Position)
	case h.member && h.price.date != r.day && r.adjustsPrices():
		note("ex-date", "%s", e.Kind)
	}
	if price := then.priceAs(h); price.IsPositive() && h.dividend.amount.GreaterThanOrEqual(price.Mul(half)) {
		note("large-dividend", "%s on a price of %s", plain(brief(h.dividend.amount)), plain(brief(price)))
	}
	if i := slices.IndexFunc(r.view.market.Changes()[:r.changes], func(earlier aggregate.Change) bool {
		a, ok := earlier.Event.(*events.Action)
		return ok && earlier.Security == c.Security && a.Date < e.Date && suggest.Moved(a, e)
	}); i >= 0 {
		note("repeated-action", "a %s, events %d and %d", e.Kind, r.view.market.Changes()[i].Position, c.Position)
	}
}

// priceAs returns a held price, adjusted as a later state of the holding has been since.
func (h *holding) priceAs(later *holding) decimal.Decimal {
	if !h.priced() {
		return decimal.Zero
	}
	return num.Scale(h.price.value, later.scale, h.scale)
}

// apart reports whether one of two figures above zero is at least some times the other.
func apart(a, b, times decimal.Decimal) bool {
	return a.IsPositive() && b.IsPositive() && num.Settle(decimal.Max(a, b)).GreaterThanOrEqual(num.Settle(decimal.Min(a, b).Mul(times)))
}
