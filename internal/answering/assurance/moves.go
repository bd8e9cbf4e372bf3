package assurance

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// findMoves replays the indices before and after each write that reaches back to a calculated day.
func (r *Record) findMoves(ctx context.Context, all []Intervention) error {
	writes := map[int64][]*Intervention{}
	for n, i := range all {
		if write := r.writeOf(i.Position); i.mayMove() && i.Effective <= r.view.LastDay() {
			writes[write] = append(writes[write], &all[n])
		}
	}
	for write, together := range writes {
		before, err := r.view.At(ctx, write-1)
		if err != nil {
			return err
		}
		if together = slices.DeleteFunc(together, func(i *Intervention) bool { return i.Effective > before.LastDay() }); len(together) == 0 {
			continue
		}
		after, err := r.view.At(ctx, write)
		if err != nil {
			return err
		}
		effects, err := before.Effects(ctx, after)
		if err != nil {
			return err
		}
		share(ctx, after, effects, together)
	}
	return nil
}

func (i Intervention) mayMove() bool {
	if i.Type == events.TypeDecision {
		return slices.Contains([]events.DecisionKind{events.Suspend, events.Resume, events.Terminate}, events.DecisionKind(i.Kind))
	}
	return i.Type.BearsOnFigures()
}

// share gives each index's moves to those of a write's interventions that can have made them.
func share(ctx context.Context, view *projections.View, effects []projections.Effect, together []*Intervention) {
	moved := map[*Intervention][]string{}
	for _, e := range effects {
		if len(e.Moves) == 0 {
			continue
		}
		candidates := slices.DeleteFunc(slices.Clone(together), func(i *Intervention) bool { return !i.mayConcern(e.Index) })
		for _, i := range aboutMembers(ctx, view, e.Index, candidates) {
			i.Moves, moved[i] = append(i.Moves, e.Moves...), append(moved[i], e.Index)
		}
	}
	for i, indices := range moved {
		if len(i.Indices) == 0 {
			i.Indices = indices
		}
	}
}

// aboutMembers leaves out the interventions about a security that was not in an index on their day, as
// when one decision excludes a share's trade and a bond's. If that would leave none, it keeps them all.
func aboutMembers(ctx context.Context, view *projections.View, index string, list []*Intervention) []*Intervention {
	if !slices.ContainsFunc(list, func(i *Intervention) bool { return i.symbol != list[0].symbol }) {
		return list
	}
	members := map[events.Date][]projections.Constituent{}
	kept := slices.DeleteFunc(slices.Clone(list), func(i *Intervention) bool {
		if i.symbol == "" {
			return false
		}
		if _, known := members[i.Effective]; !known {
			c, _ := view.Constituents(ctx, index, i.Effective, false) // an index without a close that day had no members
			members[i.Effective] = c.Members
		}
		return !slices.ContainsFunc(members[i.Effective], func(m projections.Constituent) bool { return m.Symbol == i.symbol })
	})
	if len(kept) == 0 {
		return list
	}
	return kept
}
