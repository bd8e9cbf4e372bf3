package history

import (
	"context"
	"iter"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Unsettled lists the days on which an index and the public do not agree, each list in date order. It is
// kept up to date from the days that each write reaches, so that finding none costs the same after ten years.
type Unsettled struct {
	Unpublished []events.Date // closes that were never published, or were withdrawn
	Changed     []events.Date // published days whose figures the log does not give
}

type storedUnsettled struct {
	Through events.Date // the log's last day
	Days    Unsettled
}

// before returns the days before a date.
func (u Unsettled) before(date events.Date) Unsettled {
	cut := func(dates []events.Date) []events.Date {
		n, _ := slices.BinarySearch(dates, date)
		return slices.Clone(dates[:n])
	}
	return Unsettled{cut(u.Unpublished), cut(u.Changed)}
}

func (u Unsettled) equal(other Unsettled) bool {
	return slices.Equal(u.Unpublished, other.Unpublished) && slices.Equal(u.Changed, other.Changed)
}

// unsettledReach returns the first day whose standing the events after a position can have changed.
func (v *View) unsettledReach(position int64, known *storedUnsettled) events.Date {
	return min(v.Reach(position), v.FirstPublishedAfter(position), known.Through+1, v.LastDay()+1)
}

func unsettledRow(index string, lastDay events.Date) rowName {
	return rowName{index: index, part: unsettledDays, month: marketdata.FirstOfMonth(lastDay)}
}

// unsettledRows yields the names that an index's list may be stored under, the latest first. Each month has
// its own, so that verifying what came after a checkpoint finds one from before it to start from.
func (v *View) unsettledRows(x *aggregate.Index, lastDay events.Date) iter.Seq[rowName] {
	return func(yield func(rowName) bool) {
		first, _ := v.Span(x)
		for name := unsettledRow(x.ID, lastDay); yield(name) && name.month > first; {
			name.month = name.month.AddMonths(-1)
		}
	}
}

// knownUnsettled returns the latest list that the projector has, and the first day for which it may not hold.
func (v *View) knownUnsettled(ctx context.Context, x *aggregate.Index) (known *storedUnsettled, from events.Date, _ error) {
	if v.projector == nil {
		return &storedUnsettled{}, 0, nil
	}
	// Verification does not see a row of a month after the log's last.
	for name := range v.unsettledRows(x, min(v.LastDay(), v.projector.latest.Load().LastDay())) {
		r, latest, err := v.projector.result(ctx, name)
		if err != nil {
			return nil, 0, err
		}
		if r.unsettled != nil {
			return r.unsettled, min(latest.unsettledReach(min(r.position, v.base), r.unsettled), v.unsettledReach(v.base, r.unsettled)), nil
		}
	}
	return &storedUnsettled{}, 0, nil
}

// Unsettled returns those days of an index.
func (v *View) Unsettled(ctx context.Context, x *aggregate.Index) (Unsettled, error) {
	name := unsettledRow(x.ID, v.LastDay())
	if r, _ := v.results.get(name); r.unsettled != nil && r.position == v.Position() {
		return r.unsettled.Days.before(marketdata.EndOfTime), nil
	}
	known, from, err := v.knownUnsettled(ctx, x)
	if err != nil {
		return Unsettled{}, err
	}
	days, err := v.addUnsettled(ctx, x, known.Days.before(from), from)
	if err != nil {
		return Unsettled{}, err
	}
	now := result{position: v.Position(), unsettled: &storedUnsettled{v.LastDay(), days}}
	if from >= v.LastDay() && known.Through == v.LastDay() && days.equal(known.Days) {
		v.results.put(name, now) // a tick is no reason to store it again
	} else {
		v.keep(name, now)
	}
	return days.before(marketdata.EndOfTime), nil
}

// addUnsettled adds the days from a date on.
func (v *View) addUnsettled(ctx context.Context, x *aggregate.Index, u Unsettled, from events.Date) (Unsettled, error) {
	h, err := v.History(ctx, x, from, marketdata.EndOfTime)
	if err != nil {
		return u, err
	}
	published, err := v.Published(ctx, x, from, marketdata.EndOfTime)
	if err != nil {
		return u, err
	}
	for _, d := range h.Days {
		if d.Date >= from && statusOf(d, published.On(d.Date)) == Provisional {
			u.Unpublished = append(u.Unpublished, d.Date)
		}
	}
	for _, date := range published.Dates() {
		editions := published.On(date)
		now, _ := h.On(date)
		if statusOf(now, editions) == Differs && v.Comparable(x, h, editions) {
			u.Changed = append(u.Changed, date)
		}
	}
	return u, nil
}

// Comparable reports whether the log has anything to set against a day's publications. It has not if they
// are from before the ledger took over, and the day is outside what it can calculate.
func (v *View) Comparable(x *aggregate.Index, h *History, editions []marketdata.Publication) bool {
	latest := editions[len(editions)-1].Event
	first, _ := v.Span(x)
	_, calculated := h.On(latest.Date)
	return calculated || latest.Basis != 0 || latest.Date >= first && latest.Date <= v.LastDay() && h.Reaches(latest.Date) == nil
}
