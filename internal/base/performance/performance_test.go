package performance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/performance"
)

// points reads "date level" pairs.
func points(t *testing.T, text string) []performance.Point {
	t.Helper()
	var list []performance.Point
	for words := strings.Fields(text); len(words) > 0; words = words[2:] {
		date, err := events.ParseDate(words[0])
		require.NoError(t, err)
		list = append(list, performance.Point{Date: date, Level: decimal.RequireFromString(words[1])})
	}
	return list
}

func lines(periods []performance.Period) []string {
	maybe := func(d decimal.NullDecimal) string {
		if !d.Valid {
			return "-"
		}
		return d.Decimal.StringFixed(2)
	}
	var list []string
	for _, p := range periods {
		d := p.Drawdown
		list = append(list, strings.TrimSpace(fmt.Sprintln(p.Name, p.From.Date, p.Return.StringFixed(2), maybe(p.Annualised), maybe(p.Volatility),
			d.Percent.StringFixed(2), d.Peak, d.Trough, d.Recovery)))
	}
	return list
}

// The returns and drawdowns are by hand; the powers and deviations are from Python's statistics module.
func TestSummaryByHand(t *testing.T) {
	s := performance.Of(points(t, `2021-12-30 1000  2022-06-30 1100  2022-12-30 880  2023-03-31 990
		2023-12-29 1210  2024-02-29 1089  2024-03-28 1331`))
	assert.Equal(t, []string{
		"2022 2021-12-30 -12.00 - 336.75 -20.00 2022-06-30 2022-12-30",
		"2023 2022-12-30 37.50 - 109.13 0.00",
		"2024 2023-12-29 10.00 - 361.69 -10.00 2023-12-29 2024-02-29 2024-03-28",
	}, lines(s.Years), "2021 has a single close, and so no return")
	assert.Equal(t, []string{
		"1m 2023-12-29 10.00 - 361.69 -10.00 2023-12-29 2024-02-29 2024-03-28",
		"3m 2023-03-31 34.44 - 295.32 -10.00 2023-12-29 2024-02-29 2024-03-28",
		"6m 2023-03-31 34.44 - 295.32 -10.00 2023-12-29 2024-02-29 2024-03-28",
		"ytd 2023-12-29 10.00 - 361.69 -10.00 2023-12-29 2024-02-29 2024-03-28",
		"1y 2022-12-30 51.25 - 241.26 -10.00 2023-12-29 2024-02-29 2024-03-28",
		"all 2021-12-30 33.10 13.59 276.46 -20.00 2022-06-30 2022-12-30 2023-12-29", // 1.331 ^ (365 / 819)
	}, lines(s.Spans))
}

func TestOnlyMoreThanAYearIsAnnualised(t *testing.T) {
	for series, want := range map[string]bool{"2023-03-01 100  2024-03-01 121": false, "2023-02-28 100  2024-03-01 121": true} {
		whole, ok := performance.Of(points(t, series)).Span(performance.Whole)
		require.True(t, ok)
		assert.Equal(t, want, whole.Annualised.Valid, series)
		assert.False(t, whole.Volatility.Valid, "one return has no deviation")
	}
}

func TestDrawdownIsTheDeepestInProportion(t *testing.T) {
	// The second fall is more points, and the first more percent.
	s := performance.Of(points(t, "2024-01-02 100  2024-01-03 100  2024-01-04 70  2024-01-05 100  2024-01-08 400  2024-01-09 300"))
	whole, _ := s.Span(performance.Whole)
	d := whole.Drawdown
	assert.Equal(t, "-30 2024-01-03 2024-01-04 2024-01-05", fmt.Sprint(d.Percent, d.Peak, d.Trough, d.Recovery))
}

func TestTooShortASeriesHasNoPeriods(t *testing.T) {
	for _, series := range []string{"", "2024-01-02 100", "2024-01-02 0  2024-01-03 100"} {
		assert.Zero(t, performance.Of(points(t, series)), series)
	}
}
