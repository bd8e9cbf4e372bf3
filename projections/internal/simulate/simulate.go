// Package simulate shows what an index would have been under other parameters.
//
// It replays the day loop twice over the same log, once for the index and once for an altered copy of it.
// The copy is never part of the market, so nothing can be written from it.
package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/alerts"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
	"github.com/indexledger/indexledger/projections/internal/statistics"
)

// A Query says what to suppose.
type Query struct {
	Index      string
	Preset     string             // to change to, as an amendment may; usually empty
	Parameters []events.Parameter // one for each item of a list; an empty value unsets
	From       events.Date        // the first open at which they hold; zero for the base
	To         events.Date        // the last day; zero for the latest
}

// A Result sets the index beside its simulation.
type Result struct {
	Index    string
	From     events.Date       // the first trading day that is simulated
	Measures []history.Measure // those that either has
	Days     []Day             // from the base, so those before From are alike
	Weights  []Weight          // at the last close; the heaviest in the simulation first

	Statistics, SimulatedStatistics []statistics.Period // from the close before From

	// Alerts are those of the last day that the simulation has and the index has not.
	Alerts []alerts.Alert
	// Unmet has a sentence for each cap that some rebalance of the simulation could not meet.
	Unmet []string
	// Notes say what the simulation changed besides the parameters.
	Notes []string
}

// A Day is one close of both.
type Day struct {
	Actual, Simulated engine.Close
	DifferenceBP      decimal.NullDecimal // of the simulated level from the actual one
}

// A Weight is one security in both. It has no figures on a side where it is no member.
type Weight struct {
	Symbol, Name                     string
	Weight, Factor                   decimal.NullDecimal
	SimulatedWeight, SimulatedFactor decimal.NullDecimal
}

// Run simulates an index. If either it or its simulation cannot be calculated on a day that is asked
// for, the error is an [*engine.IncalculableError].
func Run(ctx context.Context, v *history.View, q Query) (Result, error) {
	x, err := v.Index(q.Index)
	if err != nil {
		return Result{}, err
	}
	if q, err = withDays(v, x, q); err != nil {
		return Result{}, err
	}
	trial, err := newTrial(v, x, q)
	if err != nil {
		return Result{}, err
	}
	actual, err := replay(ctx, v, x, q.To)
	if err != nil {
		return Result{}, err
	}
	var simulated *outcome
	if err = trial.follow(ctx, actual); err == nil {
		simulated, err = replay(ctx, v, trial.index, q.To)
	}
	if _, failed := errors.AsType[*engine.IncalculableError](err); failed {
		return Result{}, fmt.Errorf("with those parameters, %w", err)
	} else if err != nil {
		return Result{}, err
	}

	result := Result{
		Index: x.ID, From: cmp.Or(q.From, actual.run.Base()), Days: pairDays(actual.Closes, simulated.Closes),
		Measures: slices.DeleteFunc(slices.Clone(history.PublishedMeasures), func(m history.Measure) bool {
			return !slices.Contains(history.MeasuresOf(x), m) && !slices.Contains(history.MeasuresOf(trial.index), m)
		}),
		Statistics: actual.Periods(q.From - 1), SimulatedStatistics: simulated.Periods(q.From - 1),
		Alerts: slices.DeleteFunc(simulated.alerts, func(a alerts.Alert) bool {
			return slices.ContainsFunc(actual.alerts, func(b alerts.Alert) bool { return a.Kind == b.Kind && a.Message == b.Message })
		}),
		Unmet: simulated.unmetFrom(q.From), Notes: trial.notes,
	}
	result.Weights, err = pairWeights(actual.run, simulated.run)
	return result, err
}

// withDays moves the query's days to trading days on which the index has levels.
func withDays(v *history.View, x *aggregate.Index, q Query) (Query, error) {
	latest, err := v.ShownDay(x, 0)
	if err != nil {
		return q, err
	}
	first, _ := v.Span(x)
	if q.To = min(cmp.Or(q.To, latest), latest); q.To < first {
		return q, question.Invalid("%s starts on %s, after the last day that is asked for", x.ID, first)
	}
	if q.To = v.OnOrBefore(q.To); q.From <= first {
		q.From = 0
	} else if q.From > q.To {
		return q, question.Invalid("there is no close to simulate from %s: the last is that of %s. A simulation replays past days", q.From, q.To)
	} else {
		q.From = v.OnOrAfter(q.From)
	}
	return q, nil
}

// pairDays leaves out any day that only one has, as it will if the base date is among the parameters.
func pairDays(actual, simulated []engine.Close) []Day {
	var days []Day
	for _, a := range actual {
		if i, found := slices.BinarySearchFunc(simulated, a.Date, func(c engine.Close, date events.Date) int { return cmp.Compare(c.Date, date) }); found {
			days = append(days, Day{a, simulated[i], display.BasisPoints(num.Some(a.Level), num.Some(simulated[i].Level))})
		}
	}
	return days
}

func pairWeights(actual, simulated *engine.Run) ([]Weight, error) {
	was, err := composition.Of(actual)
	if err != nil {
		return nil, err
	}
	now, err := composition.Of(simulated)
	if err != nil {
		return nil, err
	}
	var weights []Weight
	for _, m := range now.Members {
		weights = append(weights, Weight{Symbol: m.Symbol, Name: m.Name, SimulatedWeight: num.Some(m.Weight), SimulatedFactor: num.Some(display.Fraction(m.Factor))})
	}
	for _, m := range was.Members {
		i := slices.IndexFunc(weights, func(w Weight) bool { return w.Symbol == m.Symbol })
		if i < 0 {
			i, weights = len(weights), append(weights, Weight{Symbol: m.Symbol, Name: m.Name})
		}
		weights[i].Weight, weights[i].Factor = num.Some(m.Weight), num.Some(display.Fraction(m.Factor))
	}
	return weights, nil
}
