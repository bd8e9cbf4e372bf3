package query

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// Figure prints a figure with the places that it has.
func Figure(d decimal.Decimal) string { return d.StringFixed(max(0, -d.Exponent())) }

// Maybe prints a figure, or nothing if there is none.
func Maybe(d decimal.NullDecimal) string {
	if !d.Valid {
		return ""
	}
	return Figure(d.Decimal)
}

// whole prints a position or a count, or nothing for zero.
func whole[T int | int64](n T) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(int64(n), 10)
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}

func period(from, to events.Date) string {
	if from == to {
		return from.String()
	}
	return from.String() + " to " + to.String()
}

// timeLayout keeps a time's fraction, and its offset so that it is never ambiguous.
const timeLayout = "2006-01-02T15:04:05.999999999Z07:00"

// The columns of a table, by what they hold.

func text[T any](name string, value func(T) string) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Text, Value: value}
}

func date[T any](name string, value func(T) events.Date) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Date, Value: func(item T) string { return value(item).String() }}
}

func instant[T any](name string, value func(T) time.Time) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Text, Time: true, Value: func(item T) string { return value(item).Format(timeLayout) }}
}

func integer[T any](name string, value func(T) int64) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Integer, Value: func(item T) string { return whole(value(item)) }}
}

func number[T any](name string, value func(T) decimal.Decimal) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Number, Value: func(item T) string { return Figure(value(item)) }}
}

func maybe[T any](name string, value func(T) decimal.NullDecimal) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Number, Value: func(item T) string { return Maybe(value(item)) }}
}

func signed[T any](name string, value func(T) decimal.NullDecimal) report.Field[T] {
	f := maybe(name, value)
	f.Kind = report.Signed
	return f
}

// minor marks a column that a terminal has no room for.
func minor[T any](f report.Field[T]) report.Field[T] {
	f.Minor = true
	return f
}

func orElse(t report.Table, empty string) report.Table {
	t.Empty = empty
	return t
}

// sure adapts a sequence that cannot fail.
func sure[T any](items iter.Seq[T]) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		items(func(item T) bool { return yield(item, nil) })
	}
}

func textFact(name, value string) report.Fact { return report.Fact{Name: name, Value: value} }

func dateFact(name string, value events.Date) report.Fact {
	return report.Fact{Name: name, Value: value.String(), Kind: report.Date}
}

func integerFact[T int | int64](name string, value T) report.Fact {
	return report.Fact{Name: name, Value: strconv.FormatInt(int64(value), 10), Kind: report.Integer}
}

func numberFact(name string, value decimal.NullDecimal) report.Fact {
	return report.Fact{Name: name, Value: Maybe(value), Kind: report.Number}
}

func termFacts(terms []projections.Term) []report.Fact {
	var facts []report.Fact
	for _, term := range terms {
		facts = append(facts, numberFact(term.Name, decimal.NewNullDecimal(term.Value)))
	}
	return facts
}

// nameFacts say what the exchange calls each figure.
func nameFacts(names map[projections.Measure]string) []report.Fact {
	var facts []report.Fact
	for _, m := range []projections.Measure{projections.Level, projections.TotalReturn, projections.Yield} {
		if names[m] != "" {
			facts = append(facts, textFact(string(m)+"_name", names[m]))
		}
	}
	return facts
}

func causeTexts(causes []projections.Cause) string {
	var texts []string
	for _, c := range causes {
		texts = append(texts, c.Text)
	}
	return strings.Join(texts, "; ")
}

func causeEvents(causes []projections.Cause) string {
	var positions []string
	for _, c := range causes {
		if position := whole(c.Position); position != "" && !slices.Contains(positions, position) {
			positions = append(positions, position)
		}
	}
	return strings.Join(positions, " ")
}

func causeTable(name, title string, causes []projections.Cause) report.Table {
	return report.List(name, title, causes,
		integer("event", func(c projections.Cause) int64 { return c.Position }),
		text("what", func(c projections.Cause) string { return c.Text }),
	)
}
