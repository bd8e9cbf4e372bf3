package rulebook

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A spelling is how a rulebook's file writes one kind of value.
type spelling[T any] struct {
	parse    func(string) (T, error)
	format   func(T) string
	unquoted bool
}

func asIs[T ~string](s T) string { return string(s) }

const maxTextBytes = 2000

// text is free text. It may be wrapped over several lines of the file, and becomes one.
var text = spelling[string]{format: asIs[string], parse: func(s string) (string, error) {
	switch s = strings.Join(strings.Fields(s), " "); {
	case s == "":
		return "", errors.New("is empty; write something, or leave the key out")
	case len(s) > maxTextBytes:
		return "", fmt.Errorf("is longer than %d bytes", maxTextBytes)
	case strings.ContainsFunc(s, unicode.IsControl):
		return "", errors.New("has a control character")
	}
	return s, nil
}}

var date = spelling[events.Date]{events.ParseDate, events.Date.String, true}

var flag = spelling[bool]{unquoted: true, format: strconv.FormatBool, parse: func(s string) (bool, error) {
	at, err := indexOf(s, []string{"false", "true"})
	return at == 1, err
}}

func whole(least, most int) spelling[int] {
	return spelling[int]{unquoted: true, format: strconv.Itoa, parse: func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%.40q is not a whole number from %d to %d", s, least, most)
		}
		return n, nil
	}}
}

// matching is text of a fixed shape, which the description puts in words.
func matching(pattern, description string) spelling[string] {
	return spelling[string]{format: asIs[string], parse: func(s string) (string, error) {
		if !regexp.MustCompile(pattern).MatchString(s) {
			return "", fmt.Errorf("%.40q is not %s", s, description)
		}
		return s, nil
	}}
}

// oneOf spells each value of an enumeration as the word at its index.
func oneOf[T ~uint8](words ...string) spelling[T] {
	return spelling[T]{format: func(v T) string { return words[v] }, parse: func(s string) (T, error) {
		at, err := indexOf(s, words)
		return T(at), err
	}}
}

// indexOf finds a word in either case. The error lists the allowed ones.
func indexOf(word string, allowed []string) (int, error) {
	if at := slices.IndexFunc(allowed, func(w string) bool { return strings.EqualFold(w, word) }); at >= 0 {
		return at, nil
	}
	return 0, fmt.Errorf("%.40q is not one of %s%s", word, strings.Join(allowed, ", "), suggest.Hint(word, allowed))
}

var month = spelling[time.Month]{format: time.Month.String, parse: func(s string) (time.Month, error) {
	var names []string
	for m := time.January; m <= time.December; m++ {
		names = append(names, m.String())
	}
	at, err := indexOf(s, names)
	return time.Month(at + 1), err
}}

// percentage holds a fraction. It insists on the sign, so that 15 and 0.15 cannot be taken for each other.
var percentage = spelling[events.Number]{
	format: func(n events.Number) string { return string(events.NumberOf(n.Decimal().Shift(2))) + "%" },
	parse: func(s string) (events.Number, error) {
		digits, signed := strings.CutSuffix(s, "%")
		n, err := events.ParseNumber(strings.TrimSpace(digits))
		if !signed || err != nil || n.Decimal().IsNegative() {
			return "", fmt.Errorf(`%.40q is not a percentage, such as 15%% or 2.5%%`, s)
		}
		return events.NumberOf(n.Decimal().Shift(-2)), nil
	},
}

// part is a percentage of a whole.
var part = spelling[events.Number]{format: percentage.format, parse: func(s string) (events.Number, error) {
	n, err := percentage.parse(s)
	if err == nil && (n.Decimal().IsZero() || n.Decimal().GreaterThan(num.One)) {
		err = fmt.Errorf("%s must be above 0%% and at most 100%%", s)
	}
	return n, err
}}

// scales are the words that may follow an amount. The first of each power is the one that is printed.
var scales = []struct {
	word  string
	power int32
}{{"billion", 9}, {"million", 6}, {"bn", 9}, {"m", 6}}

var amount = spelling[events.Number]{
	format: func(n events.Number) string {
		for _, scale := range scales {
			if scaled := n.Decimal().Shift(-scale.power); scaled.Abs().GreaterThanOrEqual(num.One) && scaled.Shift(3).IsInteger() {
				return string(events.NumberOf(scaled)) + " " + scale.word
			}
		}
		return string(n)
	},
	parse: func(s string) (events.Number, error) {
		digits, power := strings.ToLower(s), int32(0)
		for _, scale := range scales {
			if rest, scaled := strings.CutSuffix(digits, scale.word); scaled {
				digits, power = strings.TrimSpace(rest), scale.power
				break
			}
		}
		n, err := events.ParseNumber(strings.ReplaceAll(digits, "_", ""))
		if err != nil {
			return "", fmt.Errorf("%.40q is not a number, such as 5, 2500.5, 70 million or 25 billion", s)
		}
		return events.NumberOf(n.Decimal().Shift(power)), nil
	},
}

var rating = spelling[string]{format: asIs[string], parse: func(s string) (string, error) {
	if _, known := Notch(s); !known {
		return "", fmt.Errorf("%.40q is not a rating, such as BBB-, B or Caa1", s)
	}
	return text.parse(s)
}}
