package projections

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// noteWeights counts the days for which each member has been too heavy since the committee last acted.
func (s *sentry) noteWeights() {
	r, limit := s.run, s.watch.Weight
	if limit.Days == 0 || r.day < s.rebalanced || r.day <= s.accepted {
		return
	}
	above, heavy := r.weighing.limit, map[int]int{}
	if limit.Above != "" {
		above = limit.Above.Decimal()
	}
	values, total, err := r.values()
	if err != nil {
		return
	}
	for number, weight := range r.heavier(values, total, above) {
		if heavy[number] = s.heavy[number] + 1; heavy[number] >= limit.Days {
			s.hold("weight", &r.holdings[number], true, limit.Article, fmt.Sprintf("%s, limit %s", percent(weight), percent(above)))
		}
	}
	// Where a revision must follow, the ground outlives the weight (AIX 5.2); elsewhere it only allows one.
	for number := range s.heavy {
		if heavy[number] == 0 && s.watch.GroundDays == 0 {
			delete(s.grounds, groundKey{"weight", number})
		}
	}
	s.heavy = heavy
}

// heavier yields the members whose weights are above a limit, if there is one.
func (r *run) heavier(values []decimal.Decimal, total, limit decimal.Decimal) iter.Seq2[int, decimal.Decimal] {
	return func(yield func(int, decimal.Decimal) bool) {
		most := total.Mul(limit)
		for i, value := range values {
			if !most.IsPositive() || value.LessThanOrEqual(most) {
				continue
			}
			if weight := ratio(value, total); weight.GreaterThan(limit) && !yield(r.members[i], weight) {
				return
			}
		}
	}
}

func (r *run) nameHeavier(values []decimal.Decimal, total, limit decimal.Decimal) (items []string) {
	for number, weight := range r.heavier(values, total, limit) {
		items = append(items, r.holdings[number].security.Symbol(r.day)+" "+percent(weight))
	}
	return items
}

func (s *sentry) checkUncapped() {
	if !s.watch.Weight.Uncapped {
		return
	}
	if values, total, err := s.run.uncappedValues(); err == nil {
		s.checked = s.run.nameHeavier(values, total, s.watch.Weight.Above.Decimal())
	}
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

func (s *sentry) reportDoubleWeights() {
	r := s.run
	if !r.rules.FactorIsWeight {
		return
	}
	if values, total, err := r.values(); err == nil {
		s.raise(AlertCheck, "factor-is-weight", 0, rulebook.Named(r.rules.Rulebook).Articles.Factor,
			"factor_is_weight applies each weight twice, so the cap does not hold; above it now: %s",
			cmp.Or(listOf(r.nameHeavier(values, total, r.weighing.limit)), "none"))
	}
}

func (s *sentry) reportMembers() {
	r := s.run
	if s.scheduled {
		return
	}
	if n := len(r.members); n < r.rules.MinMembers {
		remedy := "record a rebalance"
		if r.rules.Listed {
			remedy = "amend or suspend it"
		}
		s.raise(AlertDue, "too-few", 0, s.watch.TooFew, "it has %s, and needs %d: %s", counted(n, "member"), r.rules.MinMembers, remedy)
	}
	if r.weighing.equal && s.accepted < r.weighing.date {
		s.raise(AlertCheck, "equal-weights", 0, rulebook.Named(r.rules.Rulebook).Articles.Factor,
			"too few members to meet the cap of %s, so they were weighed equally on %s", percent(r.weighing.limit), r.weighing.date)
	}
}

// staleDays is how many trading days a price may be held before someone should look.
const staleDays = 10

func (s *sentry) reportPrices() {
	r := s.run
	if r.rules.Formula == aggregate.FaceTotal {
		return
	}
	var fallen []string
	oldest := s.view.TradingDay(r.day, -staleDays)
	for _, number := range r.members {
		switch h := &r.holdings[number]; {
		case h.price.date <= oldest:
			s.doubts.noteStale(s.index.ID, h.security.Symbol(r.day), h.price.date)
		case r.rules.Price[0] == aggregate.Foreign && len(r.listingsAbroad(h)) > 0 && (h.price.date != r.day || h.price.listing.Home()):
			fallen = append(fallen, h.security.Symbol(r.day))
		}
	}
	if len(fallen) > 0 {
		s.raise(AlertCheck, "fallback", 0, s.watch.Fallback, "no foreign price on %s, so that venue is taken to have been closed: %s", r.day, listOf(fallen))
	}
}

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
