package query

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

var restatements = Query{
	Name:    "restatements",
	Summary: "Show every published value that the log no longer gives",
	Detail:  "A status is due or overdue until publish --reason makes it restated. Within restate_above_bp it is immaterial.",
	Example: "indexledger restatements\nindexledger restatements KASE --open",
	Index:   Optional,
	Params:  []Param{onlyOpen},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		type row = projections.Restatement
		q := projections.RestatementQuery{Indices: a.indices()}
		if a.Open {
			q.Stages = []projections.Progress{projections.Due, projections.Overdue}
		}
		list, err := s.View.FindRestatements(ctx, q)
		return report.Report{Title: "Restatements", Tables: []report.Table{orElse(report.List("restatements", "", list,
			text("index", func(r row) string { return r.Index }),
			date("date", func(r row) events.Date { return r.Date }),
			text("measure", func(r row) string { return string(r.Measure) }),
			maybe("published", func(r row) decimal.NullDecimal { return r.Before }),
			maybe("now", func(r row) decimal.NullDecimal { return r.After }),
			signed("difference_bp", func(r row) decimal.NullDecimal { return r.BasisPoints }),
			text("cause", func(r row) string { return causeTexts(r.Causes) }),
			text("status", func(r row) string { return string(r.Progress) }),
			date("deadline", func(r row) events.Date { return r.Deadline }),
			minor(text("event", func(r row) string { return causeEvents(r.Causes) })),
		), "There are none.")}}, err
	},
}

var between = func() Param {
	p := listParam("between", "two log positions, event ids or times, the earlier first; the second defaults to now", func(a *Args) *[]string { return &a.Between })
	p.Required = true
	return p
}()

var diff = Query{
	Name:    "diff",
	Summary: "Compare an index at two moments of the log, and say which events made each difference",
	Detail:  "A figure that several writes moved has a row for each, and their parts add up to its difference.",
	Example: "indexledger diff KASE --between 5120 5124\nindexledger diff KASE --between 2024-03-05T09:00 2024-03-06T09:00",
	Index:   Required,
	Params:  []Param{between},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		if len(a.Between) == 1 {
			a.Between = append(a.Between, "now")
		}
		if len(a.Between) != 2 {
			return report.Report{}, Invalid("between takes two moments of the log")
		}
		var positions [2]int64
		for i, moment := range a.Between {
			var err error
			if positions[i], err = s.View.Locate(moment); err != nil {
				return report.Report{}, err
			}
		}
		differences, err := s.View.Diff(ctx, a.Index, positions[0], positions[1])
		return report.Report{
			Title:  fmt.Sprintf("%s as known at %d and at %d", a.Index, positions[0], positions[1]),
			Tables: []report.Table{orElse(differenceTable(differences), "They are the same.")},
		}, err
	},
}

func differenceTable(differences []projections.Difference) report.Table {
	type row struct {
		projections.Move
		part projections.Part
	}
	var rows []row
	for _, d := range differences {
		for _, part := range d.Parts {
			rows = append(rows, row{d.Move, part})
		}
		if len(d.Parts) == 0 {
			rows = append(rows, row{d.Move, projections.Part{Cause: projections.Cause{Text: "a new day"}}})
		}
	}
	return report.List("differences", "", rows,
		date("date", func(r row) events.Date { return r.Date }),
		text("measure", func(r row) string { return string(r.Measure) }),
		maybe("before", func(r row) decimal.NullDecimal { return r.Before }),
		maybe("after", func(r row) decimal.NullDecimal { return r.After }),
		signed("difference", func(r row) decimal.NullDecimal { return r.Points }),
		signed("difference_bp", func(r row) decimal.NullDecimal { return r.BasisPoints }),
		signed("part", func(r row) decimal.NullDecimal { return r.part.Points }),
		integer("event", func(r row) int64 { return r.part.Cause.Position }),
		text("cause", func(r row) string { return r.part.Cause.Text }),
	)
}

// Reconciliation returns the report of one.
func Reconciliation(index string, r projections.Reconciliation) report.Report {
	type row = projections.Move
	out := report.Report{
		Title: "Reconciliation of " + index,
		Facts: []report.Fact{
			integerFact("days_in_common", r.Common), integerFact("exact", r.Exact), integerFact("beyond_tolerance", len(r.Differences)),
			numberFact("largest_difference", decimal.NullDecimal{Decimal: r.Largest, Valid: r.Common > 0}),
			integerFact("only_ours", r.OnlyOurs), integerFact("only_theirs", r.OnlyTheirs),
		},
		Tables: []report.Table{report.List("differences", "", r.Differences,
			date("date", func(m row) events.Date { return m.Date }),
			maybe("ours", func(m row) decimal.NullDecimal { return m.Before }),
			maybe("theirs", func(m row) decimal.NullDecimal { return m.After }),
			signed("difference", func(m row) decimal.NullDecimal { return m.Points }),
			signed("difference_bp", func(m row) decimal.NullDecimal { return m.BasisPoints }),
		)},
	}
	if len(r.Differences) > 0 {
		first := r.Differences[0].Date.String()
		out.Tables = append(out.Tables, orElse(causeTable("happened", "What happened on "+first, r.Happened),
			"Nothing but trading; `explain "+index+" --date "+first+"` shows each price."))
	}
	return out
}

// NotProvedWhole is the note on a verification that had no checkpoint to go by.
const NotProvedWhole = "Not proved: that the log was never cut short, or rewritten with fresh hashes. " +
	"That takes a signed checkpoint that you kept: --checkpoint FILE --key NAME.pub."

// CheckedSince says what a verification after a checkpoint did, and what it did not.
func CheckedSince(v commands.Verification) string {
	return fmt.Sprintf("Checked only what was added since the signed checkpoint at position %d, and that it continues that checkpoint (events checked: %d). "+
		"Earlier events, and what is cached of them, were not checked again: `verify` without --since does that.", v.Extends.Position, v.Position-v.Extends.Position)
}

// Verification returns the report of one, with what it could not prove.
func Verification(v commands.Verification) report.Report {
	r := report.Report{Title: "The ledger verifies", Facts: []report.Fact{
		integerFact("position", v.Position), integerFact("batches", v.Batches), textFact("root", v.Root.String()),
		integerFact("published_values_recomputed", v.Publications), integerFact("replays", v.Replays),
	}}
	isPack := v.Pack.Index != ""
	if isPack {
		r.Title = fmt.Sprintf("The pack of %s for %s verifies, and is complete", v.Pack.Index, period(v.Pack.From, v.Pack.To))
		authentic := "not checked" // a wrong signature is an error, and never a report
		if v.Authentic {
			authentic = "yes"
		}
		r.Facts = append(r.Facts, textFact("authentic", authentic))
	}
	switch {
	case isPack && !v.Authentic:
		r.Notes = append(r.Notes, "Not proved: who made this pack. Give the exchange's public key with --key.")
	case v.OnlySince:
		r.Title = fmt.Sprintf("What was added after position %d verifies", v.Extends.Position)
		r.Facts = append(r.Facts, integerFact("extends_checkpoint_at", v.Extends.Position), integerFact("checked_after", v.Extends.Position))
		r.Notes = append(r.Notes, CheckedSince(v))
	case v.Extends.Batches > 0:
		r.Facts = append(r.Facts, integerFact("extends_checkpoint_at", v.Extends.Position))
		r.Notes = append(r.Notes, fmt.Sprintf("Proved: the first %d events are those of the signed checkpoint, and the log was only appended to since.", v.Extends.Position))
	default:
		r.Notes = append(r.Notes, NotProvedWhole)
	}
	if v.Unvouched > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("Not vouched for: %d values that were published before the ledger took over. `restatements` compares them.", v.Unvouched))
	}
	return r
}
