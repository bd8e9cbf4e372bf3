package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

func verdictOf(passes bool) Verdict {
	if passes {
		return Yes
	}
	return No
}

// both and either are "and" and "or" where a verdict may be unknown.
func both(a, b Verdict) Verdict { return first(a, b, No, Unknown, Yes) }

func either(a, b Verdict) Verdict { return first(a, b, Yes, Unknown, No) }

func first(a, b Verdict, order ...Verdict) Verdict {
	return order[min(slices.Index(order, a), slices.Index(order, b))]
}

// An outcome is one test held against one security.
type outcome struct {
	value, threshold string
	verdict          Verdict
}

// check joins the outcomes of a criterion's tests: all those of any one way must pass.
func check(criterion rulebook.Criterion, test func(rulebook.Test) outcome) Check {
	result := Check{Criterion: criterion.Name, Verdict: No, Article: criterion.Article}
	several := len(slices.Concat(criterion.Ways...)) > 1
	var values, ways []string
	for _, way := range criterion.Ways {
		verdict, thresholds := Yes, []string(nil)
		for _, t := range way {
			o := test(t)
			if label := cmp.Or(labels[t.Measure], t.Subject()); several {
				o.value, o.threshold = label+" "+o.value, label+" "+o.threshold
			}
			verdict, thresholds = both(verdict, o.verdict), append(thresholds, o.threshold)
			if !slices.Contains(values, o.value) {
				values = append(values, o.value)
			}
		}
		result.Verdict, ways = either(result.Verdict, verdict), append(ways, strings.Join(thresholds, " and "))
	}
	result.Value, result.Threshold = strings.Join(values, ", "), strings.Join(ways, ", or ")
	return result
}

// labels name some measures where they share a criterion with others. The rest go by their words in a rulebook.
var labels = map[rulebook.Measure]string{
	rulebook.QuantityTraded: "shares traded", rulebook.ValueTraded: "part of the market",
	rulebook.MonthlyTurnover: "at home", rulebook.MonthlyForeignTurnover: "abroad",
}

func (ev *evidence) test(h *engine.Holding, t rulebook.Test) outcome {
	switch {
	case !t.Measure.IsFigure():
		return testWord(ev.view.Market(), h.Security, t, ev.day, verdictOf(ev.activityOf(h).statedYield))
	case t.Measure.Monthly():
		return ev.testMonths(h, t)
	case t.Measure == rulebook.LesserProfit:
		return ev.testProfits(h.Security, t)
	}
	figure, err := ev.figure(h, t.Measure)
	if err != nil {
		return unknownOutcome(t, err)
	}
	return testFigure(t, figure)
}

func testFigure(t rulebook.Test, figure decimal.Decimal) outcome {
	return outcome{show(t, num.Settle(figure)), thresholdOf(t), verdictOf(passes(t, figure))}
}

func unknownOutcome(t rulebook.Test, err error) outcome {
	return outcome{unknownFor(err), thresholdOf(t), Unknown}
}

// unknownFor says why a value is missing, without the advice that would fill every row.
func unknownFor(err error) string { return "unknown (" + suggest.Split(err).Cause + ")" }

func passes(t rulebook.Test, figure decimal.Decimal) bool {
	switch {
	case t.Above != "":
		return num.Settle(figure).GreaterThan(t.Above.Decimal())
	case t.AtMost != "":
		return num.Settle(figure).LessThanOrEqual(t.AtMost.Decimal())
	}
	return num.Settle(figure).GreaterThanOrEqual(t.AtLeast.Decimal())
}

func thresholdOf(t rulebook.Test) string {
	sign, n := "≥ ", t.AtLeast
	if t.Above != "" {
		sign, n = "> ", t.Above
	} else if t.AtMost != "" {
		sign, n = "≤ ", t.AtMost
	}
	threshold := sign + string(n)
	if t.Measure.IsFraction() {
		threshold = sign + display.Percent(n.Decimal())
	}
	if t.Measure.Monthly() {
		threshold += fmt.Sprintf(" in %d of %d months", t.Months, t.Window)
	}
	return threshold
}

// wholeFrom is the sum from which a fraction is only clutter.
var wholeFrom = decimal.NewFromInt(10_000)

// show rounds a figure, but never onto a threshold that it misses.
func show(t rulebook.Test, figure decimal.Decimal) string {
	round := figure.RoundDown
	if t.AtMost != "" {
		round = figure.RoundUp
	}
	switch {
	case t.Measure.IsFraction():
		return display.Percent(round(4))
	case figure.Abs().GreaterThanOrEqual(wholeFrom):
		return string(events.NumberOf(round(0)))
	}
	return string(events.NumberOf(round(2)))
}

// testMonths counts the months that pass. One in which some trades name no firms may have more firms than it shows.
func (ev *evidence) testMonths(h *engine.Holding, t rulebook.Test) outcome {
	months := last(ev.activityOf(h).months, t.Window)
	if err := missingRate(months, t.Measure); err != nil {
		return unknownOutcome(t, err)
	}
	var shown []string
	passed, doubtful := 0, 0
	for _, m := range months {
		figure := m.figure(t.Measure)
		text, passes := show(t, figure), passes(t, figure)
		switch {
		case t.Measure == rulebook.MonthlyFirms && m.unnamedFirms && passes == (t.AtMost != ""):
			text, doubtful = "?", doubtful+1
		case passes:
			passed++
		}
		shown = append(shown, text)
	}
	verdict := verdictOf(passed >= t.Months)
	if verdict == No && passed+doubtful >= t.Months {
		verdict = Unknown
	}
	return outcome{strings.Join(shown, " / "), thresholdOf(t), verdict}
}
