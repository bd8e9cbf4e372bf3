package review

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

func verdictOf(passes bool) Verdict {
	if passes {
		return Yes
	}
	return No
}

// both and either are "and" and "or" where a verdict may be unknown.
func both(a, b Verdict) Verdict { return first(a, b, No, Unknown, Yes) }

func either(a, b Verdict) Verdict { return first(a, b, Yes, Unknown, No) }

func first(a, b Verdict, order ...Verdict) Verdict {
	return order[min(slices.Index(order, a), slices.Index(order, b))]
}

func (ev *evidence) check(h *engine.Holding, criterion rulebook.Criterion) Check {
	check := Check{Criterion: criterion.Name, Verdict: No, Article: criterion.Article}
	several := len(slices.Concat(criterion.Ways...)) > 1
	var values, ways []string
	for _, way := range criterion.Ways {
		verdict, thresholds := Yes, []string(nil)
		for _, test := range way {
			value, threshold, passes := ev.test(h, test)
			if label := cmp.Or(string(test.Fact), labels[test.Measure]); several {
				value, threshold = label+" "+value, label+" "+threshold
			}
			if verdict, thresholds = both(verdict, passes), append(thresholds, threshold); !slices.Contains(values, value) {
				values = append(values, value)
			}
		}
		check.Verdict, ways = either(check.Verdict, verdict), append(ways, strings.Join(thresholds, " and "))
	}
	check.Value, check.Threshold = strings.Join(values, ", "), strings.Join(ways, ", or ")
	return check
}

// labels name the measures that share a criterion with others.
var labels = map[rulebook.Measure]string{
	rulebook.QuantityTraded: "shares traded", rulebook.ValueTraded: "part of the market", rulebook.TradeCount: "trades",
	rulebook.MonthlyTurnover: "at home", rulebook.MonthlyForeignTurnover: "abroad",
}

var shownAsPercent = []rulebook.Measure{
	rulebook.FreeFloat, rulebook.TradedDays, rulebook.QuantityTraded, rulebook.ValueTraded, rulebook.MonthlyTradedDays,
}

// wholeFrom is the sum from which a fraction is only clutter.
var wholeFrom = decimal.NewFromInt(10_000)

func (ev *evidence) test(h *engine.Holding, t rulebook.Test) (value, threshold string, verdict Verdict) {
	if t.OneOf != nil {
		return ev.testWord(h, t)
	}
	show := func(d decimal.Decimal) string {
		if slices.Contains(shownAsPercent, t.Measure) {
			return display.Percent(d.RoundDown(4)) // never up to a threshold that it misses
		}
		if d.Abs().GreaterThanOrEqual(wholeFrom) {
			d = d.RoundDown(0)
		}
		return string(events.NumberOf(d.RoundDown(2)))
	}
	threshold = "≥ " + show(t.AtLeast.Decimal())
	passes := func(d decimal.Decimal) bool { return num.Settle(d).GreaterThanOrEqual(t.AtLeast.Decimal()) }
	if t.Above != "" {
		threshold, passes = "> "+show(t.Above.Decimal()), func(d decimal.Decimal) bool { return d.GreaterThan(t.Above.Decimal()) }
	}
	if t.Months > 0 {
		value, verdict = ev.testMonths(h, t, show, passes)
		return value, fmt.Sprintf("%s in %d of %d months", threshold, t.Months, ev.review.Months), verdict
	}
	figure, err := ev.figure(h, t.Measure)
	if err != nil {
		return unknownFor(err), threshold, Unknown
	}
	return show(num.Settle(figure)), threshold, verdictOf(passes(figure))
}

// unknownFor says why a value is missing, without the advice that would fill every row.
func unknownFor(err error) string {
	cause, _, _ := strings.Cut(err.Error(), "; import")
	return "unknown (" + cause + ")"
}

func (ev *evidence) testWord(h *engine.Holding, t rulebook.Test) (value, threshold string, verdict Verdict) {
	s := h.Security
	listing, terms := s.Listing(ev.day), s.Terms(ev.day)
	threshold = strings.Join(t.OneOf, " or ")
	if terms == nil && (t.Measure == rulebook.InMarketMoney || t.Measure == rulebook.YieldCalculable) {
		return "unknown (it has no row in the bonds table)", threshold, Unknown
	}
	switch t.Measure {
	case rulebook.Kind:
		value = string(listing.Kind)
	case rulebook.Segment:
		if value = listing.Segment; value == "" {
			return "unknown (it has no segment)", threshold, Unknown
		}
	case rulebook.Status:
		value = string(listing.Status)
	case rulebook.Fact:
		value = string(verdictOf(s.Is(t.Fact, ev.day)))
	case rulebook.InMarketMoney:
		value = string(verdictOf(listing.Currency == ev.run.Data().Market().Definition().Currency && (terms.IndexedTo == "" || terms.IndexedTo == events.CPI)))
	case rulebook.YieldCalculable:
		value = string(verdictOf(terms.Coupon != events.Floating || ev.activity[s.Number()].statedYield))
	default:
		value = "none"
		if ratings := s.Facts(events.Rating, ev.day); len(ratings) > 0 {
			value = ratings[len(ratings)-1].Event.Value
		}
		notch, rated := rulebook.Notch(value)
		least, _ := rulebook.Notch(threshold)
		return value, threshold + " or better, if any", verdictOf(!rated || notch <= least)
	}
	return value, threshold, verdictOf(slices.ContainsFunc(t.OneOf, func(word string) bool { return strings.EqualFold(word, value) }))
}

func (ev *evidence) testMonths(h *engine.Holding, t rulebook.Test, show func(decimal.Decimal) string, passes func(decimal.Decimal) bool) (string, Verdict) {
	a := &ev.activity[h.Security.Number()]
	if err := a.lacks(t.Measure); err != nil {
		return unknownFor(err), Unknown
	}
	var shown []string
	passed, doubtful := 0, 0
	for i, m := range a.months {
		figure, unnamed := m.turnover, false
		switch t.Measure {
		case rulebook.MonthlyForeignTurnover:
			figure = m.abroad
		case rulebook.MonthlyTradedDays:
			figure = share(m.tradedDays, ev.tradingDays[i])
		case rulebook.MonthlyFirms:
			if figure, unnamed = decimal.NewFromInt(int64(len(m.firms))), m.firms[""]; unnamed {
				figure = figure.Sub(num.One)
			}
		default:
		}
		text := show(figure)
		if passes(figure) {
			passed++
		} else if unnamed {
			text, doubtful = "?", doubtful+1
		}
		shown = append(shown, text)
	}
	verdict := verdictOf(passed >= t.Months)
	if verdict == No && passed+doubtful >= t.Months {
		verdict = Unknown
	}
	return strings.Join(shown, " / "), verdict
}

func share(part, whole int) decimal.Decimal {
	return num.Ratio(decimal.NewFromInt(int64(part)), decimal.NewFromInt(int64(max(1, whole))))
}

// figure returns an error if the data for it is missing.
func (ev *evidence) figure(h *engine.Holding, m rulebook.Measure) (decimal.Decimal, error) {
	s, rules := h.Security, ev.run.Rules()
	switch m {
	case rulebook.FreeFloat:
		return h.FreeFloat(rules, ev.day)
	case rulebook.Capitalisation, rulebook.FloatValue:
		price, priceErr := h.UsablePrice(ev.day)
		count, err := h.Outstanding(ev.day)
		if m == rulebook.FloatValue {
			count, err = h.FreeShares(rules, ev.day)
		}
		if err = cmp.Or(priceErr, err); err != nil {
			return decimal.Zero, err
		}
		return num.Settle(price.Mul(count)), nil
	case rulebook.IssuerCapitalisation:
		if value, ok := ev.issuers[s.Listing(ev.day).Issuer]; ok {
			return value, nil
		}
		return decimal.Zero, errors.New("no ordinary share of the issuer has trades and a count")
	case rulebook.Equity:
		return leastOfLast(h, events.Equity, 1, ev.day)
	case rulebook.LesserProfit:
		return leastOfLast(h, events.NetProfit, 2, ev.day)
	case rulebook.DaysSinceFirstTrade:
		first := cmp.Or(ev.activity[s.Number()].firstTrade, ev.day)
		return decimal.NewFromInt(int64(ev.run.Data().TradingDays(first, ev.day))), nil
	}
	return ev.tradingFigure(h, m)
}

// leastOfLast returns the least of the last n figures stated for a fact. With fewer, one that is not
// above zero already settles the matter.
func leastOfLast(h *engine.Holding, name events.FactName, n int, day events.Date) (decimal.Decimal, error) {
	facts := h.Security.Facts(name, day)
	var figures []decimal.Decimal
	for _, fact := range facts[max(0, len(facts)-n):] {
		figures = append(figures, events.Number(fact.Event.Value).Decimal())
	}
	if len(figures) == 0 || len(figures) < n && figures[0].IsPositive() {
		return decimal.Zero, fmt.Errorf("the facts table has %s of %s", display.Counted(len(figures), "row"), name)
	}
	return decimal.Min(figures[0], figures[1:]...), nil
}

func (ev *evidence) tradingFigure(h *engine.Holding, m rulebook.Measure) (decimal.Decimal, error) {
	a := &ev.activity[h.Security.Number()]
	if err := a.lacks(m); err != nil {
		return decimal.Zero, err
	}
	home, abroad, traded, days := a.total(ev.tradingDays)
	switch m {
	case rulebook.TradedDays:
		return share(traded, days), nil
	case rulebook.MeanTurnover:
		return num.Div(home.Add(abroad), decimal.NewFromInt(int64(len(a.months)))), nil
	case rulebook.QuantityTraded:
		shares, err := h.Outstanding(ev.day)
		if err != nil {
			return shares, err
		}
		return num.Ratio(a.counted.Quantity, shares), nil
	case rulebook.ValueTraded:
		return ev.partOfMarket(a)
	default:
		return decimal.NewFromInt(a.counted.Trades), nil
	}
}

func (a *activity) total(tradingDays []int) (home, abroad decimal.Decimal, traded, days int) {
	for i, m := range a.months {
		home, abroad, traded, days = home.Add(m.turnover), abroad.Add(m.abroad), traded+m.tradedDays, days+tradingDays[i]
	}
	return home, abroad, traded, days
}

// partOfMarket returns a share's part of the value traded in all shares (Baku 5.1.7.2).
func (ev *evidence) partOfMarket(a *activity) (decimal.Decimal, error) {
	all := decimal.Zero
	for _, number := range ev.run.Followed() {
		if ev.run.Holding(number).Security.Listing(ev.day).Kind == events.Fund {
			continue
		}
		if err := ev.activity[number].fault; err != nil {
			return all, err
		}
		all = all.Add(ev.activity[number].counted.Value)
	}
	if all.IsZero() {
		return all, nil
	}
	return num.Ratio(a.counted.Value, all), nil
}
