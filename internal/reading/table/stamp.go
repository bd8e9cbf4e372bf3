package table

import (
	"strings"

	"github.com/indexledger/indexledger/events"
)

const secondsPerDay = 24 * 60 * 60

// A Stamp is a date, a time of day, or both, as a cell gives them.
type Stamp struct {
	Date    events.Date // zero if there is only a time
	Seconds int32       // since midnight
	Nanos   int32
	Offset  int32 // seconds east of UTC, if Zoned
	Timed   bool
	Zoned   bool
	Coarse  bool // the time has no seconds
}

// ParseISO reads 2024-12-31, alone or followed by a time such as T17:00:00.5+05:00. It is the fast
// path, and all that programs may send.
func ParseISO(text string) (stamp Stamp, ok bool) {
	if len(text) < 10 || text[4] != '-' || text[7] != '-' {
		return stamp, false
	}
	century, year := twoDigits(text[0], text[1]), twoDigits(text[2], text[3])
	if century < 0 || year < 0 {
		return stamp, false
	}
	if stamp.Date = civilDate(century*100+year, twoDigits(text[5], text[6]), twoDigits(text[8], text[9])); stamp.Date == 0 {
		return stamp, false
	}
	if len(text) == 10 {
		return stamp, true
	}
	if len(text) < 19 || text[10] != 'T' && text[10] != ' ' || text[13] != ':' || text[16] != ':' {
		return stamp, false
	}
	if !stamp.setClock(twoDigits(text[11], text[12]), twoDigits(text[14], text[15]), twoDigits(text[17], text[18])) {
		return stamp, false
	}
	ok = stamp.setOffset(stamp.cutFraction(text[19:]))
	return stamp, ok
}

// twoDigits is negative unless both are digits.
func twoDigits(a, b byte) int {
	if !isDigit(a) || !isDigit(b) {
		return -1
	}
	return int(a-'0')*10 + int(b-'0')
}

// daysBefore counts the days of a common year before each month, and before its end.
var daysBefore = [...]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// civilDate is [events.NewDate] at a tenth of the cost, with zero for an error.
func civilDate(year, month, day int) events.Date {
	if year < 1900 || year > 2199 || month < 1 || month > 12 || day < 1 {
		return 0
	}
	start, end := daysBefore[month-1], daysBefore[month]
	if year%4 == 0 && year != 1900 && year != 2100 && month >= 2 {
		if end++; month > 2 {
			start++
		}
	}
	if start+day > end {
		return 0
	}
	leapDays := (year - 1901) / 4
	if year > 2100 {
		leapDays--
	}
	return events.Date((year-1900)*365 + leapDays + start + day)
}

func (s *Stamp) setClock(hour, minute, second int) bool {
	s.Seconds, s.Timed = int32(hour*3600+minute*60+second), true
	return uint(hour) < 24 && uint(minute) < 60 && uint(second) < 60
}

// cutFraction takes the fraction of a second, to the nanosecond, off the start of text.
func (s *Stamp) cutFraction(text string) (rest string) {
	if len(text) < 2 || text[0] != '.' && text[0] != ',' || !isDigit(text[1]) {
		return text
	}
	units := [...]int32{0, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}
	i := 1
	for ; i < len(text) && i < len(units) && isDigit(text[i]); i++ {
		s.Nanos += int32(text[i]-'0') * units[i]
	}
	return text[i:]
}

// setOffset reads nothing, Z, +05, +0500 or +05:00.
func (s *Stamp) setOffset(text string) bool {
	if s.Zoned = text != ""; !s.Zoned || text == "Z" {
		return true
	}
	if len(text) < 3 || text[0] != '+' && text[0] != '-' {
		return false
	}
	hours, minutes := twoDigits(text[1], text[2]), 0
	if rest := strings.TrimPrefix(text[3:], ":"); len(rest) == 2 {
		minutes = twoDigits(rest[0], rest[1])
	} else if len(text) > 3 {
		return false
	}
	if s.Offset = int32(hours*3600 + minutes*60); text[0] == '-' {
		s.Offset = -s.Offset
	}
	return uint(hours) <= 14 && uint(minutes) < 60
}

// ParseClock reads a time of day such as 17:00, 5:00:00 PM, 17:00:00.5Z or 170000.
func ParseClock(text string) (stamp Stamp, ok bool) {
	text = strings.ToUpper(text)
	switch run := digitRun(text); {
	case run == 1, run == 5 && len(text) == 5: // a spreadsheet drops the zero of 093000
		return ParseClock("0" + text)
	case run == 6:
		text = text[:2] + ":" + text[2:4] + ":" + text[4:]
	}
	if len(text) < 5 || text[2] != ':' {
		return stamp, false
	}
	hour, minute, second, rest := twoDigits(text[0], text[1]), twoDigits(text[3], text[4]), 0, text[5:]
	if stamp.Coarse = len(rest) < 3 || rest[0] != ':'; !stamp.Coarse {
		second, rest = twoDigits(rest[1], rest[2]), stamp.cutFraction(rest[3:])
	}
	rest = trim(rest)
	if strings.HasPrefix(rest, "AM") || strings.HasPrefix(rest, "PM") {
		if hour < 1 || hour > 12 {
			return stamp, false
		}
		if hour %= 12; rest[0] == 'P' {
			hour += 12
		}
		rest = trim(rest[2:])
	}
	if rest == "UTC" || rest == "GMT" {
		rest = "Z"
	}
	ok = stamp.setClock(hour, minute, second) && stamp.setOffset(strings.TrimPrefix(strings.TrimPrefix(rest, "UTC"), "GMT"))
	return stamp, ok
}
