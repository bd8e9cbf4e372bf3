package query

import (
	"context"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var review = Query{
	Name:    "review",
	Summary: "Hold every candidate against the rulebook's criteria, and show the basket that would result",
	Example: "indexledger review KASE --date 2024-03-29\n" +
		`indexledger review KASE --date 2024-03-29 --apply --effective 2024-05-03 --include ALTN --reason "Quarterly review" --minutes "No. 5"`,
	Index: Required,
	Params: []Param{
		onDate,
		dateParam("effective", "the day from which the basket would hold; its share counts are weighed", func(a *Args) *events.Date { return &a.Effective }),
		dateParam("reference-date", "whose closing prices are weighed (default: the review's date, or the rulebook's day)", func(a *Args) *events.Date { return &a.Reference }),
		dateParam("decided", "when the committee decided, for a rulebook that weighs the close before (default, when it is recorded: today)",
			func(a *Args) *events.Date { return &a.Decided }),
		listParam("include", "select these whatever the criteria", func(a *Args) *[]string { return &a.Include }),
		listParam("exclude", "leave these out whatever the criteria", func(a *Args) *[]string { return &a.Exclude }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		result, err := s.View.Review(ctx, a.Review())
		if err != nil {
			return report.Report{}, err
		}
		if result.Turnover.Valid {
			result.Notes = append(result.Notes, "The basket's turnover is the part of its weight that would change hands.")
		}
		return report.Report{
			Title:  fmt.Sprintf("The review of %s on %s", result.Index, result.Date),
			Facts:  []report.Fact{dateFact("window_from", result.From), dateFact("window_to", result.To), numberFact("turnover", result.Turnover)},
			Tables: []report.Table{candidateTable(result), criteriaTable(result)},
			Notes:  result.Notes,
		}, nil
	},
}

// Review returns the review that the arguments ask for.
func (a Args) Review() projections.ReviewQuery {
	return projections.ReviewQuery{
		Index: a.Index, Date: a.Date, Effective: a.Effective, Reference: a.Reference, DecidedOn: a.Decided, Include: a.Include, Exclude: a.Exclude,
	}
}

func candidateTable(r projections.Review) report.Table {
	type row = projections.Candidate
	return orElse(report.List("candidates", "", r.Candidates,
		text("symbol", func(c row) string { return c.Symbol }),
		text("member", func(c row) string { return yesNo(c.Member) }),
		text("eligible", func(c row) string { return string(c.Eligible) }),
		text("selected", func(c row) string { return yesNo(c.Selected) }),
		integer("rank", func(c row) int64 { return int64(c.Rank) }),
		maybe("current_weight", func(c row) decimal.NullDecimal { return c.CurrentWeight }),
		maybe("weight", func(c row) decimal.NullDecimal { return c.Weight }),
		maybe("factor", func(c row) decimal.NullDecimal { return c.Factor }),
		text("reasons", func(c row) string { return strings.Join(c.Reasons, "; ") }),
	), "There is no candidate.")
}

func criteriaTable(r projections.Review) report.Table {
	type row struct {
		symbol string
		projections.Check
	}
	var rows []row
	for _, c := range r.Candidates {
		for _, check := range c.Checks {
			rows = append(rows, row{c.Symbol, check})
		}
	}
	return report.List("criteria", "Criteria", rows,
		text("symbol", func(r row) string { return r.symbol }),
		text("criterion", func(r row) string { return r.Criterion }),
		text("verdict", func(r row) string { return string(r.Verdict) }),
		text("article", func(r row) string { return r.Article }),
		text("threshold", func(r row) string { return r.Threshold }),
		text("value", func(r row) string { return r.Value }),
	)
}

var alerts = Query{
	Name:    "alerts",
	Summary: "Show what the rulebooks ask someone to act on, and data that looks wrong",
	Detail:  "Nothing acts by itself. The matching rebalance, decide or publish clears an alert.",
	Example: "indexledger alerts\nindexledger alerts KASE --date 2024-04-12",
	Index:   Optional,
	Params:  []Param{onDate},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		list, err := s.View.Alerts(ctx, a.Date, a.indices()...)
		if a.Date == 0 {
			a.Date = s.View.LastDay()
		}
		return report.Report{Title: strings.TrimSuffix("Alerts on "+a.Date.String(), " on "), Tables: []report.Table{alertTable("", list)}}, err
	},
}

func alertTable(title string, list []projections.Alert) report.Table {
	type row = projections.Alert
	return orElse(report.List("alerts", title, list,
		text("urgency", func(a row) string { return string(a.Urgency) }),
		text("index", func(a row) string { return strings.Join(a.Indices, " ") }),
		text("kind", func(a row) string { return a.Kind }),
		date("due", func(a row) events.Date { return a.Due }),
		text("article", func(a row) string { return a.Article }),
		text("message", func(a row) string { return a.Message }),
	), "Nothing needs attention.")
}
