package projections

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/events"
)

// A Move is one figure of one day, as two views give it.
type Move struct {
	Index         string
	Date          events.Date
	Measure       Measure
	Before, After decimal.NullDecimal // not valid where a view has no such figure
	Points        decimal.NullDecimal
	BasisPoints   decimal.NullDecimal
}

func newMove(index string, date events.Date, m Measure, before, after decimal.NullDecimal) Move {
	move := Move{Index: index, Date: date, Measure: m, Before: before, After: after, BasisPoints: basisPoints(before, after)}
	if before.Valid && after.Valid {
		move.Points = some(after.Decimal.Sub(before.Decimal))
	}
	return move
}

// An Effect is what some events do to one index.
type Effect struct {
	Index string
	Moves []Move // of the days that it had before, in date order
	Added []Day  // the days that it did not have

	Failure *IncalculableError // why its days now end early, if they do
	Breaks  bool               // whether the failure takes away a day that it had
}

// Effects returns what the events that a later view has do to each index, leaving out those to which
// they do nothing.
func (v *View) Effects(ctx context.Context, later *View) ([]Effect, error) {
	var before, after []*history
	replayBefore := func() (err error) {
		before, err = v.histories(ctx, v.market.Indices()...)
		return err
	}
	var group errgroup.Group
	if from := later.departsFrom(v); from >= v.lastDay {
		// The later view can go on from this one's histories, so wait for them.
		if err := replayBefore(); err != nil {
			return nil, err
		}
		later.memo.inherit(v.memo, from)
	} else {
		group.Go(replayBefore)
	}
	group.Go(func() (err error) {
		after, err = later.histories(ctx, later.market.Indices()...)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}

	var effects []Effect
	for i, x := range later.market.Indices() {
		was := &history{}
		for j, old := range v.market.Indices() {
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

func effectOf(index string, before, after *history) Effect {
	e := Effect{Index: index, Failure: after.failure}
	if n := len(before.days); n > 0 && after.failure != nil {
		e.Breaks = after.failure.Date <= before.days[n-1].Date
	}
	rest := after.days
	for _, was := range before.days {
		for len(rest) > 0 && rest[0].Date < was.Date {
			e.Added, rest = append(e.Added, rest[0]), rest[1:]
		}
		var now Day
		if len(rest) > 0 && rest[0].Date == was.Date {
			now, rest = rest[0], rest[1:]
		}
		for _, m := range allMeasures {
			if !same(was.Figure(m), now.Figure(m)) {
				e.Moves = append(e.Moves, newMove(index, was.Date, m, was.Figure(m), now.Figure(m)))
			}
		}
	}
	e.Added = slices.Concat(e.Added, rest)
	return e
}
