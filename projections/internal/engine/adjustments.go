package engine

import (
	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// Adjustments returns the committee's adjustments that were applied at the open of the day in hand.
func (r *Run) Adjustments() []aggregate.Entry[*events.Adjustment] {
	if r.day <= r.base {
		return nil
	}
	return r.dueAdjustments()
}

// StepOf returns the change of the divisor that the adjustment at a position made, if it made one.
func (o Opening) StepOf(adjustment int64) (DivisorChange, bool) {
	for _, step := range o.Steps {
		if len(step.Causes) == 1 && step.Causes[0].Position == adjustment {
			return step, true
		}
	}
	return DivisorChange{}, false
}
