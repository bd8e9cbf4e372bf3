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
	moves    []Move
	concerns map[int64]bool // by position, the events that can have to do with the index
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
			steps = append(steps, step{w, e.Moves, concernsOf(index, w, before, after)})
		}
		before = after
	}
	return steps, nil
}

// causeIn says which of a step's events can have moved a day. The position is the first one's.
func causeIn(v *history.View, w step, day events.Date) marketdata.Cause {
	const most = 4
	var cause marketdata.Cause
	var texts []string
	name := func(position int64, text string) {
		if texts = append(texts, text); cause.Position == 0 {
			cause.Position = position
		}
	}
	for _, r := range v.Records(w.First, w.Last) {
		if (r.Event.Day() <= day || marketdata.DefinesMeasures(r.Event)) && r.Event.Type().BearsOnFigures() && w.concerns[r.Position] {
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

// concernsOf returns whether each of a write's events can have to do with an index, as it was before or after.
func concernsOf(index string, w marketdata.Write, before, after *history.View) map[int64]bool {
	was, is := bearsOn(before, index), bearsOn(after, index)
	bears := map[int64]bool{}
	for _, r := range after.Records(w.First, w.Last) {
		bears[r.Position] = is(r.Event) || was(r.Event)
	}
	return bears
}

// bearsOn returns whether an event can have to do with an index. One that names another index cannot, nor one
// about a security whose price the index never needs, unless it is a rename, or the listing of a member's
// issuer: a preferred share may leave with its issuer's ordinary one.
func bearsOn(v *history.View, index string) func(events.Event) bool {
	market, followed, issuers := v.Market(), map[*aggregate.Security]bool{}, map[string]bool{}
	if x, err := market.Index(index); err == nil {
		for _, number := range engine.NewRun(v.Snapshot, x, false).Followed() {
			s := market.Securities()[number]
			for _, listing := range append([]*aggregate.Security{s}, s.Abroad()...) {
				followed[listing] = true
			}
			issuers[s.Listing(0).Issuer], issuers[s.Listing(marketdata.EndOfTime).Issuer] = true, true
		}
	}
	return func(e events.Event) bool {
		action, _ := e.(*events.Action)
		anySymbol := e.Type() == events.TypeBasket || action != nil && action.Kind == events.Rename
		return !slices.ContainsFunc(events.Describe(e), func(f events.Field) bool {
			if f.Name == "symbol" && !anySymbol {
				s, err := market.SecurityOn(f.Value, e.Day())
				return err != nil || !followed[s] && (!private.Of(market).MovesSymbols(e) || !issuers[s.Listing(e.Day()).Issuer])
			}
			return (f.Name == "index" || f.Name == "id") && f.Value != index
		})
	}
}
