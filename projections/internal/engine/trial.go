package engine

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// The functions of this file answer "what if" on a copy of a run, by the day loop's own rules.

// NewUnstartedRun returns a run that holds every security's prices and counts and never calculates a
// level, so that it cannot fail.
func NewUnstartedRun(v *marketdata.Snapshot, x *aggregate.Index) *Run {
	r := NewRun(v, x, true)
	r.base = marketdata.EndOfTime
	return r
}

// WithMembersDue returns the run with the members that its baskets or its listing rule give it now.
func (r *Run) WithMembersDue() *Run {
	trial := r.Clone(r.data)
	trial.updateMembers()
	return trial
}

// TotalAtOpen returns a total's run as if it closed at the prices that are held.
func (r *Run) TotalAtOpen() (*Run, error) {
	trial := r.Clone(r.data)
	return trial, trial.closeTotal()
}

// WeighNow returns the weights that some securities would get at the prices that are held, less any that
// the rules take out.
func (r *Run) WeighNow(ctx context.Context, numbers []int) ([]Weight, error) {
	trial := r.Clone(r.data)
	trial.index = new(*r.index)
	trial.index.Baskets = nil // a basket that names its members ends the last one's multipliers
	trial.setMembers(slices.DeleteFunc(slices.Sorted(slices.Values(numbers)), func(number int) bool { return !r.Stays(&r.holdings[number]) }))
	if err := trial.rebalance(ctx, nil, r.day); err != nil {
		return nil, err
	}
	return trial.Weights(), nil
}

// WouldTake reports whether a listed index with other rules would take a security today.
func (r *Run) WouldTake(h *Holding, rules *aggregate.Rules) bool {
	trial := *r
	trial.rules = rules
	return trial.Stays(h) && trial.Qualifies(h)
}
