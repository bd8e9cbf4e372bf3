package review

import (
	"cmp"
	"errors"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// figure returns a measure that is one number, or an error if the data for it is missing.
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
		return leastOfLast(s, events.Equity, 1, ev.day)
	case rulebook.DaysSinceFirstTrade:
		return decimal.NewFromInt(int64(ev.daysSinceFirstTrade(h))), nil
	default:
		return ev.tradingFigure(h, m)
	}
}

// daysSinceFirstTrade counts up to the inclusion, where its date is known (Baku 5.1.2).
func (ev *evidence) daysSinceFirstTrade(h *engine.Holding) int {
	firstTrade, through := ev.activityOf(h).firstTrade, ev.day
	if firstTrade == 0 {
		return 0
	}
	if ev.effective != 0 && !edition.SeasonedAtReview.In(ev.view.Market().Edition()) {
		through = ev.view.OnOrAfter(ev.effective)
	}
	return ev.view.TradingDays(firstTrade, through)
}

func (ev *evidence) tradingFigure(h *engine.Holding, m rulebook.Measure) (decimal.Decimal, error) {
	a, months := ev.activityOf(h), ev.window(h)
	if err := missingRate(months, m); err != nil {
		return decimal.Zero, err
	}
	switch total := sum(months); m {
	case rulebook.TradedDays:
		return total.figure(rulebook.MonthlyTradedDays), nil
	case rulebook.MeanTurnover:
		return num.Div(total.turnover.Add(total.abroad), decimal.NewFromInt(int64(len(months)))), nil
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

// partOfMarket returns a share's part of the value traded in all shares (Baku 5.1.7.2).
func (ev *evidence) partOfMarket(a *activity) (decimal.Decimal, error) {
	all := decimal.Zero
	for _, number := range ev.run.Followed() {
		h := ev.run.Holding(number)
		if h.Security.Listing(ev.day).Kind == events.Fund {
			continue
		}
		if err := missingRate(ev.window(h), rulebook.ValueTraded); err != nil {
			return all, err
		}
		all = all.Add(ev.activityOf(h).counted.Value)
	}
	if all.IsZero() {
		return all, nil
	}
	return num.Ratio(a.counted.Value, all), nil
}
