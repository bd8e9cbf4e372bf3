package projections

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Difference is a figure that two positions of the log give differently.
type Difference struct {
	Move
	// Parts are the steps from the one figure to the other, in the order of the log. Their points add
	// up to the whole. A day that only the later position has is new, and has none.
	Parts []Part
}

// A Part is what one write did to a figure.
type Part struct {
	Move
	Cause Cause
}

// Diff returns where an index differs between two positions of the log, and why.
func (v *View) Diff(ctx context.Context, index string, from, to int64) ([]Difference, error) {
	if from > to {
		return nil, invalid("position %d is after %d; give the earlier first", from, to)
	}
	earlier, err := v.At(ctx, from)
	if err != nil {
		return nil, err
	}
	later, err := v.At(ctx, to)
	if err != nil {
		return nil, err
	}
	if _, err := later.Index(index); err != nil {
		return nil, err
	}
	before, err := earlier.historyAt(ctx, index, earlier.Position())
	if err != nil {
		return nil, err
	}
	after, err := later.historyAt(ctx, index, later.Position())
	if err != nil {
		return nil, err
	}
	effect := effectOf(index, before, after)
	var differences []Difference
	if n := len(effect.Moves); n > 0 {
		writes := slices.DeleteFunc(later.writes(earlier.Position()), func(w write) bool { return w.earliest > effect.Moves[n-1].Date })
		steps, err := later.steps(ctx, index, joinFeeds(writes))
		if err != nil {
			return nil, err
		}
		parts := later.partsOf(index, steps)
		for _, move := range effect.Moves {
			differences = append(differences, Difference{move, parts[figureKey{move.Date, move.Measure}]})
		}
	}
	for _, d := range effect.Added {
		differences = append(differences, Difference{Move: newMove(index, d.Date, Level, Day{}.Figure(Level), some(d.Level))})
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return cmp.Compare(a.Date, b.Date) })
	return differences, nil
}

type figureKey struct {
	date    events.Date
	measure Measure
}

func (v *View) partsOf(index string, steps []step) map[figureKey][]Part {
	parts, concerns := map[figureKey][]Part{}, v.concerns(index)
	for _, s := range steps {
		for _, move := range s.moves {
			key := figureKey{move.Date, move.Measure}
			parts[key] = append(parts[key], Part{move, v.blame(s.write, move.Date, concerns)})
		}
	}
	return parts
}
