package aggregate

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A reader checks a parameter's values, of which there is at least one, and puts them in the rules.
type reader func(r *Rules, values []string) error

func single[T any](field func(*Rules) *T, parse func(string) (T, error)) reader {
	return func(r *Rules, values []string) (err error) {
		if len(values) > 1 {
			return errors.New("takes one value, not a list")
		}
		*field(r), err = parse(values[0])
		return err
	}
}

func several[T any](field func(*Rules) *[]T, parse func(string) (T, error)) reader {
	return func(r *Rules, values []string) error {
		list := make([]T, len(values))
		for i, value := range values {
			var err error
			if list[i], err = parse(value); err != nil {
				return err
			}
		}
		*field(r) = list
		return nil
	}
}

func asIs(value string) (string, error) { return value, nil }

func oneOf[T ~string](allowed []T) func(string) (T, error) {
	return func(value string) (T, error) {
		if slices.Contains(allowed, T(value)) {
			return T(value), nil
		}
		names := make([]string, len(allowed))
		for i, name := range allowed {
			names[i] = string(name)
		}
		return "", fmt.Errorf("%q is not one of %s%s", value, strings.Join(names, ", "), suggest.Hint(value, names))
	}
}

func text(field func(*Rules) *string) reader      { return single(field, asIs) }
func texts(field func(*Rules) *[]string) reader   { return several(field, asIs) }
func date(field func(*Rules) *events.Date) reader { return single(field, events.ParseDate) }
func flag(field func(*Rules) *bool) reader        { return either(field, "false", "true") }

func currency(field func(*Rules) *string) reader {
	return single(field, func(value string) (string, error) {
		if len(value) != 3 || strings.ContainsFunc(value, func(r rune) bool { return r < 'A' || r > 'Z' }) {
			return "", fmt.Errorf("%q is not a currency code such as USD", value)
		}
		return value, nil
	})
}

func word[T ~string](field func(*Rules) *T, allowed ...T) reader {
	return single(field, oneOf(allowed))
}

func words[T ~string](field func(*Rules) *[]T, allowed ...T) reader {
	return several(field, oneOf(allowed))
}

func either(field func(*Rules) *bool, no, yes string) reader {
	return single(field, func(value string) (bool, error) {
		_, err := oneOf([]string{no, yes})(value)
		return value == yes, err
	})
}

func whole[T ~int | ~int32](field func(*Rules) *T, least, most int) reader {
	return single(field, func(value string) (T, error) {
		n, err := strconv.Atoi(value)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", value, least, most)
		}
		return T(n), nil
	})
}

func number(field func(*Rules) *events.Number, check func(events.Number) error) reader {
	return func(r *Rules, values []string) error {
		err := single(field, events.ParseNumber)(r, values)
		if err != nil {
			return err
		}
		values[0] = string(*field(r)) // so that 0.150 is recorded, and compares, as 0.15
		return check(*field(r))
	}
}

func aboveZero(n events.Number) error {
	if !n.Decimal().IsPositive() {
		return fmt.Errorf("%s must be above zero", n)
	}
	return nil
}

func notNegative(n events.Number) error {
	if n.Decimal().IsNegative() {
		return fmt.Errorf("%s must not be negative", n)
	}
	return nil
}

func fractionFrom(least events.Number) func(events.Number) error {
	return func(n events.Number) error {
		if n.Decimal().LessThan(least.Decimal()) || n.Decimal().GreaterThan(num.One) {
			return fmt.Errorf("%s is not a fraction from %s to 1; 15%% is written 0.15", n, least)
		}
		return nil
	}
}

func bands(field func(*Rules) *[]Band) reader {
	return func(r *Rules, values []string) error {
		if err := several(field, parseBand)(r, values); err != nil {
			return err
		}
		if !slices.IsSortedFunc(*field(r), func(a, b Band) int { return a.Edge.Cmp(b.Edge) }) {
			return errors.New("the edges must rise")
		}
		return nil
	}
}

func parseBand(value string) (Band, error) {
	left, right, _ := strings.Cut(value, ":")
	edge, edgeErr := events.ParseNumber(left)
	score, scoreErr := events.ParseNumber(right)
	if edgeErr != nil || scoreErr != nil || aboveZero(score) != nil {
		return Band{}, fmt.Errorf("%q is not an edge and a score, such as 0.2:0.7", value)
	}
	return Band{edge.Decimal(), score.Decimal()}, nil
}
