package restate

import (
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Reconciliation compares the ledger's figures with someone else's.
type Reconciliation struct {
	Differences []Move             // from ours to theirs, on each day that differs by more than the tolerance
	Happened    []marketdata.Cause // on the first such day

	Common, OnlyOurs, OnlyTheirs int             // days
	Exact                        int             // of the common ones
	Largest                      decimal.Decimal // difference, without its sign
}

// Reconcile compares one measure of an index with someone else's figures, to a tolerance in points.
func Reconcile(ctx context.Context, v *history.View, index string, m history.Measure, theirs map[events.Date]decimal.Decimal, tolerance decimal.Decimal) (Reconciliation, error) {
	var result Reconciliation
	x, err := v.Index(index)
	if err != nil {
		return result, err
	}
	hasDivisor := engine.TraitsOf(x).HasDivisor
	if !slices.Contains(history.MeasuresOf(x), m) && m != history.Value && (m != history.Divisor || !hasDivisor) {
		return result, question.Invalid("%s has no %s", x.ID, m)
	}
	h, err := v.History(ctx, x, 0, marketdata.EndOfTime)
	if err == nil && len(theirs) > 0 {
		err = h.Reaches(slices.Max(slices.Collect(maps.Keys(theirs))))
	}
	if err != nil {
		return result, err
	}
	for _, d := range h.Days {
		ours := d.Figure(m)
		figure, both := theirs[d.Date]
		if !ours.Valid {
			continue
		}
		if !both {
			result.OnlyOurs++
			continue
		}
		gap := figure.Sub(ours.Decimal).Abs()
		if result.Common, result.Largest = result.Common+1, decimal.Max(result.Largest, gap); gap.IsZero() {
			result.Exact++
		}
		if gap.GreaterThan(tolerance) {
			shown := num.Some(display.Padded(figure, min(2, -ours.Decimal.Exponent())))
			result.Differences = append(result.Differences, newMove(x.ID, d.Date, m, ours, shown))
		}
	}
	if result.OnlyTheirs = len(theirs) - result.Common; len(result.Differences) > 0 {
		result.Happened, err = eventsOn(ctx, v, x, result.Differences[0])
	}
	return result, err
}

// eventsOn returns what happened to an index on a day that differs, other than trading.
func eventsOn(ctx context.Context, v *history.View, x *aggregate.Index, theirs Move) ([]marketdata.Cause, error) {
	day := theirs.Date
	r, err := v.RunTo(ctx, x, day, false)
	if err != nil {
		return nil, err
	}
	causes := r.OpeningCauses()
	for _, ruling := range v.Market().Exclusions(day, x.ID) {
		causes = append(causes, marketdata.CauseOf(ruling.Position, &ruling.Exclusion))
	}
	published, err := v.Published(ctx, x, day, day)
	if editions := published.On(day); len(editions) > 0 && num.Same(history.AsDay(x, editions[0].Event).Figure(theirs.Measure), theirs.After) {
		causes = slices.Insert(causes, 0, marketdata.Cause{Position: editions[0].Position, Text: "theirs is the figure that was first published; `restatements` says what has changed it"})
	}
	return causes, err
}
