package restate

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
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
func Effects(ctx context.Context, v *history.View, later *history.View) ([]Effect, error) {
	if err := later.Follows(v.Snapshot); err != nil {
		return nil, err
	}
	var before, after []*history.History
	replayBefore := func() (err error) {
		before, err = v.Histories(ctx, v.Market().Indices()...)
		return err
	}
	var group errgroup.Group
	if from := later.DepartsFrom(v.Snapshot); from >= v.LastDay() {
		// The later view can go on from this one's histories, so wait for them.
		if err := replayBefore(); err != nil {
			return nil, err
		}
		later.Inherit(v)
	} else {
		group.Go(replayBefore)
	}
	group.Go(func() (err error) {
		after, err = later.Histories(ctx, later.Market().Indices()...)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}

	var effects []Effect
	for i, x := range later.Market().Indices() {
		was := &history.History{}
		for j, old := range v.Market().Indices() {
			if old.ID == x.ID {
				was = before[j]
			}
		}
		if e := effectOf(x.ID, was, after[i]); len(e.Moves)+len(e.Added) > 0 || e.Failure != nil {
			effects = append(effects, e)
		}
	}
	return effects, nil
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
