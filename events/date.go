package events

import (
	"fmt"
	"time"
)

// A Date is a day of the market's calendar, from 1900 to 2199. Dates compare with < and ==, d+1 is
// the next day, and the zero Date means "none".
type Date int32

const (
	firstYear     = 1900
	lastYear      = 2199
	secondsPerDay = 24 * 60 * 60
	unixEpoch     = 25568 // 1970-01-01, counting 1900-01-01 as 1
)

// NewDate returns the given day, or an error if the calendar has no such day.
func NewDate(year int, month time.Month, day int) (Date, error) {
	if year < firstYear || year > lastYear {
		return 0, fmt.Errorf("the year %d is outside %d to %d", year, firstYear, lastYear)
	}
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	if t.Month() != month || t.Day() != day {
		return 0, fmt.Errorf("%04d-%02d-%02d is not a day of the calendar", year, int(month), day)
	}
	return DateOf(t), nil
}

// ParseDate reads a date written as 2024-12-31.
func ParseDate(text string) (Date, error) {
	if date, ok := quickDate(text); ok {
		return date, nil
	}
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date; write it as 2024-12-31", text)
	}
	return NewDate(t.Date())
}

// quickDate reads a valid date in a third of the time that [time.Parse] takes. Opening a ledger reads thousands.
func quickDate(text string) (Date, bool) {
	if len(text) != len(time.DateOnly) || text[4] != '-' || text[7] != '-' {
		return 0, false
	}
	digits := 0
	for _, i := range [...]int{0, 1, 2, 3, 5, 6, 8, 9} {
		if text[i]-'0' > 9 {
			return 0, false
		}
		digits = digits*10 + int(text[i]-'0')
	}
	date, err := NewDate(digits/10_000, time.Month(digits/100%100), digits%100)
	return date, err == nil
}

// DateOf returns the date that t has in its own location.
func DateOf(t time.Time) Date {
	_, offset := t.Zone()
	return Date((t.Unix() + int64(offset) + unixEpoch*secondsPerDay) / secondsPerDay)
}

// Time returns the start of the day in UTC.
func (d Date) Time() time.Time { return time.Unix(int64(d-unixEpoch)*secondsPerDay, 0).UTC() }

// Weekday returns the day of the week.
func (d Date) Weekday() time.Weekday { return d.Time().Weekday() }

// AddMonths returns the same day n months later, or that month's last day if it is too short.
func (d Date) AddMonths(n int) Date {
	year, month, day := d.Time().Date()
	end := time.Date(year, month+time.Month(n)+1, 0, 0, 0, 0, 0, time.UTC)
	return DateOf(end) - Date(max(0, end.Day()-day))
}

// String returns the date as 2024-12-31, and the zero Date as "".
func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.Time().Format(time.DateOnly)
}

// lastDate is 2199-12-31.
const lastDate Date = 109573

func (d Date) inRange() bool { return d >= 1 && d <= lastDate }
