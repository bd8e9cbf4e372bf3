package rulebook

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/indexledger/indexledger/events"
)

// A Day picks a trading day for any month, as "trading day 3" or "third Friday" does. The zero Day picks none.
type Day struct {
	TradingDay int  // that trading day of the month, or
	Last       bool // the month's last, or
	Before     int  // the last before that day of the month, or
	Week       int  // that Weekday of the month; if the market is closed then, the next trading day
	Weekday    time.Weekday
	After      bool // the trading day after that Weekday

	NextMonth bool // it falls in the month that follows
}

// A Calendar knows a market's trading days.
type Calendar interface {
	// TradingDay returns the nth trading day after a date, or before it if n is negative.
	TradingDay(date events.Date, n int) events.Date
	// LastDay returns the latest day that has market data.
	LastDay() events.Date
}

// In returns the day that d picks for the month that starts on first, and zero for the zero Day.
func (d Day) In(first events.Date, calendar Calendar) events.Date {
	if d == (Day{}) {
		return 0
	}
	if d.NextMonth {
		first = first.AddMonths(1)
	}
	switch {
	case d.Last:
		return calendar.TradingDay(first.AddMonths(1), -1)
	case d.Before != 0:
		return calendar.TradingDay(first+events.Date(d.Before)-1, -1)
	case d.Week != 0:
		named := first + events.Date((d.Weekday-first.Weekday()+7)%7) + events.Date(7*(d.Week-1))
		if d.After {
			return calendar.TradingDay(named, 1)
		}
		return calendar.TradingDay(named-1, 1)
	}
	return calendar.TradingDay(first-1, d.TradingDay)
}

var (
	dayOfMonth = spelling[Day]{parse: parseDay, format: Day.String}
	weeks      = []string{"first", "second", "third", "fourth"}
)

// String returns the day as a rulebook's file has it.
func (d Day) String() string {
	var s string
	switch {
	case d.Last:
		s = "last trading day"
	case d.Before != 0:
		s = "last trading day before day " + strconv.Itoa(d.Before)
	case d.After:
		s = "trading day after " + weeks[d.Week-1] + " " + d.Weekday.String()
	case d.Week != 0:
		s = weeks[d.Week-1] + " " + d.Weekday.String()
	default:
		s = "trading day " + strconv.Itoa(d.TradingDay)
	}
	if d.NextMonth {
		s += " of next month"
	}
	return s
}

// parseDay tries every day that there is, so that it accepts exactly what String writes.
func parseDay(s string) (Day, error) {
	words := slices.DeleteFunc(strings.Fields(s), func(word string) bool { return strings.EqualFold(word, "the") })
	phrase := strings.Join(words, " ")
	for _, d := range everyDay() {
		for _, d.NextMonth = range []bool{false, true} {
			if strings.EqualFold(d.String(), phrase) {
				return d, nil
			}
		}
	}
	return Day{}, fmt.Errorf(`%.60q is not a day such as "trading day 10", "last trading day", "last trading day before day 16", `+
		`"third Friday" or "trading day after third Friday", any of which may end in "of next month"`, s)
}

func everyDay() []Day {
	const mostTradingDays, shortestMonth = 23, 28
	days := []Day{{Last: true}}
	for n := 1; n <= mostTradingDays; n++ {
		days = append(days, Day{TradingDay: n})
	}
	for n := 1; n <= shortestMonth; n++ {
		days = append(days, Day{Before: n})
	}
	for week := range weeks {
		for weekday := range time.Weekday(7) {
			days = append(days, Day{Week: week + 1, Weekday: weekday}, Day{Week: week + 1, Weekday: weekday, After: true})
		}
	}
	return days
}
