package history

import (
	"cmp"
	"slices"
	"sort"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// A Publication is one day's figures as they were made public.
type Publication = aggregate.Entry[*events.Publication]

// PublicationsOn returns the editions of one day, first to latest. One from before the ledger took
// over is the first, whenever it was imported.
func PublicationsOn(x *aggregate.Index, date events.Date) []Publication {
	all := x.Publications
	from := sort.Search(len(all), func(i int) bool { return all[i].Event.Date >= date })
	to := sort.Search(len(all), func(i int) bool { return all[i].Event.Date > date })
	if to-from < 2 {
		return all[from:to]
	}
	return slices.SortedStableFunc(slices.Values(all[from:to]), func(a, b Publication) int {
		return cmp.Compare(min(a.Event.Basis, 1), min(b.Event.Basis, 1))
	})
}

// PublishedDates returns the days of an index that were ever published, as far as the view can see.
func (v *View) PublishedDates(x *aggregate.Index) []events.Date {
	var dates []events.Date
	for _, p := range x.Publications {
		if v.Horizon() == 0 || p.Event.Date <= v.Horizon() {
			dates = append(dates, p.Event.Date)
		}
	}
	return slices.Compact(dates)
}

// AsDay returns a publication's figures with their places, and the zero Day for a withdrawal.
func AsDay(x *aggregate.Index, e *events.Publication) Day {
	if e.Level == "" {
		return Day{}
	}
	places := x.Rules(e.Date).LevelPlaces
	figure := func(n events.Number, places int32) decimal.NullDecimal {
		return decimal.NullDecimal{Decimal: display.Padded(n.Decimal(), places), Valid: n != ""}
	}
	return Day{
		Date: e.Date, Level: figure(e.Level, places).Decimal, TotalReturn: figure(e.TotalReturn, places),
		NetReturn: figure(e.NetReturn, places), Yield: figure(e.Yield, engine.YieldPlaces),
	}
}

// Departures returns the measures in which a day's figures are not those that were published.
// A measure that was not published cannot differ, unless it is a withdrawn day's level or a yield
// that the ledger published as empty.
func Departures(e *events.Publication, now Day) []Measure {
	var measures []Measure
	for i, published := range []events.Number{e.Level, e.TotalReturn, e.NetReturn, e.Yield} {
		m := PublishedMeasures[i]
		if published == "" && m != Level && (m != Yield || e.Basis == 0) {
			continue
		}
		if !num.Same(decimal.NullDecimal{Decimal: published.Decimal(), Valid: published != ""}, now.Figure(m)) {
			measures = append(measures, m)
		}
	}
	return measures
}

func statusOf(now Day, editions []Publication) Status {
	switch {
	case len(editions) == 0 || editions[len(editions)-1].Event.Level == "": // a withdrawn day is open again
		return Provisional
	case len(Departures(editions[len(editions)-1].Event, now)) > 0:
		return Differs
	case len(editions) > 1:
		return Restated
	}
	return Published
}

// withPublications returns a copy of some days with their statuses or, given an edition, with what
// was published in their place. That may add days, such as those from before the base date.
func (v *View) withPublications(x *aggregate.Index, calculated []Day, to events.Date, edition Edition) []Day {
	days := slices.Clone(calculated)
	for i := range days {
		days[i].Status = statusOf(days[i], PublicationsOn(x, days[i].Date))
	}
	if edition == "" {
		return days
	}
	days = slices.DeleteFunc(days, func(d Day) bool {
		return d.Status != Provisional || edition == FirstEdition && len(PublicationsOn(x, d.Date)) > 0
	})
	for _, date := range v.PublishedDates(x) {
		editions := PublicationsOn(x, date)
		d := AsDay(x, editions[0].Event)
		if d.Status = Published; edition == LatestEdition && len(editions) > 1 {
			d = AsDay(x, editions[len(editions)-1].Event)
			d.Status = Restated
		}
		if d.Date != 0 && date <= to {
			days = append(days, d)
		}
	}
	slices.SortFunc(days, func(a, b Day) int { return cmp.Compare(a.Date, b.Date) })
	return days
}
