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
		writes := later.writes(earlier.Position())
		reaching := slices.DeleteFunc(slices.Clone(writes), func(w write) bool { return w.earliest > effect.Moves[n-1].Date })
		differences, err = later.attribute(ctx, index, effect.Moves, reaching)
		// A day that left the series can be brought back by the data of a later one.
		if err == nil && len(reaching) < len(writes) && slices.ContainsFunc(differences, Difference.interrupted) {
			differences, err = later.attribute(ctx, index, effect.Moves, writes)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, d := range effect.Added {
		differences = append(differences, Difference{Move: newMove(index, d.Date, Level, Day{}.Figure(Level), some(d.Level))})
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return cmp.Compare(a.Date, b.Date) })
	return differences, nil
}

func (v *View) attribute(ctx context.Context, index string, moves []Move, writes []write) ([]Difference, error) {
	steps, err := v.steps(ctx, index, joinFeeds(writes))
	parts, differences := v.partsOf(index, steps), make([]Difference, len(moves))
	for i, move := range moves {
		differences[i] = Difference{move, parts[figureKey{move.Date, move.Measure}]}
		// A figure that comes back is measured from where it was last seen, so that the parts still add up.
		last := move.Before
		for j, part := range differences[i].Parts {
			if part.After.Valid {
				differences[i].Parts[j].Move, last = newMove(index, move.Date, move.Measure, last, part.After), part.After
			}
		}
	}
	return differences, err
}

func (d Difference) interrupted() bool {
	return d.After.Valid && slices.ContainsFunc(d.Parts, func(p Part) bool { return !p.After.Valid })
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
