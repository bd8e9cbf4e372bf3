package query

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var explain = Query{
	Name:    "explain",
	Summary: "Derive a close from its inputs, step by step",
	Detail: "With this and a calculator you get the same level. As a workbook, its formulas recompute the level,\n" +
		"so it can be checked without trusting this program. `log --event N` shows any event that it cites.",
	Example: "indexledger explain KASE --date 2024-03-28\nindexledger explain KASE --date 2024-03-28 -o check.xlsx",
	Index:   Required,
	Params:  []Param{onDate},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		e, err := s.View.Explain(ctx, a.Index, a.Date)
		if err != nil {
			return report.Report{}, err
		}
		return explanationAsPublished(ctx, s.View, e)
	},
}

// explanationAsPublished is [Explanation], with what the public was first told beside the level.
func explanationAsPublished(ctx context.Context, view *projections.View, e projections.Explanation) (report.Report, error) {
	r := Explanation(view, e)
	first, err := view.Series(ctx, projections.SeriesQuery{Index: e.Index, From: e.Date, To: e.Date, AsPublished: projections.FirstEdition})
	var published decimal.NullDecimal
	if len(first.Days) > 0 && first.Days[0].Status != projections.Provisional {
		published = first.Days[0].Figure(projections.Level)
	}
	level := slices.IndexFunc(r.Facts, func(f report.Fact) bool { return f.Name == "level" })
	r.Facts = slices.Insert(r.Facts, level+1, numberFact("first_published", published))
	return r, err
}

const (
	shownDivisors     = 12 // how many of the latest divisor changes an explanation lists
	spreadsheetDigits = 15
)

// Explanation returns the report of an explanation that a view gave.
func Explanation(view *projections.View, e projections.Explanation) report.Report {
	d := e.Day
	r := report.Report{
		Title: fmt.Sprintf("%s closed at %s on %s", e.Index, Figure(d.Level), d.Date),
		Facts: slices.Concat([]report.Fact{
			textFact("index", e.Index), dateFact("date", d.Date), numberFact("level", d.Figure(projections.Level)),
			{Name: "change", Value: Maybe(d.Change), Kind: report.Signed}, numberFact("value", d.Value), numberFact("divisor", d.Divisor),
			numberFact("previous_level", e.PreviousLevel), numberFact("previous_value", e.PreviousValue),
			numberFact("total_return", d.TotalReturn), numberFact("net_return", d.NetReturn), numberFact("yield", d.Yield),
		}, termFacts(e.Terms), nameFacts(e.Names), []report.Fact{
			textFact("status", string(d.Status)), integerFact("known_at", view.Position()), textFact("rulebook", e.Rulebook),
		}),
		Tables: []report.Table{
			memberTable(e), stepTable(e.Steps), originTable(e.Origins), leftOutTable(e.LeftOut),
			causeTable("opening", "At the day's open", e.Opening),
			divisorTable("Divisor changes", e.Divisors[max(0, len(e.Divisors)-shownDivisors):]),
			report.List("readings", "How the rulebook is read", e.Readings,
				text("article", func(r projections.Reading) string { return r.Article }),
				text("reading", func(r projections.Reading) string { return r.Text })),
		},
		Formulas: formulas(e), Notes: legend(e.Composition),
	}
	if rate, err := view.ReferenceData().Rate(e.Rules.Currency, d.Date); err == nil {
		r.Facts = append(r.Facts, textFact("currency", e.Rules.Currency), numberFact("rate", decimal.NewNullDecimal(rate.Value)))
	}
	if earlier := len(e.Divisors) - shownDivisors; earlier > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("The divisor history of %s has the %d earlier changes too.", e.Index, earlier))
	}
	if digits := len(strings.Replace(Figure(d.Level), ".", "", 1)); digits > spreadsheetDigits {
		r.Notes = append(r.Notes, fmt.Sprintf("A spreadsheet keeps %d digits and this level has %d, so the workbook's formulas give it rounded.", spreadsheetDigits, digits))
	}
	return r
}

func memberTable(e projections.Explanation) report.Table {
	shares := maybe("shares", func(m member) decimal.NullDecimal { return m.Shares })
	freeFloat := maybe("free_float", func(m member) decimal.NullDecimal { return m.FreeFloat })
	if e.Rules.Weighting == aggregate.ByPrice || e.Formula != aggregate.ByDivisor { // the quantity says it all
		shares, freeFloat = minor(shares), minor(freeFloat)
	}
	fields := []report.Field[member]{
		text("symbol", func(m member) string { return m.Symbol }),
		maybe("price", func(m member) decimal.NullDecimal { return m.Price }),
		shares, freeFloat,
		number("quantity", func(m member) decimal.Decimal { return m.Quantity }),
		number("factor", func(m member) decimal.Decimal { return m.Factor }),
		number("value", func(m member) decimal.Decimal { return m.Value }),
		number("weight", func(m member) decimal.Decimal { return m.Weight }),
		maybe("dividend", func(m member) decimal.NullDecimal { return m.Dividend }),
	}
	if fields = append(fields, bondFields(e.Composition)...); e.PreviousValue.Valid {
		fields = append(fields,
			maybe("previous_price", func(m member) decimal.NullDecimal { return m.PreviousPrice }),
			maybe("previous_face", func(m member) decimal.NullDecimal { return m.PreviousFace }),
			maybe("previous_accrued", func(m member) decimal.NullDecimal { return m.PreviousAccrued }))
	}
	fields = append(fields, termFields(e.Composition)...)
	fields = append(fields, minor(text("price_source", func(m member) string { return m.PriceSource })),
		minor(integer("price_event", func(m member) int64 { return m.PriceEvent })))
	return report.List("members", "Members", e.Members, append(fields, chainFields(e.Composition)...)...)
}

func stepTable(steps []projections.Step) report.Table {
	type step = projections.Step
	return report.List("steps", "Calculation", steps,
		text("step", func(s step) string { return s.Name }),
		text("article", func(s step) string { return s.Article }),
		text("calculation", func(s step) string {
			line := s.Formula
			switch {
			case s.Result == "" && s.Figures != "":
				line += "; " + s.Figures
			case s.Figures != "":
				line += " = " + s.Figures
			}
			if s.Result != "" {
				line += " = " + s.Result
			}
			return line
		}),
	)
}

func originTable(origins []projections.Origin) report.Table {
	type origin = projections.Origin
	return report.List("prices", "Where each price came from", origins,
		text("symbol", func(o origin) string { return o.Symbol }),
		integer("event", func(o origin) int64 { return o.PriceEvent.Position }),
		text("file", func(o origin) string { return o.PriceEvent.Source }),
		text("actor", func(o origin) string { return o.PriceEvent.Actor }),
		text("origin", func(o origin) string { return o.Price }),
		minor(text("event_id", func(o origin) string { return o.PriceEvent.ID })),
		minor(text("sha256", func(o origin) string { return o.PriceEvent.SourceHash })),
		minor(integer("shares_event", func(o origin) int64 { return o.SharesEvent })),
		minor(integer("free_float_event", func(o origin) int64 { return o.FloatEvent })),
	)
}

func leftOutTable(list []projections.LeftOut) report.Table {
	type left = projections.LeftOut
	return report.List("left_out", "Left out", list,
		date("date", func(l left) events.Date { return l.Date }),
		text("symbol", func(l left) string { return l.Symbol }),
		integer("event", func(l left) int64 { return l.Position }),
		text("what", func(l left) string { return l.What }),
		integer("by_event", func(l left) int64 { return l.By }),
		text("why", func(l left) string { return l.Why }),
	)
}
