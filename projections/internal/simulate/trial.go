package simulate

import (
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A trial is the altered copy of an index. Besides its parameters it differs in the figures that the
// committee fixed for the real weights, which would make no sense beside other ones.
type trial struct {
	view  *history.View
	query Query
	index *aggregate.Index
	notes []string
}

func newTrial(v *history.View, x *aggregate.Index, q Query) (*trial, error) {
	t := &trial{view: v, query: q, index: new(*x)}
	if q.Preset != "" || len(q.Parameters) > 0 {
		amendment := &events.Index{ID: x.ID, Effective: q.From, Preset: q.Preset, Parameters: q.Parameters}
		var err error
		if t.index, err = private.Of(x).Supposing(amendment); err != nil {
			return nil, question.Invalid("%v", err)
		}
	}
	if first, _ := v.Span(t.index); first > q.To {
		return nil, question.Invalid("base_date: the simulation would start after its last day, %s", q.To)
	}
	t.unpin()
	return t, nil
}

// simulates reports whether something with that date takes effect in the simulated days.
func (t *trial) simulates(date events.Date) bool {
	return t.view.OnOrAfter(date) >= t.query.From && date <= t.query.To
}

// unpin has the day loop work out each announced factor afresh.
func (t *trial) unpin() {
	t.index.Baskets = slices.Clone(t.index.Baskets)
	unpinned := 0
	for i := range t.index.Baskets {
		b := &t.index.Baskets[i]
		if !b.Pinned() || !t.simulates(b.Event.Date) {
			continue
		}
		b.Event, unpinned = new(*b.Event), unpinned+1
		b.Event.Members = slices.Clone(b.Event.Members)
		for j := range b.Event.Members {
			b.Event.Members[j].Factor = ""
		}
	}
	if unpinned > 0 {
		t.notes = append(t.notes, fmt.Sprintf("The pinned factors of %s were worked out afresh.", display.Counted(unpinned, "basket")))
	}
}

// follow takes from the actual index what its stated divisors did to its level.
func (t *trial) follow(ctx context.Context, actual *outcome) error {
	t.index.Adjustments = slices.Clone(t.index.Adjustments)
	for i := range t.index.Adjustments {
		a := &t.index.Adjustments[i]
		if factor, applied := actual.adjustments[a.Position]; applied && a.Event.Divisor != "" && t.simulates(a.Event.Date) {
			a.Event = new(*a.Event)
			a.Event.Divisor, a.Event.Factor = "", events.NumberOf(factor)
			t.notes = append(t.notes, fmt.Sprintf("The divisor that the committee set on %s moves the simulation in the same proportion as it moved the index.", a.Event.Date))
		}
	}
	restated := slices.ContainsFunc(t.query.Parameters, func(p events.Parameter) bool { return p.Name == "divisor" || p.Name == "base_date" })
	if t.query.From != 0 || t.index.Versions[0].Rules.Divisor == "" || restated {
		return nil
	}
	return t.startLevelWith(ctx, actual.base)
}

// startLevelWith rescales a divisor that was taken over, so that the simulation starts at the index's level.
func (t *trial) startLevelWith(ctx context.Context, actual engine.Figures) error {
	r := engine.NewRun(t.view.Snapshot, t.index, false)
	if err := engine.ReplayOne(ctx, t.view.Snapshot, &engine.Observer{Run: r, Through: r.Base()}); err != nil {
		return err
	}
	own := r.Figures()
	ratio := num.Ratio(own.Value.Mul(actual.PointValue()), actual.Value.Mul(own.PointValue())) // of the levels
	if ratio.Equal(num.One) {
		return nil
	}
	divisor := display.Readable(own.Divisor.Mul(ratio))
	var err error
	t.index, err = private.Of(t.index).Supposing(&events.Index{Parameters: []events.Parameter{{Name: "divisor", Value: string(events.NumberOf(divisor))}}})
	t.notes = append(t.notes, "The divisor that was taken over is rescaled, so that the simulation starts at the index's level.")
	return err
}
