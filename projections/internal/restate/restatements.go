package restate

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Restatement is a published figure that the log no longer gives. The move is from the one to the other.
type Restatement struct {
	Move
	Causes   []marketdata.Cause
	Progress Progress
	Deadline events.Date // the business day after the affected one (KASE Art. 16.1)
	Article  string      // under which the index is restated, if its rulebook has one

	since int64 // the position from which the published figure dates
}

// A Progress says how far a restatement has got.
type Progress string

// The stages of a restatement.
const (
	Due        Progress = "due"
	Overdue    Progress = "overdue"    // the ledger has data from after the deadline
	Immaterial Progress = "immaterial" // no more than restate_above_bp
	Done       Progress = "restated"   // a later publication replaced the figure
)

// Open reports whether a restatement still has to be published.
func (p Progress) Open() bool { return p == Due || p == Overdue }

// A Query says which restatements are wanted. What is zero does not narrow it.
type Query struct {
	Indices []string
	Stages  []Progress
	From    events.Date
}

// Restatements returns the published figures that the log no longer gives, with their causes.
func Restatements(ctx context.Context, v *history.View, q Query) ([]Restatement, error) {
	indices, err := v.Indices(q.Indices)
	if err == nil {
		err = v.Calculate(ctx, indices...)
	}
	if err != nil {
		return nil, err
	}
	var all []Restatement
	for _, x := range indices {
		stale, err := Stale(ctx, v, x, q, v.Today())
		if err == nil {
			err = findCauses(ctx, v, x, stale)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, stale...)
	}
	return all, nil
}

// Stale returns an index's restatements as of a day, without their causes. Unless those that are done are
// wanted, it reads only the days that still differ.
func Stale(ctx context.Context, v *history.View, x *aggregate.Index, q Query, today events.Date) ([]Restatement, error) {
	periods := []period{{q.From, marketdata.EndOfTime}}
	if len(q.Stages) > 0 && !slices.Contains(q.Stages, Done) {
		unsettled, err := v.Unsettled(ctx, x)
		if err != nil {
			return nil, err
		}
		periods = periodsOf(unsettled.Changed)
	}
	var stale []Restatement
	for _, p := range periods {
		published, err := v.Published(ctx, x, max(p.from, q.From), p.through)
		if err != nil {
			return nil, err
		}
		if len(published) == 0 {
			continue
		}
		h, err := v.History(ctx, x, published[0].Event.Date, p.through)
		if err != nil {
			return nil, err
		}
		for _, date := range published.Dates() {
			if editions := published.On(date); v.Comparable(x, h, editions) {
				now, _ := h.On(date)
				stale = append(stale, staleOn(v, x, editions, now, today)...)
			}
		}
	}
	return slices.DeleteFunc(stale, func(r Restatement) bool { return len(q.Stages) > 0 && !slices.Contains(q.Stages, r.Progress) }), nil
}

type period struct{ from, through events.Date }

// periodsOf joins dates that are near each other, so that they are read together.
func periodsOf(dates []events.Date) (periods []period) {
	const near = 31
	for _, date := range dates {
		if n := len(periods); n > 0 && date-periods[n-1].through <= near {
			periods[n-1].through = date
		} else {
			periods = append(periods, period{date, date})
		}
	}
	return periods
}

// staleOn holds each edition of one day against its figures now.
func staleOn(v *history.View, x *aggregate.Index, editions []marketdata.Publication, now history.Day, today events.Date) (stale []Restatement) {
	for i, edition := range editions {
		date := edition.Event.Date
		if edition.Event.Level == "" {
			continue // a withdrawal gave no figure
		}
		for _, m := range history.Departures(edition.Event, now) {
			r := Restatement{
				Move:     newMove(x.ID, date, m, history.AsDay(x, edition.Event).Figure(m), now.Figure(m)),
				Deadline: v.TradingDay(date, 1), Article: private.Of(x).Rulebook(date).Watch.Restatement,
				since: cmp.Or(edition.Event.Basis, edition.Position),
			}
			if i < len(editions)-1 && num.Same(r.Before, history.AsDay(x, editions[i+1].Event).Figure(m)) {
				continue // the next edition has the same figure, and speaks for it
			}
			r.Progress = progressOf(r, x.Rules(date), i < len(editions)-1, today)
			stale = append(stale, r)
		}
	}
	return stale
}

func progressOf(r Restatement, rules *aggregate.Rules, replaced bool, today events.Date) Progress {
	switch {
	case replaced:
		return Done
	case rules.RestateAboveBP != "" && r.BasisPoints.Valid &&
		r.Points.Decimal.Abs().Shift(4).LessThanOrEqual(rules.RestateAboveBP.Decimal().Mul(r.Before.Decimal.Abs())):
		return Immaterial
	case today > r.Deadline:
		return Overdue
	}
	return Due
}

// findCauses replays the writes that reached back to a day that had been published by then.
func findCauses(ctx context.Context, v *history.View, x *aggregate.Index, stale []Restatement) error {
	if len(stale) == 0 {
		return nil
	}
	first := slices.MinFunc(stale, func(a, b Restatement) int { return cmp.Compare(a.since, b.since) }).since
	writes, err := v.Writes(ctx, first, func(position int64, earliest events.Date) bool {
		later := stale[sort.Search(len(stale), func(i int) bool { return stale[i].Date >= earliest }):]
		return slices.ContainsFunc(later, func(r Restatement) bool { return position > r.since })
	})
	if err != nil {
		return err
	}
	steps, err := steps(ctx, v, x.ID, marketdata.JoinFeeds(writes))
	if err != nil {
		return err
	}
	parts := partsOf(v, steps)
	for i := range stale {
		r := &stale[i]
		for _, part := range parts[figureKey{r.Date, r.Measure}] {
			// The data that first gave an imported publication its day is no cause, but data that brings a day back is.
			if part.Cause.Position > r.since && (part.Before.Valid || !r.Before.Valid || len(r.Causes) > 0) {
				r.Causes = append(r.Causes, part.Cause)
			}
		}
		if len(r.Causes) == 0 {
			r.Causes = []marketdata.Cause{{Text: "published before the ledger took over, or by another version of it"}}
		}
	}
	return nil
}
