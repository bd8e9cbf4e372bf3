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

// PackedValues returns a pack's days as first published, as last published, and as the log gives them now.
func PackedValues(ctx context.Context, view *projections.View, scope store.Scope) (report.Table, error) {
	type row struct {
		date    events.Date
		measure projections.Measure
		figures [3]decimal.NullDecimal
	}
	var rows []row
	at := map[row]int{}
	for column, edition := range []projections.Edition{projections.FirstEdition, projections.LatestEdition, ""} {
		s, err := view.Series(ctx, projections.SeriesQuery{Index: scope.Index, From: scope.From, To: scope.To, AsPublished: edition})
		if err != nil {
			return report.Table{}, err
		}
		for _, d := range s.Days {
			for _, m := range s.Measures {
				key := row{date: d.Date, measure: m}
				if _, known := at[key]; !known {
					at[key], rows = len(rows), append(rows, key)
				}
				if edition == "" || d.Status != projections.Provisional {
					rows[at[key]].figures[column] = d.Figure(m)
				}
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return int(a.date - b.date) })
	return report.List("values", "The values", rows,
		date("date", func(r row) events.Date { return r.date }),
		text("measure", func(r row) string { return string(r.measure) }),
		maybe("first_published", func(r row) decimal.NullDecimal { return r.figures[0] }),
		maybe("last_published", func(r row) decimal.NullDecimal { return r.figures[1] }),
		maybe("now", func(r row) decimal.NullDecimal { return r.figures[2] }),
	), nil
}

// PackReport returns what a regulator reads first: the values, any restatements, and the derivation of
// the last day.
func PackReport(ctx context.Context, s Source, scope store.Scope) (report.Report, error) {
	values, err := PackedValues(ctx, s.View, scope)
	if err != nil {
		return report.Report{}, err
	}
	// A period may end on a day without a level, as a month does on a Sunday. It may not end on one
	// whose data are still to come.
	last := scope.To
	days, err := s.View.Series(ctx, projections.SeriesQuery{Index: scope.Index, From: scope.From, To: scope.To})
	if err != nil {
		return report.Report{}, err
	}
	if n := len(days.Days); n > 0 && s.View.TradingDay(scope.To+1, -1) <= s.View.LastDay() {
		last = days.Days[n-1].Date
	}
	e, err := s.View.Explain(ctx, scope.Index, last)
	if err != nil {
		return report.Report{}, err
	}
	list, err := s.View.Restatements(ctx, scope.Index)
	if err != nil {
		return report.Report{}, err
	}
	root, err := s.Log.Root(ctx, s.View.Position())
	if err != nil {
		return report.Report{}, err
	}
	list = slices.DeleteFunc(list, func(r projections.Restatement) bool { return r.Date < scope.From || r.Date > scope.To })
	r := Explanation(s.View, e)
	r.Title = fmt.Sprintf("%s: %s, %s", s.View.ReferenceData().Definition().Name, scope.Index, period(scope.From, scope.To))
	r.Facts = append(r.Facts, textFact("root", root.String()))
	r.Tables[0].Title = "Members on " + last.String()
	r.Tables = append([]report.Table{values, noticeTable("Published values that the log no longer gives", list)}, r.Tables...)
	r.Notes = append(r.Notes, "This page is for reading, and proves nothing. `indexledger verify PACK --key NAME.pub` checks the signature, "+
		"proves that no event is missing, and recomputes these values from the events in the pack.")
	return r, nil
}
