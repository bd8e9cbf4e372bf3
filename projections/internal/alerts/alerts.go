package alerts

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// An Alert is something that a rulebook asks someone to act on, or data that looks wrong. Nothing
// acts on it by itself.
type Alert struct {
	Urgency Urgency
	Indices []string // none if it is about the market's data
	Kind    Kind
	Due     events.Date
	Message string
	Article string
	Days    []events.Date // those whose data it casts doubt on, in order
}

// An Urgency says how soon an alert needs someone.
type Urgency string

// The urgencies, the most pressing first.
const (
	AlertOverdue Urgency = "overdue"
	AlertDue     Urgency = "due"
	AlertCheck   Urgency = "check" // someone should look
	AlertComing  Urgency = "coming"
)

var urgencies = []Urgency{AlertOverdue, AlertDue, AlertCheck, AlertComing}

// In trading days:
const (
	recentDays      = 20  // how long a warning about data stays listed
	mostCheckedDays = 250 // of those that are published together
	comingDays      = 10  // how far ahead a deadline shows
)

// On returns the alerts of a day for some indices, or for all, the most urgent first. The zero day
// is the latest with data. A lasting condition is one alert, and what was dealt with is none.
func On(ctx context.Context, v *history.View, day events.Date, indices ...string) ([]Alert, error) {
	found, err := v.Indices(indices)
	if day = cmp.Or(day, v.LastDay()); err != nil || day == 0 {
		return nil, err
	}
	if err := v.Calculate(ctx, found...); err != nil {
		return nil, err
	}
	var monitors []*monitor
	var observers []*engine.Observer
	checks := newDataChecks(v, v.TradingDay(day, 1-recentDays), day)
	for _, x := range found {
		m := newMonitor(v, x, day, checks)
		if err := m.resume(ctx); err != nil {
			return nil, err
		}
		if monitors = append(monitors, m); m.Failure == nil {
			observers = append(observers, m.Observer)
		}
	}
	if err := engine.Replay(ctx, v.Snapshot, observers...); err != nil {
		return nil, err
	}
	// Prices end with the data, but a fact or a basket may be dated later and still be due by the day.
	observers = nil
	for _, m := range monitors {
		if m.running() {
			m.reportClose()
			m.Through, observers = v.OnOrBefore(day), append(observers, m.Observer)
		}
	}
	if err := engine.Replay(ctx, v.Snapshot, observers...); err != nil {
		return nil, err
	}
	alerts, err := editionAlerts(ctx, v, found)
	if err != nil {
		return nil, err
	}
	for _, m := range monitors {
		if err := m.report(ctx); err != nil {
			return nil, err
		}
		alerts = append(alerts, m.alerts...)
	}
	alerts = joinIndices(append(alerts, checks.report()...))
	slices.SortStableFunc(alerts, func(a, b Alert) int {
		return cmp.Or(slices.Index(urgencies, a.Urgency)-slices.Index(urgencies, b.Urgency), cmp.Compare(cmp.Or(a.Due, marketdata.EndOfTime), cmp.Or(b.Due, marketdata.EndOfTime)))
	})
	return alerts, nil
}

// joinIndices makes one alert of those that differ only in their index.
func joinIndices(alerts []Alert) []Alert {
	var joined []Alert
	for _, a := range alerts {
		i := slices.IndexFunc(joined, func(b Alert) bool {
			return a.Urgency == b.Urgency && a.Kind == b.Kind && a.Due == b.Due && a.Message == b.Message && a.Article == b.Article
		})
		if i < 0 {
			joined = append(joined, a)
		} else {
			joined[i].Indices = append(joined[i].Indices, a.Indices...)
		}
	}
	return joined
}
