package query

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/answering/workday"
	"github.com/indexledger/indexledger/projections"
)

var today = Query{
	Name:    "today",
	Summary: "Show what to check before publishing a day: its data, its alerts and the next open",
	Detail:  "The console publishes a day only once its alerts are acknowledged.",
	Example: "indexledger today\nindexledger today --date 2024-06-13",
	Params:  []Param{onDate},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		day := cmp.Or(a.Date, s.View.LastDay())
		if day == 0 {
			return report.Report{Title: "The ledger has no trades or prices yet"}, nil
		}
		arrivals, err := workday.Arrivals(ctx, s.View, day)
		if err != nil {
			return report.Report{}, err
		}
		alerts, err := workday.Alerts(ctx, s.View, day)
		next, due := workday.NextOpen(s.View, day)
		return report.Report{
			Title: "The market on " + day.String(),
			Facts: []report.Fact{dateFact("date", day), dateFact("next_trading_day", next)},
			Tables: []report.Table{
				report.List("data", "", arrivals,
					text("data", func(a workday.Arrival) string { return a.What }),
					text("arrived", func(a workday.Arrival) string { return yesNo(a.Arrived) }),
					text("source", func(a workday.Arrival) string { return a.From.Source }),
					text("actor", func(a workday.Arrival) string { return a.From.Actor }),
					minor(text("recorded", func(a workday.Arrival) string { return recorded(a.From) })),
					text("detail", func(a workday.Arrival) string { return a.Detail })),
				orElse(report.List("alerts", "Alerts about the day", slices.DeleteFunc(alerts, func(a workday.Alert) bool { return !a.AboutTheDay }),
					text("kind", func(a workday.Alert) string { return a.Kind }),
					text("acknowledged_by", func(a workday.Alert) string { return a.Acknowledged.Actor }),
					text("note", func(a workday.Alert) string { return a.Note }),
					text("message", func(a workday.Alert) string { return a.Message }),
				), "No alert is about figures that are still to be published."),
				orElse(report.List("next_open", "At the next open", due,
					integer("event", func(r events.Record) int64 { return r.Position }),
					text("what", func(r events.Record) string { return projections.Summary(r.Event) }),
				), "Nothing takes effect at the next open."),
			},
		}, err
	},
}
