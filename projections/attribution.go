package projections

import (
	"context"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// A write is what the ledger learnt at once, and so the smallest thing that a figure can be blamed on.
type write struct {
	first, last int64
	headers     []*store.Header // those that can bear on a figure
	earliest    events.Date     // no figure of an earlier day can depend on them
}

// writes returns those after a position that can bear on a figure.
func (v *View) writes(after int64) []write {
	var writes []write
	for _, h := range v.headers[sort.Search(len(v.headers), func(i int) bool { return v.headers[i].First > after }):] {
		if !h.Type.BearsOnFigures() || !v.has(h) {
			continue
		}
		if len(writes) == 0 || writes[len(writes)-1].first != h.Write {
			writes = append(writes, write{first: h.Write, earliest: endOfTime})
		}
		w := &writes[len(writes)-1]
		w.last, w.headers, w.earliest = h.Last(), append(w.headers, h), min(w.earliest, h.Date)
	}
	for _, r := range v.records[sort.Search(len(v.records), func(i int) bool { return v.records[i].Position > after }):] {
		if definesMeasures(r.Event) {
			writes[sort.Search(len(writes), func(i int) bool { return writes[i].last >= r.Position })].earliest = 0
		}
	}
	return writes
}

// definesMeasures reports whether an event can give an index a net return, or take it away. That holds
// for all its days, whatever the event's date.
func definesMeasures(event events.Event) bool {
	switch e := event.(type) {
	case *events.Index:
		return slices.ContainsFunc(e.Parameters, func(p events.Parameter) bool { return p.Name == "withholding" && p.Value != "0" })
	case *events.Correction:
		return e.Of == events.TypeIndex
	}
	return false
}

// A step is one write with what it moved in one index.
type step struct {
	write
	moves []Move
}

// steps replays an index after each of some writes in turn, starting from a position. Writes that are
// left out must not be able to move the days of interest. The moves of a figure thus add up to its
// whole change.
func (v *View) steps(ctx context.Context, index string, writes []write) ([]step, error) {
	var steps []step
	var before *history
	for i, w := range writes {
		var err error
		if i == 0 || writes[i-1].last != w.first-1 {
			if before, err = v.historyAt(ctx, index, w.first-1); err != nil {
				return nil, err
			}
		}
		after, err := v.historyAt(ctx, index, w.last)
		if err != nil {
			return nil, err
		}
		e := effectOf(index, before, after)
		for _, d := range e.Added {
			for _, m := range allMeasures {
				if d.Figure(m).Valid {
					e.Moves = append(e.Moves, newMove(index, d.Date, m, Day{}.Figure(m), d.Figure(m)))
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

func (v *View) historyAt(ctx context.Context, index string, position int64) (*history, error) {
	then, err := v.At(ctx, position)
	if err != nil {
		return nil, err
	}
	if x, err := then.market.Index(index); err == nil {
		return then.history(ctx, x)
	}
	return &history{}, nil // it was not defined yet
}

// joinFeeds makes one write of each run that brought nothing but daily data from one source. A live
// feed writes many times a second, and is one cause.
func joinFeeds(writes []write) []write {
	var joined []write
	for _, w := range writes {
		if n := len(joined); n > 0 && joined[n-1].last == w.first-1 && joined[n-1].feeds(w) {
			j := &joined[n-1]
			j.last, j.headers, j.earliest = w.last, append(j.headers, w.headers...), min(j.earliest, w.earliest)
		} else {
			joined = append(joined, w)
		}
	}
	return joined
}

func (w write) feeds(next write) bool {
	first := w.headers[0]
	other := func(h *store.Header) bool {
		return !h.Type.Daily() || h.Actor != first.Actor || h.Source != first.Source || h.SourceHash != first.SourceHash
	}
	return !other(first) && !other(w.headers[len(w.headers)-1]) && !slices.ContainsFunc(next.headers, other)
}

// blame says which of a write's events can have moved a day. The position is the first one's.
func (v *View) blame(w write, day events.Date, concerns func(events.Event) bool) Cause {
	const most = 4
	var cause Cause
	var texts []string
	name := func(position int64, text string) {
		if texts = append(texts, text); cause.Position == 0 {
			cause.Position = position
		}
	}
	first := sort.Search(len(v.records), func(i int) bool { return v.records[i].Position >= w.first })
	for _, r := range v.records[first:] {
		if r.Position > w.last {
			break
		}
		if (r.Event.Day() <= day || definesMeasures(r.Event)) && r.Event.Type().BearsOnFigures() && concerns(r.Event) {
			name(r.Position, Summary(r.Event))
		}
	}
	if len(texts) > most {
		texts = append(texts[:most], fmt.Sprintf("%d more events", len(texts)-most))
	}
	for _, of := range []events.Type{events.TypeTrade, events.TypeOrder, events.TypePrice} {
		var count int64
		var one *store.Header
		for _, h := range w.headers {
			if h.Type != of {
				continue
			}
			if count += h.Count; h.Date <= day { // the whole write is counted, so that it reads the same on every day
				one = h
			}
		}
		if one != nil {
			name(one.First, strings.TrimSuffix(fmt.Sprintf("%s from %s", counted(int(count), string(of)), one.Source), " from "))
		}
	}
	if len(texts) == 0 { // later data carried the series through a day that has none
		name(w.first, "the data of a later day")
	}
	cause.Text = strings.Join(texts, "; ")
	return cause
}

// concerns returns whether an event can have to do with an index. One that names another index cannot,
// nor one about a security whose price the index never needs, unless it is the security's listing:
// a preferred share may leave with its issuer's ordinary one.
func (v *View) concerns(index string) func(events.Event) bool {
	followed := map[*aggregate.Security]bool{}
	if x, err := v.market.Index(index); err == nil {
		for _, number := range v.newRun(x, false).followed {
			s := v.market.Securities()[number]
			for _, listing := range append([]*aggregate.Security{s}, s.Abroad()...) {
				followed[listing] = true
			}
		}
	}
	known := map[events.Event]bool{}
	return func(e events.Event) bool {
		if _, ok := known[e]; !ok {
			action, _ := e.(*events.Action)
			lists := e.Type() == events.TypeSecurity || e.Type() == events.TypeBasket || action != nil && action.Kind == events.Remove
			known[e] = !slices.ContainsFunc(events.Describe(e), func(f events.Field) bool {
				if f.Name == "symbol" && !lists {
					s, err := v.market.Security(f.Value)
					return err == nil && !followed[s]
				}
				return (f.Name == "index" || f.Name == "id") && f.Value != index
			})
		}
		return known[e]
	}
}

// counted gives "1 trade" and "2 trades".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
