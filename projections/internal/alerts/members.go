package alerts

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// noteWeights counts the days for which each member has been too heavy since the committee last acted.
func (m *monitor) noteWeights() {
	r, limit := m.Run, m.watch.Weight
	if limit.Days == 0 || r.Day() < m.rebalanced || r.Day() <= m.accepted {
		return
	}
	above, heavy := r.Weighing().Limit, map[int]int{}
	if limit.Above != "" {
		above = limit.Above.Decimal()
	}
	values, total, err := r.Values()
	if err != nil {
		return
	}
	for number, weight := range heavier(r, values, total, above) {
		if heavy[number] = m.heavy[number] + 1; heavy[number] >= limit.Days {
			m.setTrigger(Weight, r.Holding(number), true, limit.Article, fmt.Sprintf("%s, limit %s", display.Percent(weight), display.Percent(above)))
		}
	}
	// Where a revision must follow, the trigger outlives the weight (AIX 5.2); elsewhere it only allows one.
	for number := range m.heavy {
		if heavy[number] == 0 && m.watch.ActWithinDays == 0 {
			delete(m.triggers, triggerKey{Weight, number})
		}
	}
	m.heavy = heavy
}

// heavier yields the members whose weights are above a limit, if there is one.
func heavier(r *engine.Run, values []decimal.Decimal, total, limit decimal.Decimal) iter.Seq2[int, decimal.Decimal] {
	return func(yield func(int, decimal.Decimal) bool) {
		most := total.Mul(limit)
		for i, value := range values {
			if !most.IsPositive() || value.LessThanOrEqual(most) {
				continue
			}
			if weight := num.Ratio(value, total); weight.GreaterThan(limit) && !yield(r.Members()[i], weight) {
				return
			}
		}
	}
}

func nameHeavier(r *engine.Run, values []decimal.Decimal, total, limit decimal.Decimal) (items []string) {
	for number, weight := range heavier(r, values, total, limit) {
		items = append(items, r.Holding(number).Security.Symbol(r.Day())+" "+display.Percent(weight))
	}
	return items
}

func (m *monitor) checkUncapped() {
	if !m.watch.Weight.Uncapped {
		return
	}
	if values, total, err := m.Run.UncappedValues(); err == nil {
		m.overweight = nameHeavier(m.Run, values, total, m.watch.Weight.Above.Decimal())
	}
}

func (m *monitor) reportDoubleWeights() {
	r := m.Run
	if !r.Rules().FactorIsWeight {
		return
	}
	if values, total, err := r.Values(); err == nil {
		m.raise(AlertCheck, FactorIsWeight, 0, m.book.Articles.Factor,
			"factor_is_weight applies each weight twice, so the cap does not hold; above it now: %s",
			cmp.Or(display.ListOf(nameHeavier(r, values, total, r.Weighing().Limit)), "none"))
	}
}

func (m *monitor) reportMembers() {
	r := m.Run
	if m.scheduled {
		return
	}
	// A rulebook may ask for a number of members that it does not refuse a basket for (MSE 2.1).
	needed := max(r.Rules().MinMembers, min(m.watch.Members, cmp.Or(r.Rules().MaxMembers, m.watch.Members)))
	if n := len(r.Members()); n < needed {
		remedy := "record a rebalance"
		if r.Rules().Listed {
			remedy = "amend or suspend it"
		}
		m.raise(AlertDue, TooFew, 0, m.watch.TooFew, "it has %s, and needs %d: %s", display.Counted(n, "member"), needed, remedy)
	}
	m.reportCaps()
}

// reportCaps says when the last rebalance could not meet a cap.
func (m *monitor) reportCaps() {
	w, rules := m.Run.Weighing(), m.Run.Rules()
	limit, weighed := w.Limit, "members"
	if rules.IssuerCap != "" {
		limit, weighed = w.IssuerLimit, "issuers"
	}
	if w.Equal && m.accepted < w.Date {
		m.raise(AlertCheck, EqualWeights, 0, m.book.Articles.Factor,
			"too few %s to meet the cap of %s, so they were weighed equally on %s", weighed, display.Percent(limit), w.Date)
	}
	if w.TopUnmet && m.accepted < w.Date {
		m.raise(AlertCheck, TopCap, 0, m.book.Articles.Factor,
			"the %d largest %s could not be held to %s on %s, as the others are too few to take the rest, so only the cap of %s applies",
			rules.TopCount, weighed, display.Percent(rules.TopCap.Decimal()), w.Date, display.Percent(limit))
	}
}

// staleDays is how many trading days a price may be held before someone should look.
const staleDays = 10

func (m *monitor) reportPrices() {
	r := m.Run
	if !r.Traits().NeedsPrices {
		return
	}
	var fallen []string
	oldest := m.view.TradingDay(r.Day(), -staleDays)
	for _, number := range r.Members() {
		switch h := r.Holding(number); {
		case h.Price.Date <= oldest:
			m.checks.noteStale(m.index.ID, h.Security.Symbol(r.Day()), h.Price.Date)
		case r.Rules().Price[0] == aggregate.Foreign && len(r.ListingsAbroad(h)) > 0 && (h.Price.Date != r.Day() || h.Price.Abroad == ""):
			fallen = append(fallen, h.Security.Symbol(r.Day()))
		}
	}
	if len(fallen) > 0 {
		m.raise(AlertCheck, Fallback, 0, m.watch.Fallback, "no foreign price on %s, so that venue is taken to have been closed: %s", r.Day(), display.ListOf(fallen))
	}
}

// A yield outside these, in percent, more likely comes from a wrong price than from the market.
var lowestYield, highestYield = decimal.NewFromInt(-20), decimal.NewFromInt(100)

func (m *monitor) reportBonds() {
	r := m.Run
	if !engine.TakesBonds(r.Rules()) {
		return
	}
	var unpriced, yieldless, absurd, issuers []string
	for _, number := range r.Followed() {
		h := r.Holding(number)
		symbol, b := h.Security.Symbol(r.Day()), &h.Bond
		switch {
		case !h.Member:
			if r.Rules().Listed && h.Counted() && !h.Priced() && r.Stays(h) && r.Qualifies(h) {
				unpriced = append(unpriced, symbol)
			}
			continue
		case !r.Traits().HasYield:
		case !b.Yield.Valid && h.Security.Terms(r.Day()).Coupon == events.Floating:
			yieldless = append(yieldless, symbol+" (a floater without a stated yield)")
		case !b.Yield.Valid:
			yieldless = append(yieldless, fmt.Sprintf("%s (no yield gives %s by %s)", symbol, display.Plain(display.Money(h.Price.Value)), h.Security.Terms(r.Day()).Maturity))
		case b.Yield.Decimal.GreaterThan(highestYield) || b.Yield.Decimal.LessThan(lowestYield):
			absurd = append(absurd, fmt.Sprintf("%s (%s%% at %s)", symbol, display.Plain(b.Yield.Decimal.Round(2)), display.Plain(display.Money(h.Price.Value))))
		}
		issuers = append(issuers, h.Security.Listing(r.Day()).Issuer)
	}
	article := m.book.Articles
	list := func(kind Kind, article, text string, items []string) {
		if len(items) > 0 {
			m.raise(AlertCheck, kind, 0, article, "%s: %s", text, display.ListOf(items))
		}
	}
	list(NeverPriced, article.Price, "left out until they have a price", unpriced)
	list(NoYield, article.Yield, "left out of the mean yield", yieldless)
	list(AbsurdYield, article.Yield, "counted in the mean yield, though the price looks wrong", absurd)
	if issuers = slices.Compact(slices.Sorted(slices.Values(issuers))); r.Rules().PlainBondsOnly && r.Rules().Issuers == nil && len(issuers) > 1 {
		list(Issuers, article.Level, "the list has several issuers; if only one is meant, name it in issuers", issuers)
	}
	if len(r.Members()) == 0 {
		m.raise(AlertCheck, EmptyList, 0, article.Level, "no bond is on its list on %s, so an index stands still and a total is zero", r.Day())
	}
}
