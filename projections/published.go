package projections

import (
	"cmp"
	"slices"
	"sort"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

type publication = aggregate.Entry[*events.Publication]

// publicationsOn returns the editions of one day, first to latest. One from before the ledger took
// over is the first, whenever it was imported.
func publicationsOn(x *aggregate.Index, date events.Date) []publication {
	all := x.Publications
	from := sort.Search(len(all), func(i int) bool { return all[i].Event.Date >= date })
	to := sort.Search(len(all), func(i int) bool { return all[i].Event.Date > date })
	if to-from < 2 {
		return all[from:to]
	}
	return slices.SortedStableFunc(slices.Values(all[from:to]), func(a, b publication) int {
		return cmp.Compare(min(a.Event.Basis, 1), min(b.Event.Basis, 1))
	})
}

// publishedDates returns the days of an index that were ever published, as far as the view can see.
func (v *View) publishedDates(x *aggregate.Index) []events.Date {
	var dates []events.Date
	for _, p := range x.Publications {
		if v.horizon == 0 || p.Event.Date <= v.horizon {
			dates = append(dates, p.Event.Date)
		}
	}
	return slices.Compact(dates)
}

// asDay returns a publication's figures with their places, and the zero Day for a withdrawal.
func asDay(x *aggregate.Index, e *events.Publication) Day {
	if e.Level == "" {
		return Day{}
	}
	places := x.Rules(e.Date).LevelPlaces
	figure := func(n events.Number, places int32) decimal.NullDecimal {
		return decimal.NullDecimal{Decimal: padded(n.Decimal(), places), Valid: n != ""}
	}
	return Day{
		Date: e.Date, Level: figure(e.Level, places).Decimal, TotalReturn: figure(e.TotalReturn, places),
		NetReturn: figure(e.NetReturn, places), Yield: figure(e.Yield, yieldPlaces),
	}
}

// departures returns the measures in which a day's figures are not those that were published.
// A measure that was not published cannot differ, unless it is a withdrawn day's level or a yield
// that the ledger published as empty.
func departures(e *events.Publication, now Day) []Measure {
	var measures []Measure
	for i, published := range []events.Number{e.Level, e.TotalReturn, e.NetReturn, e.Yield} {
		m := allMeasures[i]
		if published == "" && m != Level && (m != Yield || e.Basis == 0) {
			continue
		}
		if !same(decimal.NullDecimal{Decimal: published.Decimal(), Valid: published != ""}, now.Figure(m)) {
			measures = append(measures, m)
		}
	}
	return measures
}

func statusOf(now Day, editions []publication) Status {
	switch {
	case len(editions) == 0 || editions[len(editions)-1].Event.Level == "": // a withdrawn day is open again
		return Provisional
	case len(departures(editions[len(editions)-1].Event, now)) > 0:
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
		days[i].Status = statusOf(days[i], publicationsOn(x, days[i].Date))
	}
	if edition == "" {
		return days
	}
	days = slices.DeleteFunc(days, func(d Day) bool {
		return d.Status != Provisional || edition == FirstEdition && len(publicationsOn(x, d.Date)) > 0
	})
	for _, date := range v.publishedDates(x) {
		editions := publicationsOn(x, date)
		d := asDay(x, editions[0].Event)
		if d.Status = Published; edition == LatestEdition && len(editions) > 1 {
			d = asDay(x, editions[len(editions)-1].Event)
			d.Status = Restated
		}
		if d.Date != 0 && date <= to {
			days = append(days, d)
		}
	}
	slices.SortFunc(days, func(a, b Day) int { return cmp.Compare(a.Date, b.Date) })
	return days
}
