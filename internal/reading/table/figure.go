package table

import (
	"math"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A figure is a number as it is written, before its column has said what its marks mean.
type figure struct {
	negative  bool
	percent   bool
	digits    string // with their marks and spaces
	exponent  string // with its E
	mark      Mark   // the decimal mark that it needs or, if ambiguous, the one mark that it has
	ambiguous bool
}

// IsNumber reports whether text is a number under some convention.
func IsNumber(text string) bool {
	_, ok := parseFigure(text)
	return ok
}

// IsShortened reports whether text is a long number that a spreadsheet has cut to such as 1,0418E+11.
func IsShortened(text string) bool {
	if strings.IndexByte(text, '+') < 0 {
		return false
	}
	f, ok := parseFigure(text)
	return ok && f.exponent != ""
}

func parseFigure(text string) (f figure, ok bool) {
	if len(text) > 200 {
		return f, false
	}
	text = strings.Map(plainSign, text)
	if inner, found := strings.CutPrefix(text, "("); found { // an accountant's minus
		if text, f.negative = strings.CutSuffix(inner, ")"); !f.negative {
			return f, false
		}
	} else if text, f.negative = strings.CutPrefix(text, "-"); !f.negative {
		text = strings.TrimPrefix(text, "+")
	}
	text, f.percent = strings.CutSuffix(text, "%")
	text = strings.Trim(text, " ")
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		text, f.exponent = text[:i], text[i:]
		if _, err := strconv.Atoi(f.exponent[1:]); err != nil {
			return f, false
		}
	}
	f.digits = text
	point, comma := f.fits(Point), f.fits(Comma)
	switch {
	case point && comma:
		if i := strings.IndexAny(text, ".,"); i >= 0 {
			f.mark, f.ambiguous = Mark(text[i]), true
		}
	case point:
		f.mark = Point
	case comma:
		f.mark = Comma
	}
	return f, point || comma
}

// plainSign folds the typographer's minus and the many ways to set thousands apart.
func plainSign(r rune) rune {
	switch r {
	case '−', '–':
		return '-'
	case '\u00a0', '\u202f', '\u2009', '\u2007', '\'', '’':
		return ' '
	}
	return r
}

// fits reports whether the digits are a number with the given decimal mark.
func (f figure) fits(mark Mark) bool {
	whole, fraction, _ := strings.Cut(f.digits, string(rune(mark)))
	if fraction != "" && !allDigits(fraction) {
		return false
	}
	first := digitRun(whole)
	if first == len(whole) {
		return whole != "" || fraction != ""
	}
	separator := whole[first]
	if first == 0 || first > 3 || whole[0] == '0' || f.exponent != "" || separator != ' ' && Mark(separator) != mark.other() {
		return false
	}
	for groups := whole[first:]; groups != ""; groups = groups[4:] {
		if groups[0] != separator || digitRun(groups[1:]) != 3 {
			return false
		}
	}
	return true
}

// cut reports whether an exponent stands for digits that a spreadsheet dropped. Spreadsheets write
// E+, and turn to it at twelve digits; 1.5e9 is somebody's shorthand.
func (f figure) cut() bool {
	if f.exponent == "" {
		return false
	}
	shift, _ := strconv.Atoi(f.exponent[1:]) // parseFigure checked it
	decimals := max(0, len(f.digits)-digitRun(f.digits)-1)
	return shift > decimals && shift <= 60 && (shift >= 11 || strings.HasPrefix(f.exponent, "E+"))
}

func (f figure) value(mark Mark) (events.Number, error) {
	plain := make([]byte, 0, 64)
	if f.negative {
		plain = append(plain, '-')
	}
	for i := range len(f.digits) {
		if b := f.digits[i]; isDigit(b) {
			plain = append(plain, b)
		} else if Mark(b) == mark {
			plain = append(plain, '.')
		}
	}
	return events.ParseNumber(string(append(plain, f.exponent...)))
}

// Lone reads a number that has no column to settle it, such as one side of a ratio. It reports false
// if text is not a number or could be two.
func (s *Sheet) Lone(text string) (events.Number, bool) {
	f, ok := parseFigure(text)
	mark := f.mark
	if f.ambiguous {
		if mark = s.options.Decimal; mark == 0 && s.pointed && f.mark == Point {
			mark = Point
		}
	}
	n, err := f.value(mark)
	return n, ok && err == nil && !f.percent && (mark != 0 || !f.ambiguous)
}

// An Estimate is a figure that is only compared with another, and never recorded. So it need not be exact,
// and if it is such as 1,234 it may have either meaning.
type Estimate struct {
	readings [2]struct{ value, step float64 } // step is the unit of the last digit
}

// EstimateOf reads a cell as an estimate, and reports whether it is a number.
func EstimateOf(cell Cell) (e Estimate, ok bool) {
	f, ok := parseFigure(cell.Text)
	if !ok || f.percent {
		return e, false
	}
	marks := [2]Mark{f.mark, f.mark}
	if f.ambiguous && cell.Kind == Text {
		marks[1] = f.mark.other()
	}
	for i, mark := range marks {
		var value float64
		places, fraction := 0, false
		for j := range len(f.digits) {
			if b := f.digits[j]; !isDigit(b) {
				fraction = fraction || Mark(b) == mark
			} else if value = 10*value + float64(b-'0'); fraction {
				places++
			}
		}
		if f.exponent != "" {
			shift, _ := strconv.Atoi(f.exponent[1:]) // parseFigure checked it
			places -= shift
		}
		step := math.Pow10(-places)
		e.readings[i].value, e.readings[i].step = value*step, step
	}
	return e, true
}

// Near reports whether the figure, without its sign, may be x rounded or cut, give or take slack.
func (e Estimate) Near(x, slack float64) bool {
	const noise = 1e-12 // of binary fractions
	x = math.Abs(x)
	for _, r := range e.readings {
		if math.Abs(r.value-x) < r.step*(1-1e-6)+slack+x*noise {
			return true
		}
	}
	return false
}
