package review

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// An activity is how one security traded.
type activity struct {
	months      []month           // as many as the criterion that looks furthest back needs
	counted     marketdata.Volume // over the review's window, with the quantity restated for later splits
	firstTrade  events.Date
	statedYield bool
}

// A month is one security's trading in one calendar month.
type month struct {
	turnover, abroad        decimal.Decimal
	tradedDays, tradingDays int
	firms                   map[string]bool
	unnamedFirms            bool // whether some of the turnover names no firms

	// A missing rate leaves unknown only the figures that need it.
	noRate, noRateAbroad error
}

func (m *month) noteFirms(q *marketdata.Quote) {
	if m.firms == nil {
		m.firms = map[string]bool{}
	}
	m.unnamedFirms = m.unnamedFirms || !q.Traded()
	for i := range q.Tallies {
		if !slices.Contains(marketdata.OpenMethods, q.Tallies[i].Method) {
			continue
		}
		for _, firm := range q.Tallies[i].Firms() {
			if firm == "" {
				m.unnamedFirms = true
			} else {
				m.firms[firm] = true
			}
		}
	}
}

// figure returns one of the monthly measures.
func (m *month) figure(measure rulebook.Measure) decimal.Decimal {
	switch measure {
	case rulebook.MonthlyForeignTurnover:
		return m.abroad
	case rulebook.MonthlyTradedDays:
		return num.Ratio(decimal.NewFromInt(int64(m.tradedDays)), decimal.NewFromInt(int64(max(1, m.tradingDays))))
	case rulebook.MonthlyFirms:
		return decimal.NewFromInt(int64(len(m.firms)))
	default:
		return m.turnover
	}
}

// sum adds up the turnovers and the days of some months.
func sum(months []month) (total month) {
	for _, m := range months {
		total.turnover, total.abroad = total.turnover.Add(m.turnover), total.abroad.Add(m.abroad)
		total.tradedDays, total.tradingDays = total.tradedDays+m.tradedDays, total.tradingDays+m.tradingDays
	}
	return total
}

// missingRate returns the error of the first rate without which a measure of some months cannot be known.
func missingRate(months []month, measure rulebook.Measure) error {
	var home, abroad error
	for _, m := range months {
		home, abroad = cmp.Or(home, m.noRate), cmp.Or(abroad, m.noRateAbroad)
	}
	switch measure {
	case rulebook.MonthlyTurnover, rulebook.ValueTraded:
		return home
	case rulebook.MonthlyForeignTurnover:
		return abroad
	case rulebook.MeanTurnover:
		return cmp.Or(home, abroad)
	default:
		return nil
	}
}

// last returns the last n items, or all if there are fewer.
func last[T any](items []T, n int) []T { return items[max(0, len(items)-n):] }
