package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// A packedValue is one figure of one day.
type packedValue struct {
	date             events.Date
	measure          projections.Measure
	first, last, now decimal.NullDecimal // as first published, as last published, and as the log gives it
}

// PackedValues returns a pack's days as first published, as last published, and as the log gives them now.
func PackedValues(ctx context.Context, view *projections.View, scope store.Scope) (report.Table, error) {
	values, err := packedValues(ctx, view, scope)
	return valueTable(values), err
}

func packedValues(ctx context.Context, view *projections.View, scope store.Scope) ([]packedValue, error) {
	var values []packedValue
	at := map[packedValue]int{}
	for _, edition := range []projections.Edition{projections.FirstEdition, projections.LatestEdition, ""} {
		s, err := view.Series(ctx, projections.SeriesQuery{Index: scope.Index, From: scope.From, To: scope.To, AsPublished: edition})
		if err != nil {
			return nil, err
		}
		for _, d := range s.Days {
			for _, m := range s.Measures {
				key := packedValue{date: d.Date, measure: m}
				if _, known := at[key]; !known {
					at[key], values = len(values), append(values, key)
				}
				values[at[key]].take(edition, d)
			}
		}
	}
	slices.SortStableFunc(values, func(a, b packedValue) int { return int(a.date - b.date) })
	return values, nil
}

func (v *packedValue) take(edition projections.Edition, d projections.Day) {
	switch {
	case edition == "":
		v.now = d.Figure(v.measure)
	case d.Status == projections.Provisional:
	case edition == projections.FirstEdition:
		v.first = d.Figure(v.measure)
	default:
		v.last = d.Figure(v.measure)
	}
}

func valueTable(values []packedValue) report.Table {
	type row = packedValue
	return report.List("values", "The values", values,
		date("date", func(r row) events.Date { return r.date }),
		text("measure", func(r row) string { return string(r.measure) }),
		maybe("first_published", func(r row) decimal.NullDecimal { return r.first }),
		maybe("last_published", func(r row) decimal.NullDecimal { return r.last }),
		maybe("now", func(r row) decimal.NullDecimal { return r.now }),
	)
}

// A PackedAnswer is what a pack says to a person.
type PackedAnswer struct {
	Page     report.Report // a plain summary, the values, any restatements, and the derivation of the last day
	Workbook report.Report // that derivation, with its formulas
	Day      events.Date   // that is derived
}

// AnswerPack returns the answer to the question of a pack's scope.
func AnswerPack(ctx context.Context, s Source, scope store.Scope) (PackedAnswer, error) {
	values, err := packedValues(ctx, s.View, scope)
	if err != nil {
		return PackedAnswer{}, err
	}
	e, err := explainLastDay(ctx, s.View, scope)
	if err != nil {
		return PackedAnswer{}, err
	}
	a := PackedAnswer{Day: e.Date}
	if a.Workbook, err = explanationAsPublished(ctx, s.View, e); err != nil {
		return a, err
	}
	root, err := s.Log.Root(ctx, s.View.Position())
	if err != nil {
		return a, err
	}
	summary, err := summarise(ctx, s, scope, values)
	if err != nil {
		return a, err
	}
	restated := noticeTable("Published values that the log no longer gives", summary.restated)
	restated.Minor = []string{"index", "cause"} // the summary has them
	a.Page = report.Report{
		Title:   fmt.Sprintf("%s: %s, %s", s.View.ReferenceData().Definition().Name, scope.Index, period(scope.From, scope.To)),
		Opening: summary.passages(), Readable: true, Notes: slices.Clone(a.Workbook.Notes),
		Facts:  append(slices.Clone(a.Workbook.Facts), textFact("root", root.String())),
		Tables: append([]report.Table{valueTable(values), restated}, derivationForReading(e, a.Workbook.Tables)...),
	}
	if len(summary.interventions) > mostTold {
		a.Page.Tables = slices.Insert(a.Page.Tables, 2, registerTable("Interventions", summary.interventions))
	}
	return a, nil
}

// explainLastDay lets a period end on a day without a level, as a month does on a Sunday. It may not end
// on one whose data are still to come.
func explainLastDay(ctx context.Context, view *projections.View, scope store.Scope) (projections.Explanation, error) {
	last := scope.To
	days, err := view.Series(ctx, projections.SeriesQuery{Index: scope.Index, From: scope.From, To: scope.To})
	if err != nil {
		return projections.Explanation{}, err
	}
	if n := len(days.Days); n > 0 && view.TradingDay(scope.To+1, -1) <= view.LastDay() {
		last = days.Days[n-1].Date
	}
	return view.Explain(ctx, scope.Index, last)
}

// derivationForReading returns an explanation's tables with the members' figures rounded, and those of
// its steps grouped. The workbook has every digit.
func derivationForReading(e projections.Explanation, tables []report.Table) []report.Table {
	const factorPlaces = 10
	e.Members, e.Steps = slices.Clone(e.Members), slices.Clone(e.Steps)
	for i := range e.Members {
		m := &e.Members[i]
		m.Value, m.Weight, m.Terms = m.Value.Round(2), m.Weight.Shift(2).Round(2), nil
		if m.Factor.Exponent() < -factorPlaces {
			m.Factor = m.Factor.Round(factorPlaces)
		}
	}
	for i := range e.Steps {
		e.Steps[i].Figures, e.Steps[i].Result = report.Grouped(e.Steps[i].Figures), report.Grouped(e.Steps[i].Result)
	}
	tables = slices.Clone(tables)
	for i, t := range tables {
		switch t.Name {
		case "members":
			t = memberTable(e)
			t.Title = fmt.Sprintf("Members on %s, rounded for reading", e.Date)
			t.Columns[slices.IndexFunc(t.Columns, func(c report.Column) bool { return c.Name == "weight" })].Name = "weight_pct"
		case "steps":
			t = stepTable(e.Steps)
		}
		tables[i] = t
	}
	return tables
}
