package restate

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/question"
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
	Cause marketdata.Cause
}

// Diff returns where an index differs between two positions of the log, and why.
func Diff(ctx context.Context, v *history.View, index string, from, to int64) ([]Difference, error) {
	if from > to {
		return nil, question.Invalid("position %d is after %d; give the earlier first", from, to)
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
	effect, err := effectOn(ctx, index, earlier, later)
	if err != nil {
		return nil, err
	}
	var differences []Difference
	if n := len(effect.Moves); n > 0 {
		differences, err = attribute(ctx, later, effect, earlier.Position(), effect.Moves[n-1].Date)
		// A day that left the series can be brought back by the data of a later one.
		if err == nil && slices.ContainsFunc(differences, Difference.interrupted) {
			differences, err = attribute(ctx, later, effect, earlier.Position(), marketdata.EndOfTime-1)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, d := range effect.Added {
		differences = append(differences, Difference{Move: newMove(index, d.Date, history.Level, history.Day{}.Figure(history.Level), num.Some(d.Level))})
	}
	slices.SortStableFunc(differences, func(a, b Difference) int { return cmp.Compare(a.Date, b.Date) })
	return differences, nil
}

// attribute shares an effect out among the writes after a position that reach back as far as a day.
func attribute(ctx context.Context, v *history.View, effect Effect, after int64, day events.Date) ([]Difference, error) {
	index, moves := effect.Index, effect.Moves
	writes, err := v.Writes(ctx, after, func(_ int64, earliest events.Date) bool { return earliest <= day })
	if err != nil {
		return nil, err
	}
	steps, err := steps(ctx, v, index, marketdata.JoinFeeds(writes))
	parts, differences := partsOf(v, steps), make([]Difference, len(moves))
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
	measure history.Measure
}

func partsOf(v *history.View, steps []step) map[figureKey][]Part {
	parts := map[figureKey][]Part{}
	for _, s := range steps {
		for _, move := range s.moves {
			key := figureKey{move.Date, move.Measure}
			parts[key] = append(parts[key], Part{move, causeIn(v, s, move.Date)})
		}
	}
	return parts
}
