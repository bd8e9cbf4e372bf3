package rulebook

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

// weekdaysBut trades from Monday to Friday, apart from one holiday.
type weekdaysBut events.Date

func (weekdaysBut) LastDay() events.Date { return 0 }

func (holiday weekdaysBut) TradingDay(day events.Date, n int) events.Date {
	for step := max(-1, min(1, n)); n != 0; {
		if day += events.Date(step); day.Weekday() != time.Saturday && day.Weekday() != time.Sunday && day != events.Date(holiday) {
			n -= step
		}
	}
	return day
}

func TestDays(t *testing.T) {
	march, err := events.ParseDate("2024-03-01") // a Friday
	require.NoError(t, err)
	for phrase, want := range map[string]string{
		"trading day 1":                      "2024-03-01",
		"trading day 6":                      "2024-03-11",
		"last trading day":                   "2024-03-29",
		"last trading day before day 11":     "2024-03-07",
		"last trading day before day 1":      "2024-02-29",
		"The third friday":                   "2024-03-15",
		"second Friday":                      "2024-03-11",
		"first Thursday":                     "2024-03-07",
		"trading day after the third Friday": "2024-03-18",
		"trading day 3 of the next month":    "2024-04-03",
	} {
		day, err := parseDay(phrase)
		require.NoError(t, err)
		assert.Equal(t, want, day.In(march, weekdaysBut(march+7)).String(), phrase)
	}
}
