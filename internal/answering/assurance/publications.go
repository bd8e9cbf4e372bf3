package assurance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections"
)

type publication = aggregate.Entry[*events.Publication]

// editionsOf returns each day's publications, first to latest. One from before the ledger took over is
// the first, whenever it was imported.
func editionsOf(x *aggregate.Index) map[events.Date][]publication {
	editions := map[events.Date][]publication{}
	for _, p := range x.Publications {
		if day := p.Event.Date; p.Event.Basis == 0 {
			editions[day] = slices.Insert(editions[day], 0, p)
		} else {
			editions[day] = append(editions[day], p)
		}
	}
	return editions
}

func figureOf(e *events.Publication, m projections.Measure) decimal.NullDecimal {
	n := map[projections.Measure]events.Number{
		projections.Level: e.Level, projections.TotalReturn: e.TotalReturn, projections.NetReturn: e.NetReturn, projections.Yield: e.Yield,
	}[m]
	return decimal.NullDecimal{Decimal: n.Decimal(), Valid: n != ""}
}

func same(a, b decimal.NullDecimal) bool { return a.Valid == b.Valid && a.Decimal.Equal(b.Decimal) }

// movesBetween returns the figures in which an edition departs from the one before.
func movesBetween(earlier, later *events.Publication) []projections.Move {
	var moves []projections.Move
	for _, m := range []projections.Measure{projections.Level, projections.TotalReturn, projections.NetReturn, projections.Yield} {
		move := projections.Move{Index: later.Index, Date: later.Date, Measure: m, Before: figureOf(earlier, m), After: figureOf(later, m)}
		if !move.Before.Valid || same(move.Before, move.After) {
			continue
		}
		if before := move.Before.Decimal; move.After.Valid && !before.IsZero() {
			move.Points = decimal.NewNullDecimal(move.After.Decimal.Sub(before))
			move.BasisPoints = decimal.NewNullDecimal(num.Quotient(move.Points.Decimal.Shift(4), before.Abs(), 2))
		}
		moves = append(moves, move)
	}
	return moves
}

// publishedByHand returns the publications that were not routine, one for each index in a write: those
// that took a reason, and figures that were imported once the ledger was publishing its own.
func (r *Record) publishedByHand(live int64) []Intervention {
	var all []Intervention
	for _, x := range r.market.Indices() {
		var own []Intervention
		for _, editions := range editionsOf(x) {
			for n, p := range editions {
				if imported := p.Event.Basis == 0; imported && p.Position > live || !imported && p.Event.Reason != "" {
					own = append(own, r.publicationOf(p, editions[:n]))
				}
			}
		}
		slices.SortFunc(own, func(a, b Intervention) int {
			return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Position, b.Position))
		})
		for _, i := range own {
			if last := len(all) - 1; last >= 0 && r.continues(all[last], i) {
				all[last].join(i)
				all[last].What = fmt.Sprintf("%s of %s for %d days from %s", acts[i.Kind], x.ID, all[last].events, all[last].Effective)
			} else {
				all = append(all, i)
			}
		}
	}
	return all
}

func (r *Record) publicationOf(p publication, earlier []publication) Intervention {
	e := p.Event
	i := Intervention{Provenance: r.view.Provenance(p.Position), Authors: r.AuthorsOf(p.Position), Effective: e.Date, Indices: []string{e.Index}, events: 1}
	switch i.Reason, i.Decided = e.Reason, dayOf(i.Recorded); {
	case e.Basis == 0:
		i.Kind = Imported
	case len(earlier) == 0:
		i.Kind = Override
	case e.Level == "":
		i.Kind = Withdrawal
	default:
		i.Kind = Restatement
	}
	if len(earlier) > 0 {
		i.Moves = movesBetween(earlier[len(earlier)-1].Event, e)
	}
	i.What = fmt.Sprintf("%s of %s for %s", acts[i.Kind], e.Index, e.Date)
	return i
}

// acts has the words for each kind of publication.
var acts = map[string]string{
	Imported: "import of a published figure", Override: "publication without market data", Withdrawal: "withdrawal", Restatement: "restatement",
}

// A Restated is a published figure that the log no longer gives, with when it was put right.
type Restated struct {
	projections.Restatement
	On events.Date // zero until it is
}

// Late reports whether it was put right after its deadline.
func (r Restated) Late() bool { return r.On > r.Deadline }

// Restatements returns those of a period's days, and those that were published in it.
func (r *Record) Restatements(ctx context.Context, p Period) ([]Restated, error) {
	stale, err := r.view.Restatements(ctx)
	if err != nil {
		return nil, err
	}
	editions := map[string]map[events.Date][]publication{}
	for _, x := range r.market.Indices() {
		editions[x.ID] = editionsOf(x)
	}
	var list []Restated
	for _, s := range stale {
		restated, day := Restated{Restatement: s}, editions[s.Index][s.Date]
		for n := 1; n < len(day) && s.Progress == projections.Done && restated.On == 0; n++ {
			if same(figureOf(day[n-1].Event, s.Measure), s.Before) && !same(figureOf(day[n].Event, s.Measure), s.Before) {
				restated.On = dayOf(r.view.Provenance(day[n].Position).Recorded)
			}
		}
		if p.Has(s.Date) || p.Has(restated.On) {
			list = append(list, restated)
		}
	}
	return list, nil
}

// A Timing says when one day of an index was first published.
type Timing struct {
	Index     string
	Date      events.Date
	Status    Timeliness
	Published time.Time // by the ledger, in market time
	DaysAfter int64     // calendar days from the day to that
}

// A Timeliness is how soon a day was published.
type Timeliness string

// The degrees of timeliness.
const (
	SameDay     Timeliness = "on the day"
	NextDay     Timeliness = "by the next trading day"
	Later       Timeliness = "after the next trading day"
	Unpublished Timeliness = "not published"
	Inherited   Timeliness = "before the ledger took over"
)

// Timings returns that of each of an index's days in a period, and with a
// [*projections.IncalculableError], that of the days before the failure.
func (r *Record) Timings(ctx context.Context, index string, p Period) ([]Timing, error) {
	x, err := r.market.Index(index)
	if err != nil {
		return nil, err
	}
	series, err := r.view.Series(ctx, projections.SeriesQuery{Index: x.ID, From: p.From, To: p.To})
	if failure, ok := errors.AsType[*projections.IncalculableError](err); ok && failure.Date > p.From {
		series, _ = r.view.Series(ctx, projections.SeriesQuery{Index: x.ID, From: p.From, To: failure.Date - 1}) // the days before the failure
	}
	editions := editionsOf(x)
	var list []Timing
	for _, d := range series.Days {
		t := Timing{Index: x.ID, Date: d.Date, Status: Unpublished}
		if day := editions[d.Date]; len(day) > 0 && day[0].Event.Basis == 0 {
			t.Status = Inherited
		} else if len(day) > 0 {
			t.Published = r.view.Provenance(day[0].Position).Recorded
			t.Status, t.DaysAfter = r.timeliness(d.Date, dayOf(t.Published)), int64(dayOf(t.Published)-d.Date)
		}
		list = append(list, t)
	}
	return list, err
}

func (r *Record) timeliness(day, published events.Date) Timeliness {
	switch {
	case published <= day:
		return SameDay
	case published <= r.view.TradingDay(day, 1):
		return NextDay
	}
	return Later
}
