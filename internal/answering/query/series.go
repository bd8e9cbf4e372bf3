package query

import (
	"context"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

var series = Query{
	Name:    "series",
	Summary: "Show an index's closes",
	Detail: "A day's status is provisional until it is published, differs if the log no longer gives what was\n" +
		"published, and restated once that has been put right.",
	Example: "indexledger series KASE --from 2024-03-01\nindexledger series KASE --as-published first -o kase.xlsx\n" +
		"indexledger series KASE --known-at 2024-03-05T18:00",
	Index: Required,
	Params: []Param{
		fromDate, toDate,
		textParam("as-published", "give what was published instead: first or latest", func(a *Args) *string { return &a.AsPublished }),
		textParam("currency", "restate a total in this currency, at each day's rate", func(a *Args) *string { return &a.Currency }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		result, err := s.View.Series(ctx, projections.SeriesQuery{
			Index: a.Index, From: a.From, To: a.To, AsPublished: projections.Edition(a.AsPublished), Currency: strings.ToUpper(a.Currency),
		})
		if err != nil {
			return report.Report{}, err
		}
		x, _ := private.Of(s.View).ReferenceIndex(a.Index)
		r := report.Report{Title: result.Index, Facts: nameFacts(result.Names)}
		if a.AsPublished != "" {
			r.Title += ", as " + a.AsPublished + " published"
		} else if a.Currency != "" {
			r.Title += ", in " + strings.ToUpper(a.Currency)
		}
		r.Tables = []report.Table{orElse(seriesTable(result, x.Versions[0].Rules.Formula), "There are no closes in that period; the index starts on "+x.BaseDate().String()+".")}
		return r, nil
	},
}

func seriesTable(s projections.Series, formula aggregate.Formula) report.Table {
	type day = projections.Day
	fields := []report.Field[day]{
		date("date", func(d day) events.Date { return d.Date }),
		number("level", func(d day) decimal.Decimal { return d.Level }),
		signed("change", func(d day) decimal.NullDecimal { return d.Change }),
		signed("change_pct", func(d day) decimal.NullDecimal { return d.ChangePercent }),
	}
	measures := slices.Clone(s.Measures[1:])
	if formula == aggregate.ByDivisor {
		measures = append(measures, projections.Divisor)
	}
	for _, m := range append(measures, projections.Value) {
		fields = append(fields, maybe(string(m), func(d day) decimal.NullDecimal { return d.Figure(m) }))
	}
	fields = append(fields, text("status", func(d day) string { return string(d.Status) }))
	if formula == aggregate.BondChain {
		fields = append(fields,
			maybe("duration", func(d day) decimal.NullDecimal { return d.Duration }),
			maybe("modified_duration", func(d day) decimal.NullDecimal { return d.ModifiedDuration }))
	}
	return report.List("series", "", s.Days, fields...)
}

var divisors = Query{
	Name:    "divisors",
	Summary: "Show every change of an index's divisor, with its cause",
	Example: "indexledger divisors KASE",
	Index:   Required,
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		changes, err := s.View.Divisors(ctx, a.Index)
		return report.Report{Title: "The divisors of " + a.Index, Tables: []report.Table{orElse(divisorTable("", changes), "The index has not started.")}}, err
	},
}

func divisorTable(title string, changes []projections.DivisorChange) report.Table {
	type change = projections.DivisorChange
	unlessZero := func(d decimal.Decimal) decimal.NullDecimal {
		return decimal.NullDecimal{Decimal: d, Valid: !d.IsZero()}
	}
	return report.List("divisors", title, changes,
		date("date", func(c change) events.Date { return c.Date }),
		maybe("before", func(c change) decimal.NullDecimal { return unlessZero(c.Before) }),
		number("after", func(c change) decimal.Decimal { return c.After }),
		minor(maybe("value_before", func(c change) decimal.NullDecimal { return unlessZero(c.ValueBefore) })),
		minor(number("value_after", func(c change) decimal.Decimal { return c.ValueAfter })),
		text("event", func(c change) string { return causeEvents(c.Causes) }),
		text("cause", func(c change) string { return causeTexts(c.Causes) }),
	)
}
