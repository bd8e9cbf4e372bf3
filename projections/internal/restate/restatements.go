package restate

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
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

// Restatements returns every published figure of some indices, or of all, that the log no longer gives.
func Restatements(ctx context.Context, v *history.View, indices ...string) ([]Restatement, error) {
	found, err := v.Indices(indices)
	if err != nil {
		return nil, err
	}
	found = slices.DeleteFunc(slices.Clone(found), func(x *aggregate.Index) bool { return len(x.Publications) == 0 })
	histories, err := v.Histories(ctx, found...)
	if err != nil {
		return nil, err
	}
	var all []Restatement
	for i, x := range found {
		stale, since := Stale(v, x, histories[i], v.Today())
		if err := findCauses(ctx, v, x, stale, since); err != nil {
			return nil, err
		}
		all = append(all, stale...)
	}
	return all, nil
}

// Stale returns an index's restatements as of a day, without their causes, and for each the position
// from which its published figure dates.
func Stale(v *history.View, x *aggregate.Index, h *history.History, today events.Date) (stale []Restatement, since []int64) {
	first, _ := v.Span(x)
	for _, date := range v.PublishedDates(x) {
		editions := history.PublicationsOn(x, date)
		now, calculated := h.On(date)
		if !calculated && editions[len(editions)-1].Event.Basis == 0 && (date < first || date > v.LastDay() || h.Reaches(date) != nil) {
			continue // it is from before the ledger took over, which has nothing to set against it
		}
		rules := x.Rules(date)
		for i, edition := range editions {
			if edition.Event.Level == "" {
				continue // a withdrawal gave no figure
			}
			for _, m := range history.Departures(edition.Event, now) {
				r := Restatement{
					Move:     newMove(x.ID, date, m, history.AsDay(x, edition.Event).Figure(m), now.Figure(m)),
					Deadline: v.TradingDay(date, 1), Article: rulebook.Named(rules.Rulebook).Watch.Restatement,
				}
				if i < len(editions)-1 && num.Same(r.Before, history.AsDay(x, editions[i+1].Event).Figure(m)) {
					continue // the next edition has the same figure, and speaks for it
				}
				r.Progress = progressOf(r, rules, i < len(editions)-1, today)
				stale, since = append(stale, r), append(since, cmp.Or(edition.Event.Basis, edition.Position))
			}
		}
	}
	return stale, since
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
func findCauses(ctx context.Context, v *history.View, x *aggregate.Index, stale []Restatement, since []int64) error {
	if len(stale) == 0 {
		return nil
	}
	writes := slices.DeleteFunc(v.Writes(slices.Min(since)), func(w marketdata.Write) bool {
		for i, r := range stale {
			if w.First > since[i] && w.Earliest <= r.Date {
				return false
			}
		}
		return true
	})
	steps, err := steps(ctx, v, x.ID, marketdata.JoinFeeds(writes))
	if err != nil {
		return err
	}
	parts := partsOf(v, x.ID, steps)
	for i := range stale {
		r := &stale[i]
		for _, part := range parts[figureKey{r.Date, r.Measure}] {
			if part.Cause.Position > since[i] && (part.Before.Valid || !r.Before.Valid) {
				r.Causes = append(r.Causes, part.Cause)
			}
		}
		if len(r.Causes) == 0 {
			r.Causes = []marketdata.Cause{{Text: "published before the ledger took over, or by another version of it"}}
		}
	}
	return nil
}
