package restate

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Move is one figure of one day, as two views give it.
type Move struct {
	Index         string
	Date          events.Date
	Measure       history.Measure
	Before, After decimal.NullDecimal // not valid where a view has no such figure
	Points        decimal.NullDecimal
	BasisPoints   decimal.NullDecimal
}

func newMove(index string, date events.Date, m history.Measure, before, after decimal.NullDecimal) Move {
	move := Move{Index: index, Date: date, Measure: m, Before: before, After: after, BasisPoints: display.BasisPoints(before, after)}
	if before.Valid && after.Valid {
		move.Points = num.Some(after.Decimal.Sub(before.Decimal))
	}
	return move
}

// An Effect is what some events do to one index.
type Effect struct {
	Index string
	Moves []Move        // of the days that it had before, in date order
	Added []history.Day // the days that it did not have

	Failure *engine.IncalculableError // why its days now end early, if they do
	Breaks  bool                      // whether the failure takes away a day that it had
}

// Effects returns what the events that a later view has do to each index, leaving out those to which
// they do nothing.
func Effects(ctx context.Context, v, later *history.View) ([]Effect, error) {
	if err := later.Follows(v.Snapshot); err != nil {
		return nil, err
	}
	if err := v.Calculate(ctx, v.Market().Indices()...); err != nil {
		return nil, err
	}
	later.Inherit(v)
	if err := later.Calculate(ctx, later.Market().Indices()...); err != nil {
		return nil, err
	}
	var effects []Effect
	for _, x := range later.Market().Indices() {
		e, err := effectOn(ctx, x.ID, v, later)
		if err != nil {
			return nil, err
		}
		if len(e.Moves)+len(e.Added) > 0 || e.Failure != nil {
			effects = append(effects, e)
		}
	}
	return effects, nil
}

// UpgradeEffect returns what the latest edition of the calculation would do to an index.
func UpgradeEffect(ctx context.Context, v *history.View, index string) (Effect, error) {
	before, err := closesFrom(ctx, v, index, 0)
	if err != nil {
		return Effect{}, err
	}
	after, err := closesFrom(ctx, v.Upgraded(), index, 0)
	if err != nil {
		return Effect{}, err
	}
	return effectOf(index, before, after), nil
}

// effectOn compares an index in two views, over the days on which they can differ.
func effectOn(ctx context.Context, index string, earlier, later *history.View) (Effect, error) {
	from := min(later.Reach(earlier.Position()), earlier.LastDay()+1, later.LastDay()+1)
	before, err := closesFrom(ctx, earlier, index, from)
	if err != nil {
		return Effect{}, err
	}
	later.Inherit(earlier)
	after, err := closesFrom(ctx, later, index, from)
	if err != nil {
		return Effect{}, err
	}
	return effectOf(index, before, after), nil
}

func closesFrom(ctx context.Context, v *history.View, index string, from events.Date) (*history.History, error) {
	if x, err := v.Market().Index(index); err == nil {
		return v.History(ctx, x, from, marketdata.EndOfTime)
	}
	return &history.History{}, nil // it is not defined there
}

func effectOf(index string, before, after *history.History) Effect {
	e := Effect{Index: index, Failure: after.Failure}
	if n := len(before.Days); n > 0 && after.Failure != nil {
		e.Breaks = after.Failure.Date <= before.Days[n-1].Date
	}
	rest := after.Days
	for _, was := range before.Days {
		for len(rest) > 0 && rest[0].Date < was.Date {
			e.Added, rest = append(e.Added, rest[0]), rest[1:]
		}
		var now history.Day
		if len(rest) > 0 && rest[0].Date == was.Date {
			now, rest = rest[0], rest[1:]
		}
		for _, m := range history.PublishedMeasures {
			if !num.Same(was.Figure(m), now.Figure(m)) {
				e.Moves = append(e.Moves, newMove(index, was.Date, m, was.Figure(m), now.Figure(m)))
			}
		}
	}
	e.Added = slices.Concat(e.Added, rest)
	return e
}
