package history

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Publications are those of one index, by date and then in the order of the log.
type Publications []marketdata.Publication

// Published returns an index's publications of some days, as far as the view can see.
func (v *View) Published(ctx context.Context, x *aggregate.Index, from, through events.Date) (Publications, error) {
	return v.Publications(ctx, x, from, min(through, cmp.Or(v.Horizon(), through)))
}

// On returns the editions of one day, first to latest. One from before the ledger took over is the first,
// whenever it was imported.
func (all Publications) On(date events.Date) []marketdata.Publication {
	from := sort.Search(len(all), func(i int) bool { return all[i].Event.Date >= date })
	to := sort.Search(len(all), func(i int) bool { return all[i].Event.Date > date })
	if to-from < 2 {
		return all[from:to]
	}
	return slices.SortedStableFunc(slices.Values(all[from:to]), func(a, b marketdata.Publication) int {
		return cmp.Compare(min(a.Event.Basis, 1), min(b.Event.Basis, 1))
	})
}

// Dates returns the days that were ever published.
func (all Publications) Dates() []events.Date {
	dates := make([]events.Date, len(all))
	for i, p := range all {
		dates[i] = p.Event.Date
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

func statusOf(now Day, editions []marketdata.Publication) Status {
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

// withPublications returns some days with their statuses or, given an edition, with what
// was published in their place. That may add days, such as those from before the base date.
func withPublications(x *aggregate.Index, days []Day, published Publications, edition Edition) []Day {
	for i := range days {
		days[i].Status = statusOf(days[i], published.On(days[i].Date))
	}
	if edition == "" {
		return days
	}
	days = slices.DeleteFunc(days, func(d Day) bool {
		return d.Status != Provisional || edition == FirstEdition && len(published.On(d.Date)) > 0
	})
	for _, date := range published.Dates() {
		editions := published.On(date)
		d := AsDay(x, editions[0].Event)
		if d.Status = Published; edition == LatestEdition && len(editions) > 1 {
			d = AsDay(x, editions[len(editions)-1].Event)
			d.Status = Restated
		}
		if d.Date != 0 {
			days = append(days, d)
		}
	}
	slices.SortFunc(days, func(a, b Day) int { return cmp.Compare(a.Date, b.Date) })
	return days
}
