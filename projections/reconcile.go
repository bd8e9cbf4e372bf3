package projections

import (
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// A Reconciliation compares the ledger's figures with someone else's.
type Reconciliation struct {
	Differences []Move  // from ours to theirs, on each day that differs by more than the tolerance
	Happened    []Cause // on the first such day

	Common, OnlyOurs, OnlyTheirs int             // days
	Exact                        int             // of the common ones
	Largest                      decimal.Decimal // difference, without its sign
}

// Agrees reports whether the two sides have days in common, and differ on none beyond the tolerance.
func (r Reconciliation) Agrees() bool { return r.Common > 0 && len(r.Differences) == 0 }

// Reconcile compares one measure of an index with someone else's figures, to a tolerance in points.
func (v *View) Reconcile(ctx context.Context, index string, m Measure, theirs map[events.Date]decimal.Decimal, tolerance decimal.Decimal) (Reconciliation, error) {
	var result Reconciliation
	x, err := v.Index(index)
	if err != nil {
		return result, err
	}
	hasDivisor := x.Versions[0].Rules.Formula == aggregate.ByDivisor
	if !slices.Contains(measuresOf(x), m) && m != Value && (m != Divisor || !hasDivisor) {
		return result, invalid("%s has no %s", x.ID, m)
	}
	h, err := v.history(ctx, x)
	if err == nil && len(theirs) > 0 {
		err = h.reaches(slices.Max(slices.Collect(maps.Keys(theirs))))
	}
	if err != nil {
		return result, err
	}
	for _, d := range h.days {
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
			shown := some(padded(figure, min(2, -ours.Decimal.Exponent())))
			result.Differences = append(result.Differences, newMove(x.ID, d.Date, m, ours, shown))
		}
	}
	if result.OnlyTheirs = len(theirs) - result.Common; len(result.Differences) > 0 {
		result.Happened, err = v.happenings(ctx, x, result.Differences[0])
	}
	return result, err
}

// happenings returns what happened to an index on a day that differs, other than trading.
func (v *View) happenings(ctx context.Context, x *aggregate.Index, theirs Move) ([]Cause, error) {
	day := theirs.Date
	r, err := v.runTo(ctx, x, day, false)
	if err != nil {
		return nil, err
	}
	causes := r.openingCauses()
	for _, ruling := range v.market.Exclusions(day, x.ID) {
		causes = append(causes, causeOf(ruling.Position, &ruling.Exclusion))
	}
	if editions := publicationsOn(x, day); len(editions) > 0 && same(asDay(x, editions[0].Event).Figure(theirs.Measure), theirs.After) {
		causes = slices.Insert(causes, 0, Cause{editions[0].Position, "theirs is the figure that was first published; `restatements` says what has changed it"})
	}
	return causes, nil
}
