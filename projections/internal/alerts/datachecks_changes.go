package alerts

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// countLimit is how many times a count or a free float must grow or shrink to look like a slip of units.
var countLimit = decimal.NewFromInt(10)

// checkChanges looks at what the open did to those who were members at the close before.
func (d *dataChecks) checkChanges(r *engine.Run, before map[int]*engine.Holding) {
	for _, release := range r.Opening().Released {
		if h := r.Holding(release.Number); h.Member && !r.Opening().Rebalanced {
			key := warningKey{r.Day(), h.Security.Symbol(r.Day())}
			d.note(SpinOff, key, fmt.Sprintf("%s on %s (it stays with its parent's factor, and no cap, until a rebalance)", key.subject, key.date))
		}
	}
	for _, c := range r.Opening().Changes {
		h := r.Holding(c.Security.Number())
		then, wasMember := before[c.Security.Number()]
		if !wasMember && !h.Member {
			continue
		} else if !wasMember {
			then = &engine.Holding{}
		}
		key := warningKey{r.Day(), c.Security.Symbol(r.Day())}
		note := func(kind Kind, format string, args ...any) {
			d.note(kind, key, fmt.Sprintf("%s on %s (%s)", key.subject, key.date, fmt.Sprintf(format, args...)))
		}
		switch e := c.Event.(type) {
		case *events.Action:
			checkAction(r, h, then, c, note)
		case *events.Shares:
			if h.Security.Listing(r.Day()).Kind.IsBond() || h.Temporary() || hadRecentAction(r, h) {
				break
			}
			if apart(then.Shares.Mul(then.Scale), h.Shares.Mul(h.Scale), countLimit) {
				note(Count, "from %s to %s shares", display.Plain(then.Shares.Round(0)), display.Plain(h.Shares.Round(0)))
			} else if apart(then.FloatPart.Mul(h.FloatWhole), h.FloatPart.Mul(then.FloatWhole), countLimit) {
				note(Count, "free float from %s to %s", display.Percent(num.Ratio(then.FloatPart, then.FloatWhole)), display.Percent(num.Ratio(h.FloatPart, h.FloatWhole)))
			}
		case *events.Bond:
			was, now := h.Security.Terms(e.Date-1), h.Security.Terms(e.Date)
			if was != nil && now != nil && r.Traits().HasYield && termsMoveIndex(*was, *now, r.Rules().CreditRepayments && c.Security.Listing(r.Previous()).Currency == c.Security.Listing(r.Day()).Currency) {
				note(Terms, "event %d", c.Position)
			}
		}
	}
}

// termsMoveIndex reports whether new terms change a bond's value or its payments, other than by a
// repayment that the index credits.
func termsMoveIndex(was, now events.Bond, credited bool) bool {
	if credited && now.Face.Decimal().LessThan(was.Face.Decimal()) {
		was.Face = now.Face
	}
	was.Symbol, was.Date, was.RecordDate = now.Symbol, now.Date, now.RecordDate
	return was != now
}

func checkAction(r *engine.Run, h, then *engine.Holding, c aggregate.Change, note func(kind Kind, format string, args ...any)) {
	e := c.Event.(*events.Action)
	switch {
	case e.Kind == events.Rename:
		return
	case e.Kind == events.Remove && !h.Member:
		note(ExitPrice, "event %d", c.Position)
	case h.Member && h.Price.Date != r.Day() && r.Traits().AdjustsPrices:
		note(ExDate, "%s", e.Kind)
	}
	if e.SpinsOffShares() && r.Traits().AdjustsPrices && r.Day() > r.Base() {
		checkSpinOff(r, h, then, c, note)
	}
	if price := adjustedPrice(then, h); price.IsPositive() && h.Dividend.Amount.GreaterThanOrEqual(price.Mul(num.Half)) {
		note(LargeDividend, "%s on a price of %s", display.Plain(brief(h.Dividend.Amount)), display.Plain(brief(price)))
	}
	if i := slices.IndexFunc(r.Data().Changes(0, r.Day()), func(earlier aggregate.Change) bool {
		a, ok := earlier.Event.(*events.Action)
		return ok && earlier.Security == c.Security && a.Date < e.Date && suggest.Moved(a, e)
	}); i >= 0 {
		note(RepeatedAction, "a %s, events %d and %d", e.Kind, r.Data().Market().Changes()[i].Position, c.Position)
	}
}

// checkSpinOff finds the cases in which an index does not get just what a holder of the parent does.
func checkSpinOff(r *engine.Run, parent, then *engine.Holding, c aggregate.Change, note func(kind Kind, format string, args ...any)) {
	child := r.Holding(c.Other.Number())
	switch {
	case child.Member && !child.Temporary(): // its price came off the parent's
	case parent.Member != then.Member || !num.Settle(parent.Units.Mul(parent.Scale)).Equal(num.Settle(then.Units.Mul(then.Scale))):
		note(SpinOff, "the index's holding of it changed at the same open")
	case child.Price.Source == engine.SpinOffSource:
		note(SpinOff, "%s had no price that day, and counted for nothing", c.Other.Symbol(r.Day()))
	}
}

// adjustedPrice returns a held price, adjusted as a later state of the holding has been since.
func adjustedPrice(h *engine.Holding, later *engine.Holding) decimal.Decimal {
	if !h.Priced() {
		return decimal.Zero
	}
	return num.Scale(h.Price.Value, later.Scale, h.Scale)
}

// apart reports whether one of two figures above zero is at least some times the other.
func apart(a, b, times decimal.Decimal) bool {
	return a.IsPositive() && b.IsPositive() && num.Settle(decimal.Max(a, b)).GreaterThanOrEqual(num.Settle(decimal.Min(a, b).Mul(times)))
}
