package query

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var contributions = Query{
	Name:    "contributions",
	Summary: "Show how many points each member added to a day's change, or took from it",
	Detail: "The previous price is the one held after the open, so a split is already in it. A row in brackets is\n" +
		"something else that moved the level. All the points add up to the change that `series` shows.",
	Example: "indexledger contributions KASE --date 2024-03-28",
	Index:   Required,
	Params:  []Param{onDate},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		c, err := s.View.Contributions(ctx, a.Index, a.Date)
		if err != nil {
			return report.Report{}, err
		}
		type row = projections.Contribution
		rows, notes := c.Members, []string(nil)
		for _, o := range c.Others {
			rows = append(rows, row{Symbol: "(" + o.Kind + ")", Name: o.Cause, Points: o.Points})
			if o.Kind != "rounding" {
				notes = append(notes, fmt.Sprintf("The row (%s) is for %s.", o.Kind, o.Cause))
			}
		}
		return report.Report{
			Title: fmt.Sprintf("What moved %s on %s", c.Index, c.Date),
			Facts: []report.Fact{
				dateFact("date", c.Date), numberFact("previous_level", decimal.NewNullDecimal(c.PreviousLevel)),
				numberFact("level", decimal.NewNullDecimal(c.Level)), {Name: "change", Value: Figure(c.Change), Kind: report.Signed},
			},
			Tables: []report.Table{orElse(report.List("contributions", "", rows,
				text("symbol", func(r row) string { return r.Symbol }),
				maybe("previous_price", func(r row) decimal.NullDecimal { return r.PreviousPrice }),
				maybe("price", func(r row) decimal.NullDecimal { return r.Price }),
				signed("change_pct", func(r row) decimal.NullDecimal { return r.ChangePercent }),
				signed("points", func(r row) decimal.NullDecimal { return decimal.NewNullDecimal(r.Points) }),
				text("price_source", func(r row) string { return r.PriceSource }),
				date("price_date", func(r row) events.Date { return r.PriceDate }),
				minor(text("name", func(r row) string { return r.Name })),
			), "Nothing moved it.")},
			Notes: notes,
		}, nil
	},
}

var statistics = Query{
	Name:    "statistics",
	Summary: "Show an index's returns, volatility, worst drawdown and turnover",
	Detail: "Each series has a row for the usual spans, which end at the last close, and for each calendar year.\n" +
		"The figures are in percent and come from the rounded levels, so a spreadsheet gets the same from `series`.",
	Example: "indexledger statistics KASE\nindexledger statistics KASE --to 2024-12-31 -o factsheet.xlsx",
	Index:   Required,
	Params: []Param{
		dateParam("from", "measure nothing from before this day's close", func(a *Args) *events.Date { return &a.From }), toDate,
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		list, err := s.View.Statistics(ctx, a.Index, a.From, a.To)
		table := report.List("statistics", "", list, statisticFields(func(s projections.Statistic) projections.Statistic { return s })...)
		return report.Report{Title: "The statistics of " + a.Index, Tables: []report.Table{orElse(table, "It takes two closes to measure a return.")}}, err
	},
}

// statisticFields are the columns of rows that each have a statistic.
func statisticFields[T any](of func(T) projections.Statistic) []report.Field[T] {
	return []report.Field[T]{
		text("measure", func(r T) string { return string(of(r).Measure) }),
		text("period", func(r T) string { return of(r).Period }),
		date("from", func(r T) events.Date { return of(r).From }),
		date("to", func(r T) events.Date { return of(r).To }),
		minor(number("start", func(r T) decimal.Decimal { return of(r).Start })),
		minor(number("end", func(r T) decimal.Decimal { return of(r).End })),
		signed("return_pct", func(r T) decimal.NullDecimal { return decimal.NewNullDecimal(of(r).Return) }),
		signed("annualised_pct", func(r T) decimal.NullDecimal { return of(r).Annualised }),
		maybe("volatility_pct", func(r T) decimal.NullDecimal { return of(r).Volatility }),
		number("drawdown_pct", func(r T) decimal.Decimal { return of(r).Drawdown.Percent.Round(2) }),
		date("peak", func(r T) events.Date { return of(r).Drawdown.Peak }),
		date("trough", func(r T) events.Date { return of(r).Drawdown.Trough }),
		minor(date("recovery", func(r T) events.Date { return of(r).Drawdown.Recovery })),
		maybe("turnover_pct", func(r T) decimal.NullDecimal { return of(r).Turnover }),
	}
}
