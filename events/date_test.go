package events_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
)

func TestEveryDate(t *testing.T) {
	d := events.Date(1)
	for at := time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC); at.Year() < 2200; at, d = at.AddDate(0, 0, 1), d+1 {
		if text := at.Format(time.DateOnly); d.String() != text || date(text) != d || d.Weekday() != at.Weekday() {
			require.Failf(t, "wrong date", "day %d is %s, and should be %s", d, d, text)
		}
	}
	require.NoError(t, events.Validate(&events.Price{Date: d - 1, Symbol: "A", Close: "1"}))
	require.Error(t, events.Validate(&events.Price{Date: d, Symbol: "A", Close: "1"}))
	assert.Empty(t, events.Date(0).String())
}

func TestRefusedDates(t *testing.T) {
	for _, text := range []string{"", "1899-12-31", "2200-01-01", "2023-02-29", "2024-3-4", "04.03.2024", "2024-03-04 "} {
		_, err := events.ParseDate(text)
		require.Error(t, err, text)
	}
	_, err := events.NewDate(1900, time.February, 29)
	assert.Error(t, err)
}

func TestDateOfKeepsTheZone(t *testing.T) {
	evening := time.Date(2024, 3, 4, 19, 0, 0, 0, time.UTC)
	assert.Equal(t, "2024-03-04", events.DateOf(evening).String())
	assert.Equal(t, "2024-03-05", events.DateOf(evening.In(time.FixedZone("", 5*3600))).String())
}

func TestAddMonths(t *testing.T) {
	for months, want := range map[int]string{0: "2024-01-31", 1: "2024-02-29", 2: "2024-03-31", 13: "2025-02-28", -2: "2023-11-30"} {
		assert.Equal(t, want, date("2024-01-31").AddMonths(months).String())
	}
}
