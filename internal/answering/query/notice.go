package query

import (
	"cmp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// publication completes the report of a publication: the bulletin and, for a restatement, the public notice.
func publication(out report.Report, r commands.Receipt) report.Report {
	out.Notes = append(out.Notes, out.Title+".")
	out.Title, out.Tables = "Index bulletin", []report.Table{bulletinTable(r.Bulletin)}
	if len(r.Restated) > 0 {
		out.Title, out.Facts = "Notice of restatement", append(out.Facts, noticeFacts(r)...)
		out.Tables[0].Title = "Published for the first time"
		if slices.ContainsFunc(r.Restated, func(r projections.Restatement) bool { return !r.After.Valid }) {
			out.Notes = append(out.Notes, "A figure with no corrected value is withdrawn.")
		}
		out.Tables = slices.Insert(out.Tables, 0, noticeTable("", r.Restated))
	}
	if r.DryRun {
		out.Title += " (draft)"
	}
	return out
}

func noticeFacts(r commands.Receipt) []report.Fact {
	n := summaryOf(r, func(c projections.Cause) string { return c.Text })
	return n.facts(period(n.from, n.to), "a decision of the index's administrator")
}

// A noticeSummary is what a notice says before its figures.
type noticeSummary struct {
	indices, causes, articles []string
	reason                    string
	from, to                  events.Date
}

func summaryOf(r commands.Receipt, tell func(projections.Cause) string) noticeSummary {
	n := noticeSummary{from: r.Restated[0].Date, to: r.Restated[0].Date}
	note := func(list *[]string, item string) {
		if item != "" && !slices.Contains(*list, item) {
			*list = append(*list, item)
		}
	}
	for _, restated := range r.Restated {
		n.from, n.to = min(n.from, restated.Date), max(n.to, restated.Date)
		note(&n.indices, restated.Index)
		note(&n.articles, restated.Article)
		for _, cause := range restated.Causes {
			note(&n.causes, tell(cause))
		}
	}
	for _, e := range r.Events {
		if p, published := e.(*events.Publication); published {
			n.reason = cmp.Or(n.reason, p.Reason)
		}
	}
	return n
}

func (n noticeSummary) facts(period, withoutArticle string) []report.Fact {
	return []report.Fact{
		textFact("indices", strings.Join(n.indices, ", ")), textFact("period", period), textFact("reason", n.reason),
		textFact("error", strings.Join(n.causes, "; ")), textFact("clause", cmp.Or(strings.Join(n.articles, "; "), withoutArticle)),
	}
}

func noticeTable(title string, list []projections.Restatement) report.Table {
	type row = projections.Restatement
	cause := text("cause", func(r row) string { return causeTexts(r.Causes) })
	if title == "" { // the notice has said it once
		cause = minor(cause)
	}
	return report.List("restated", title, list, append(restatedFields(columnOf), cause)...)
}

func columnOf(m projections.Measure) string { return string(m) }

func restatedFields(measure func(projections.Measure) string) []report.Field[projections.Restatement] {
	type row = projections.Restatement
	return []report.Field[row]{
		text("index", func(r row) string { return r.Index }),
		date("date", func(r row) events.Date { return r.Date }),
		text("measure", func(r row) string { return measure(r.Measure) }),
		maybe("published", func(r row) decimal.NullDecimal { return r.Before }),
		maybe("corrected", func(r row) decimal.NullDecimal { return r.After }),
		signed("difference", func(r row) decimal.NullDecimal { return r.Points }),
		signed("difference_bp", func(r row) decimal.NullDecimal { return r.BasisPoints }),
	}
}

// bulletinTable has each index's latest day, with the sign of its change (MSE 4.2).
func bulletinTable(list []projections.Series) report.Table {
	return report.List("bulletin", "", list, bulletinFields()...)
}

func bulletinFields() []report.Field[projections.Series] {
	type row = projections.Series
	last := func(s row) projections.Day { return s.Days[len(s.Days)-1] }
	return []report.Field[row]{
		text("index", func(s row) string { return s.Index }),
		date("date", func(s row) events.Date { return last(s).Date }),
		number("level", func(s row) decimal.Decimal { return last(s).Level }),
		signed("change", func(s row) decimal.NullDecimal { return last(s).Change }),
		signed("change_pct", func(s row) decimal.NullDecimal { return last(s).ChangePercent }),
		maybe("total_return", func(s row) decimal.NullDecimal { return last(s).TotalReturn }),
		maybe("net_return", func(s row) decimal.NullDecimal { return last(s).NetReturn }),
		maybe("yield", func(s row) decimal.NullDecimal { return last(s).Yield }),
		integer("days_published", func(s row) int64 { return int64(len(s.Days)) }),
		text("names", func(s row) string {
			return strings.Join(strings.Fields(s.Names[projections.Level]+" "+s.Names[projections.TotalReturn]+" "+s.Names[projections.Yield]), ", ")
		}),
	}
}
