package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/rulebook"
)

// weightDays is how far back a heavy weight is followed: enough to tell whether acting on it is overdue.
const weightDays = 40

func (s *sentry) noteWeights() {
	r, limit := s.run, s.watch.Weight
	if limit.Article == "" || r.day < s.view.TradingDay(s.through, -weightDays) || limit.Uncapped && r.day != s.through {
		return
	}
	values, total, err := r.values()
	if limit.Uncapped {
		values, total, err = r.uncappedValues()
	}
	if err != nil || !total.IsPositive() {
		return
	}
	above, heavy := r.weighing.limit, map[int]int{}
	if limit.Above != "" {
		above = limit.Above.Decimal()
	}
	for i, number := range r.members {
		switch weight := ratio(values[i], total); {
		case !above.IsPositive() || weight.LessThanOrEqual(above):
		case limit.Uncapped:
			s.checked = append(s.checked, r.holdings[number].security.Symbol(r.day)+" "+percent(weight))
		case r.day > s.settled:
			heavy[number] = s.heavy[number] + 1
		}
	}
	s.heavy = heavy
}

// uncappedValues returns the members' values by today's free float, without factors (MSE 3.2).
func (r *run) uncappedValues() (values []decimal.Decimal, total decimal.Decimal, err error) {
	for _, number := range r.members {
		h := &r.holdings[number]
		quantity, err := r.quantity(h)
		if err != nil {
			return nil, total, err
		}
		values = append(values, h.price.value.Mul(quantity))
		total = total.Add(values[len(values)-1])
	}
	return values, total, nil
}

func (s *sentry) reportWeights() {
	r, limit := s.run, s.watch.Weight
	values, total, err := r.values()
	if err != nil || s.scheduled || !total.IsPositive() {
		return
	}
	var heavy, beyondCap []string
	longest := 0
	for i, number := range r.members {
		weight := ratio(values[i], total)
		item := r.holdings[number].security.Symbol(r.day) + " " + percent(weight)
		if days := s.heavy[number]; days >= max(1, limit.Days) {
			heavy, longest = append(heavy, item), max(longest, days)
		}
		if r.weighing.limit.IsPositive() && weight.GreaterThan(r.weighing.limit) {
			beyondCap = append(beyondCap, item)
		}
	}
	if above := r.weighing.limit; len(heavy) > 0 {
		if limit.Above != "" {
			above = limit.Above.Decimal()
		}
		s.raiseGround("weight", s.view.TradingDay(r.day, limit.Days-longest), limit.Article,
			fmt.Sprintf("above %s for %d trading days or more: %s", percent(above), limit.Days, listOf(heavy)))
	}
	if r.rules.FactorIsWeight {
		s.raise(AlertCheck, "factor-is-weight", 0, rulebook.Named(r.rules.Rulebook).Articles.Factor,
			"factor_is_weight applies each weight twice, so the cap does not hold; above it now: %s", cmp.Or(listOf(beyondCap), "none"))
	}
}

func (s *sentry) reportMembers() {
	r := s.run
	if n := len(r.members); n < r.rules.MinMembers && !r.rules.Listed && !s.scheduled {
		s.raise(AlertDue, "too-few", 0, s.watch.TooFew, "it has %s, and needs %d: record a rebalance", counted(n, "member"), r.rules.MinMembers)
	}
	if r.weighing.equal && !s.scheduled {
		s.raise(AlertCheck, "equal-weights", 0, rulebook.Named(r.rules.Rulebook).Articles.Factor,
			"too few members to meet the cap of %s, so they were weighed equally on %s", percent(r.weighing.limit), r.weighing.date)
	}
	var stale, fallen []string
	oldest := s.view.TradingDay(r.day, -staleDays)
	for _, number := range r.members {
		h := &r.holdings[number]
		item := fmt.Sprintf("%s (%s)", h.security.Symbol(r.day), h.price.date)
		if h.priced() && h.price.date <= oldest && r.rules.Formula != aggregate.FaceTotal {
			stale = append(stale, item)
		} else if s.watch.Fallback != "" && len(r.listingsAbroad(h)) > 0 && (h.price.date != r.day || h.price.listing.Home()) {
			fallen = append(fallen, h.security.Symbol(r.day))
		}
	}
	if len(stale) > 0 {
		s.raise(AlertCheck, "stale-price", 0, "", "no price for %d trading days or more: %s", staleDays, listOf(stale))
	}
	if len(fallen) > 0 {
		s.raise(AlertCheck, "fallback", 0, s.watch.Fallback, "no foreign price on %s, so that venue is taken to have been closed: %s", r.day, listOf(fallen))
	}
}

// staleDays is how many trading days a price may be held before someone should look.
const staleDays = 10

// A yield outside these, in percent, more likely comes from a wrong price than from the market.
var lowestYield, highestYield = decimal.NewFromInt(-20), decimal.NewFromInt(100)

func (s *sentry) reportBonds() {
	r := s.run
	if !takesBonds(r.rules) {
		return
	}
	var unpriced, yieldless, absurd, issuers []string
	for _, number := range r.followed {
		h := &r.holdings[number]
		symbol, b := h.security.Symbol(r.day), &h.bond
		switch {
		case !h.member:
			if r.rules.Listed && h.counted() && !h.priced() && r.stays(h) && r.qualifies(h) {
				unpriced = append(unpriced, symbol)
			}
			continue
		case r.rules.Formula != aggregate.BondChain:
		case !b.yield.Valid && b.terms.Coupon == events.Floating:
			yieldless = append(yieldless, symbol+" (a floater without a stated yield)")
		case !b.yield.Valid:
			yieldless = append(yieldless, fmt.Sprintf("%s (no yield gives %s by %s)", symbol, plain(money(h.price.value)), b.terms.Maturity))
		case b.yield.Decimal.GreaterThan(highestYield) || b.yield.Decimal.LessThan(lowestYield):
			absurd = append(absurd, fmt.Sprintf("%s (%s%% at %s)", symbol, plain(b.yield.Decimal.Round(2)), plain(money(h.price.value))))
		}
		issuers = append(issuers, h.security.Listing(r.day).Issuer)
	}
	article := rulebook.Named(r.rules.Rulebook).Articles
	list := func(kind, article, text string, items []string) {
		if len(items) > 0 {
			s.raise(AlertCheck, kind, 0, article, "%s: %s", text, listOf(items))
		}
	}
	list("never-priced", article.Price, "left out until they have a price", unpriced)
	list("no-yield", article.Yield, "left out of the mean yield", yieldless)
	list("absurd-yield", article.Yield, "counted in the mean yield, though the price looks wrong", absurd)
	if issuers = slices.Compact(slices.Sorted(slices.Values(issuers))); r.rules.PlainBondsOnly && r.rules.Issuers == nil && len(issuers) > 1 {
		list("issuers", article.Level, "the list has several issuers; if only one is meant, name it in issuers", issuers)
	}
	if len(r.members) == 0 {
		s.raise(AlertCheck, "empty-list", 0, article.Level, "no bond is on its list on %s, so an index stands still and a total is zero", r.day)
	}
}
