package statistics_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// A and B start at half each. A rises to 60% on the 28th, and the cap sells 10% of it on the 29th: 1,250.
// On 2 January C, worth as much as B, takes B's place, which is half the index. A pays a tenth on the 3rd.
var files = ledgertest.Files{
	"market.toml": `[market]
name = "Invented"
currency = "KZT"
timezone = "UTC"
[[index]]
id = "X"
base_date = 2023-12-27
weighting = "full"
cap = 0.5
[[index]]
id = "TOTAL"
base_date = 2023-12-27
formula = "value_total"
weighting = "full"
members = "listed"
`,
	"securities.csv": "symbol,kind\nA,ordinary\nB,ordinary\nC,ordinary\n",
	"shares.csv":     "date,symbol,shares\n2023-12-27,A,1\n2023-12-27,B,1\n2023-12-27,C,1\n",
	"calendar.csv":   "date,status\n2024-01-01,closed\n",
	"baskets.csv":    "date,index,symbol\n2023-12-27,X,A\n2023-12-27,X,B\n2023-12-29,X,*\n2024-01-02,X,A\n2024-01-02,X,C\n",
	"actions.csv":    "date,symbol,type,amount\n2024-01-03,A,dividend,15\n",
	"prices.csv":     "date,symbol,close\n2023-12-27,A,100\n2023-12-27,B,100\n2023-12-27,C,100\n2023-12-28,A,150\n2024-01-03,A,135\n",
}

func lines(t *testing.T, view *projections.View, index string, from, to events.Date) []string {
	t.Helper()
	list, err := view.Statistics(t.Context(), index, from, to)
	require.NoError(t, err)
	var got []string
	for _, s := range list {
		turnover := "-"
		if s.Turnover.Valid {
			turnover = s.Turnover.Decimal.String()
		}
		got = append(got, fmt.Sprintf("%s %s from %s: %s, turnover %s", s.Measure, s.Period, s.From, s.Return, turnover))
	}
	return got
}

func TestReturnsAndTurnoverByHand(t *testing.T) {
	view := ledgertest.New(t, files).Now()
	assert.Equal(t, []string{
		"level ytd from 2023-12-29: -5, turnover 50",
		"level all from 2023-12-27: 18.75, turnover 60",
		"level 2023 from 2023-12-27: 25, turnover 10",
		"level 2024 from 2023-12-29: -5, turnover 50",
		"total_return ytd from 2023-12-29: 0, turnover 50",
		"total_return all from 2023-12-27: 25, turnover 60",
		"total_return 2023 from 2023-12-27: 25, turnover 10",
		"total_return 2024 from 2023-12-29: 0, turnover 50",
	}, lines(t, view, "X", 0, 0))

	assert.Equal(t, "level all from 2023-12-28: 0, turnover 10", lines(t, view, "X", ledgertest.Date("2023-12-28"), ledgertest.Date("2023-12-31"))[0])
	assert.Contains(t, lines(t, view, "TOTAL", 0, 0), "level all from 2023-12-27: 11.67, turnover -", "335 / 300")
	assert.Empty(t, lines(t, view, "X", 0, ledgertest.Date("2023-12-27")))

	_, err := view.Statistics(t.Context(), "X", ledgertest.Date("2024-01-03"), ledgertest.Date("2024-01-02"))
	require.ErrorIs(t, err, projections.ErrInvalid)
}
