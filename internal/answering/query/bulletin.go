package query

import (
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/bulletin"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// notFound is an error of a question that names something the ledger does not have.
type notFound string

func (e notFound) Error() string      { return string(e) }
func (notFound) Is(target error) bool { return target == projections.ErrNotFound }

var pastBulletin = Query{
	Name:    "bulletin",
	Summary: "Show a day's bulletin again, as it was issued",
	Detail:  "It has the figures as first published. `notices` has what was restated since.",
	Example: "indexledger bulletin\nindexledger bulletin --date 2024-03-28 --language kk -o bulletin.html",
	Params:  []Param{dateParam("date", "the market day (default: the latest that was published)", func(a *Args) *events.Date { return &a.Date }), inLanguage},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		issues, err := bulletin.FirstPublished(ctx, s.View, a.Date)
		if err != nil {
			return report.Report{}, err
		}
		if len(issues) == 0 && a.Date != 0 {
			return report.Report{}, notFound(fmt.Sprintf("the ledger has issued no bulletin for %s", a.Date))
		}
		var all commands.Receipt
		var notes []string
		var issued events.Date
		for _, issue := range issues {
			receipt, err := bulletin.Reissue(ctx, s.View, issue)
			if err != nil {
				return report.Report{}, err
			}
			all.Bulletin, notes = append(all.Bulletin, receipt.Bulletin...), append(notes, issuedNote(s.View, issue))
			issued = issuedOn(s.View, issue.Position)
		}
		if a.Language != "" {
			return s.translated(a.Language, all, issued)
		}
		r := publication(report.Report{}, all)
		r.Notes, r.Tables[0].Empty = notes, "Nothing has been published yet."
		return r, nil
	},
}

func issuedNote(view *projections.View, issue bulletin.Issue) string {
	return fmt.Sprintf("Issued %s, as event %d.", view.Provenance(issue.Position).Recorded.Format("2006-01-02 15:04 -07:00"), issue.Position)
}

var notices = Query{
	Name:    "notices",
	Summary: "List the notices of restatement, or show one again as it was issued",
	Example: "indexledger notices\nindexledger notices --notice 8405 -o notice.html",
	Params:  []Param{integerParam("notice", "show the whole notice with this number", func(a *Args) *int64 { return &a.Notice }), fromDate, toDate, inLanguage},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		if a.Notice != 0 {
			return oneNotice(ctx, s, a)
		}
		issues, err := bulletin.Between(ctx, s.View, a.From, a.To)
		if issues = slices.DeleteFunc(issues, func(issue bulletin.Issue) bool { return len(issue.Replaced) == 0 }); err == nil && a.Language != "" {
			return s.translatedNotices(a.Language, issues)
		}
		return report.Report{Title: "Notices of restatement", Tables: []report.Table{noticeList(s.View, issues, columnOf)}}, err
	},
}

func oneNotice(ctx context.Context, s Source, a Args) (report.Report, error) {
	issue, found, err := bulletin.Numbered(ctx, s.View, a.Notice)
	if err != nil {
		return report.Report{}, err
	}
	if !found || len(issue.Replaced) == 0 {
		return report.Report{}, notFound(fmt.Sprintf("there is no notice %d; `notices` lists them", a.Notice))
	}
	receipt, err := bulletin.Reissue(ctx, s.View, issue)
	if err == nil && a.Language != "" {
		return s.translated(a.Language, receipt, issuedOn(s.View, a.Notice))
	}
	r := publication(report.Report{}, receipt)
	r.Notes = append(r.Notes[1:], issuedNote(s.View, issue)) // in place of the receipt's line on what was recorded
	return r, err
}

// noticeList has a row for each figure that a notice corrected.
func noticeList(view *projections.View, issues []bulletin.Issue, measure func(projections.Measure) string) report.Table {
	type row struct {
		issue         *bulletin.Issue
		of            *events.Publication
		measure       projections.Measure
		before, after events.Number
	}
	var rows []row
	for i := range issues {
		for _, r := range issues[i].Replaced {
			add := func(m projections.Measure, before, after events.Number) {
				if before != "" && before != after {
					rows = append(rows, row{&issues[i], r.After, m, before, after})
				}
			}
			add(projections.Level, r.Before.Level, r.After.Level)
			add(projections.TotalReturn, r.Before.TotalReturn, r.After.TotalReturn)
			add(projections.NetReturn, r.Before.NetReturn, r.After.NetReturn)
			add(projections.Yield, r.Before.Yield, r.After.Yield)
		}
	}
	// The log drops a figure's trailing zeros, which the notice had.
	padded := func(r row, n events.Number) decimal.NullDecimal {
		places := max(2, -n.Decimal().Exponent())
		if x, err := private.Of(view).ReferenceIndex(r.of.Index); err == nil && r.measure != projections.Yield {
			places = max(x.Rules(r.of.Date).LevelPlaces, -n.Decimal().Exponent())
		}
		return decimal.NullDecimal{Decimal: decimal.RequireFromString(n.Decimal().StringFixed(places)), Valid: n != ""}
	}
	return orElse(report.List("notices", "", rows,
		integer("notice", func(r row) int64 { return r.issue.Position }),
		date("issued", func(r row) events.Date { return issuedOn(view, r.issue.Position) }),
		text("index", func(r row) string { return r.of.Index }),
		date("date", func(r row) events.Date { return r.of.Date }),
		text("measure", func(r row) string { return measure(r.measure) }),
		maybe("published", func(r row) decimal.NullDecimal { return padded(r, r.before) }),
		maybe("corrected", func(r row) decimal.NullDecimal { return padded(r, r.after) }),
		text("reason", func(r row) string { return r.issue.Reason }),
	), "Nothing has been restated.")
}
