package locale

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

const (
	decimalKey = "format.decimal"
	groupKey   = "format.group"
)

// Number returns a plain decimal, such as -1234.50, with the language's separators and the same
// places. A plus sign is kept, a hyphen becomes a minus sign, and "" stays "".
func (l *Locale) Number(plain string) string {
	var out strings.Builder
	if digits, negative := strings.CutPrefix(plain, "-"); negative {
		out.WriteString("−")
		plain = digits
	} else if digits, positive := strings.CutPrefix(plain, "+"); positive {
		out.WriteString("+")
		plain = digits
	}
	whole, fraction, pointed := strings.Cut(plain, ".")
	for i := range len(whole) {
		if i > 0 && (len(whole)-i)%3 == 0 {
			out.WriteString(l.messages[groupKey])
		}
		out.WriteByte(whole[i])
	}
	if pointed {
		out.WriteString(l.messages[decimalKey] + fraction)
	}
	return out.String()
}

// Percent is [Locale.Number] for a figure that is in percent already.
func (l *Locale) Percent(plain string) string {
	if plain == "" {
		return ""
	}
	return l.Text("format.percent", "number", l.Number(plain))
}

// A DateStyle is one of a language's ways to write a date.
type DateStyle string

// The styles, with their English forms.
const (
	Long       DateStyle = "format.date_long"        // 28 June 2024
	Short      DateStyle = "format.date_short"       // 28 Jun 2024
	Day        DateStyle = "format.date_day"         // 28 Jun
	Month      DateStyle = "format.date_month"       // June 2024
	ShortMonth DateStyle = "format.date_month_short" // Jun 2024
)

// Date returns a date in a style, and the zero time as "".
func (l *Locale) Date(t time.Time, style DateStyle) string {
	if t.IsZero() {
		return ""
	}
	year, month, day := t.Date()
	named := func(list string) string { return strings.TrimSpace(strings.Split(l.messages[list], ",")[month-1]) }
	return fill(l.messages[string(style)], func(part string) string {
		switch part {
		case "d":
			return strconv.Itoa(day)
		case "dd":
			return fmt.Sprintf("%02d", day)
		case "m":
			return strconv.Itoa(int(month))
		case "mm":
			return fmt.Sprintf("%02d", month)
		case "mon":
			return named("format.months_short")
		case "month":
			return named("format.months")
		case "of_month": // Russian and Mongolian decline a month inside a date
			return named("format.months_in_dates")
		default:
			return strconv.Itoa(year)
		}
	})
}

// Period returns the days from one date through another, or the one date if they are the same.
func (l *Locale) Period(from, to time.Time) string {
	if from.Equal(to) {
		return l.Date(from, Short)
	}
	return l.Text("format.period", "from", l.Date(from, Short), "to", l.Date(to, Short))
}
