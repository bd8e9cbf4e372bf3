package table

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/indexledger/indexledger/events"
)

// written is a date as it is written, before its column has said which part is which.
type written struct {
	Stamp     // its time of day
	parts     [3]datePart
	count     int
	dotted    bool // 31.12.2024, or with a month's name: forms that are by convention never month-first
	packed    bool // 241231
	yearFirst bool // the word for a year follows the first part
}

// A datePart is a number, or a month's name if it has no digits.
type datePart struct{ value, digits int }

func parseWritten(text string) (w written, ok bool) {
	if len(text) > 100 {
		return w, false
	}
	clock := len(text)
	if colon := strings.IndexByte(text, ':'); colon >= 0 {
		for clock = colon; clock > 0 && isDigit(text[clock-1]); {
			clock--
		}
	}
	if digitRun(text) == 8 && len(text) >= 15 && digitRun(text[9:]) == 6 { // 20241231T170000
		clock = 9
	} else if digitRun(text) == 14 {
		clock = 8
	}
	if clock < len(text) {
		if w.Stamp, ok = ParseClock(text[clock:]); !ok || clock == 0 {
			return w, ok
		}
	}
	for text = text[:clock]; text != ""; {
		if text, ok = w.take(text); !ok {
			return w, false
		}
	}
	// Kazakh puts the day between the year and the month's name.
	if (w.yearFirst || w.parts[0].digits == 4) && w.parts[2].digits == 0 {
		w.parts[1], w.parts[2] = w.parts[2], w.parts[1]
	}
	return w, w.count == len(w.parts)
}

// take reads the number, word or separator with which text starts.
func (w *written) take(text string) (rest string, ok bool) {
	switch run := digitRun(text); {
	case run == 8:
		return text[run:], w.number(text[:4]) && w.number(text[4:6]) && w.number(text[6:8])
	case run == 6:
		w.packed = true
		return text[run:], w.number(text[:2]) && w.number(text[2:4]) && w.number(text[4:6])
	case run > 0:
		return text[run:], w.number(text[:run])
	case strings.IndexByte(" ./-,", text[0]) >= 0:
		w.dotted = w.dotted || text[0] == '.' && w.count == 1
		return text[1:], true
	}
	end := strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	if end < 0 {
		end = len(text)
	}
	word := strings.ToLower(text[:end])
	if isYearWord(word) {
		w.yearFirst = w.yearFirst || w.count == 1
		return text[end:], true
	}
	month, known := dateWords()[word]
	if month > 0 {
		w.dotted = true
		known = w.add(datePart{value: month})
	}
	return text[end:], known
}

func isYearWord(word string) bool {
	switch word {
	case "г", "год", "года", "ж", "жыл", "жылы", "жылғы", "жылдың", "il", "ilin", "он", "оны":
		return true
	}
	return false
}

func (w *written) number(digits string) bool {
	value, err := strconv.Atoi(digits)
	return err == nil && len(digits) != 3 && len(digits) <= 4 && w.add(datePart{value, len(digits)})
}

func (w *written) add(part datePart) bool {
	if w.count == len(w.parts) {
		return false
	}
	w.parts[w.count] = part
	w.count++
	return true
}

// orders returns those that the lengths of the parts and the place of a month's name allow.
func (w *written) orders() Order {
	orders := DMY | MDY | YMD
	if w.yearFirst || w.parts[0].digits == 4 {
		orders = YMD
	} else if w.parts[2].digits == 4 {
		orders = DMY | MDY
	}
	if w.parts[0].digits == 0 {
		orders &= MDY
	} else if w.parts[1].digits == 0 {
		orders &^= MDY
	}
	return orders
}

// unsettled reports whether the date's form leaves its order to the column.
func (w *written) unsettled() bool { return w.count > 0 && w.orders() != 0 && !w.orders().single() }

// fits returns the orders in which the parts are a day of the calendar.
func (w *written) fits() (fits Order) {
	for order := DMY; order <= YMD; order <<= 1 {
		if year, month, day, ok := w.arrange(order); ok && w.orders()&order != 0 && civilDate(year, month, day) != 0 {
			fits |= order
		}
	}
	return fits
}

func (w *written) arrange(order Order) (year, month, day int, ok bool) {
	d, m, y := w.parts[0], w.parts[1], w.parts[2]
	switch order {
	case MDY:
		d, m = m, d
	case YMD:
		d, y = y, d
	}
	if y.digits == 2 { // from 1970 to 2069, which leaves room for maturities
		y.value = 1970 + (y.value+30)%100
	}
	return y.value, m.value, d.value, y.digits >= 2 && d.digits > 0 && d.digits <= 2 && m.digits <= 2
}

func (w *written) date(order Order) (events.Date, error) {
	year, month, day, ok := w.arrange(order)
	if !ok {
		return 0, errors.New("its year, month or day is missing")
	}
	return events.NewDate(year, time.Month(month), day)
}

// dateWords maps a month's names, in English, Russian, Kazakh and Azerbaijani, to its number, and the
// other words and endings of a long date, but those for a year, to zero. Mongolian numbers its months.
var dateWords = sync.OnceValue(func() map[string]int {
	words := map[string]int{}
	for month, names := range []string{
		"t st nd rd th of в күні ci cı cü cu р дугаар дүгээр сарын сар ны ний өдөр " +
			"monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun " +
			"понедельник вторник среда четверг пятница суббота воскресенье пн вт ср чт пт сб вс",
		"january январь января қаңтар қаңтары қаңтарда қаңтардағы yanvar",
		"february февраль февраля февр ақпан ақпаны ақпанда ақпандағы fevral",
		"march март марта наурыз наурызы наурызда наурыздағы mart",
		"april апрель апреля сәуір сәуірі сәуірде сәуірдегі aprel",
		"may май мая мамыр мамыры мамырда мамырдағы",
		"june июнь июня маусым маусымы маусымда маусымдағы iyun iyn",
		"july июль июля шілде шілдесі шілдеде шілдедегі iyul iyl",
		"august август августа тамыз тамызы тамызда тамыздағы avqust",
		"september sept сентябрь сентября сент қыркүйек қыркүйегі қыркүйекте қыркүйектегі sentyabr",
		"october октябрь октября қазан қазаны қазанда қазандағы oktyabr",
		"november ноябрь ноября нояб қараша қарашасы қарашада қарашадағы noyabr",
		"december декабрь декабря желтоқсан желтоқсаны желтоқсанда желтоқсандағы dekabr",
	} {
		for name := range strings.FieldsSeq(names) {
			words[name] = month
			if month > 0 && !strings.HasPrefix(name, "iy") { // iyun and iyul start alike
				words[string([]rune(name)[:3])] = month
			}
		}
	}
	return words
})
