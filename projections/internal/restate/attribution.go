package restate

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A step is one write with what it moved in one index.
type step struct {
	marketdata.Write
	moves []Move
}

// steps replays an index after each of some writes in turn, starting from a position. Writes that are
// left out must not be able to move the days of interest. The moves of a figure thus add up to its
// whole change.
func steps(ctx context.Context, v *history.View, index string, writes []marketdata.Write) ([]step, error) {
	var steps []step
	var before *history.View
	for _, w := range writes {
		if before == nil || before.Position() != w.First-1 {
			next, err := v.At(ctx, w.First-1)
			if err != nil {
				return nil, err
			}
			if before != nil {
				next.Inherit(before)
			}
			before = next
		}
		after, err := v.At(ctx, w.Last)
		if err != nil {
			return nil, err
		}
		e, err := effectOn(ctx, index, before, after)
		if err != nil {
			return nil, err
		}
		for _, d := range e.Added {
			for _, m := range history.PublishedMeasures {
				if d.Figure(m).Valid {
					e.Moves = append(e.Moves, newMove(index, d.Date, m, history.Day{}.Figure(m), d.Figure(m)))
				}
			}
		}
		if len(e.Moves) > 0 {
			steps = append(steps, step{w, e.Moves})
		}
		before = after
	}
	return steps, nil
}

// causeIn says which of a write's events can have moved a day. The position is the first one's.
func causeIn(v *history.View, w marketdata.Write, day events.Date, concerns func(events.Event) bool) marketdata.Cause {
	const most = 4
	var cause marketdata.Cause
	var texts []string
	name := func(position int64, text string) {
		if texts = append(texts, text); cause.Position == 0 {
			cause.Position = position
		}
	}
	for _, r := range v.Records(w.First, w.Last) {
		if (r.Event.Day() <= day || marketdata.DefinesMeasures(r.Event)) && r.Event.Type().BearsOnFigures() && concerns(r.Event) {
			name(r.Position, marketdata.Summary(r.Event))
		}
	}
	if len(texts) > most {
		texts = append(texts[:most], fmt.Sprintf("%d more events", len(texts)-most))
	}
	for _, of := range []events.Type{events.TypeTrade, events.TypeOrder, events.TypePrice} {
		var count int64
		var one *store.Header
		for _, h := range w.Headers {
			if h.Type != of {
				continue
			}
			if count += h.Count; h.Date <= day { // the whole write is counted, so that it reads the same on every day
				one = h
			}
		}
		if one != nil {
			name(one.First, strings.TrimSuffix(fmt.Sprintf("%s from %s", display.Counted(int(count), string(of)), one.Source), " from "))
		}
	}
	if len(texts) == 0 { // later data carried the series through a day that has none
		name(w.First, "the data of a later day")
	}
	cause.Text = strings.Join(texts, "; ")
	return cause
}

// concerns returns whether an event can have to do with an index. One that names another index cannot,
// nor one about a security whose price the index never needs, unless it is the security's listing:
// a preferred share may leave with its issuer's ordinary one.
func concerns(v *history.View, index string) func(events.Event) bool {
	followed := map[*aggregate.Security]bool{}
	if x, err := v.Market().Index(index); err == nil {
		for _, number := range engine.NewRun(v.Snapshot, x, false).Followed() {
			s := v.Market().Securities()[number]
			for _, listing := range append([]*aggregate.Security{s}, s.Abroad()...) {
				followed[listing] = true
			}
		}
	}
	known := map[events.Event]bool{}
	return func(e events.Event) bool {
		if _, ok := known[e]; !ok {
			lists := private.Of(v.Market()).MovesSymbols(e) || e.Type() == events.TypeBasket
			known[e] = !slices.ContainsFunc(events.Describe(e), func(f events.Field) bool {
				if f.Name == "symbol" && !lists {
					s, err := v.Market().SecurityOn(f.Value, e.Day())
					return err == nil && !followed[s]
				}
				return (f.Name == "index" || f.Name == "id") && f.Value != index
			})
		}
		return known[e]
	}
}
