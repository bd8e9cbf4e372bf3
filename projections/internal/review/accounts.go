package review

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/edition"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
)

// staleYears is how many years before the review's the latest financial year may be.
const staleYears = 2

// testProfits holds the lesser net profit of the last two financial years to a test (KASE Art. 4.2.4).
// A row is for the calendar year before its date, and a later row of the same year restates it.
func (ev *evidence) testProfits(s *aggregate.Security, t rulebook.Test) outcome {
	rows := s.Facts(events.NetProfit, ev.day)
	if len(rows) == 0 || edition.LastTwoProfitRows.In(ev.view.Market().Edition()) {
		least, err := leastOfLast(s, events.NetProfit, 2, ev.day)
		if err != nil {
			return unknownOutcome(t, err)
		}
		return testFigure(t, least)
	}
	profits, latest := map[int]decimal.Decimal{}, 0
	for _, row := range rows {
		latest = row.Event.Date.Time().Year() - 1
		profits[latest] = events.Number(row.Event.Value).Decimal()
	}
	if ev.day.Time().Year()-latest > staleYears {
		return unknownOutcome(t, fmt.Errorf("the latest net_profit is for %d", latest))
	}
	if earlier, known := profits[latest-1]; known {
		return testFigure(t, decimal.Min(earlier, profits[latest]))
	}
	// The missing year can only make the lesser smaller, so it cannot mend a shortfall.
	if t.AtMost == "" && !passes(t, profits[latest]) {
		return testFigure(t, profits[latest])
	}
	return unknownOutcome(t, fmt.Errorf("there is no net_profit for %d, which is a row dated in %d", latest-1, latest))
}

// leastOfLast returns the least of the last n figures stated for a fact. With fewer, one that is not
// above zero already settles the matter.
func leastOfLast(s *aggregate.Security, name events.FactName, n int, day events.Date) (decimal.Decimal, error) {
	var figures []decimal.Decimal
	for _, fact := range last(s.Facts(name, day), n) {
		figures = append(figures, events.Number(fact.Event.Value).Decimal())
	}
	if len(figures) == 0 || len(figures) < n && figures[0].IsPositive() {
		return decimal.Zero, fmt.Errorf("the facts table has %s of %s", display.Counted(len(figures), "row"), name)
	}
	return decimal.Min(figures[0], figures[1:]...), nil
}
