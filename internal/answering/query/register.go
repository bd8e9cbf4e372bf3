package query

import (
	"context"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/assurance"
	"github.com/indexledger/indexledger/internal/answering/report"
)

var register = Query{
	Name:    "register",
	Summary: "List every human intervention, with who proposed it, who approved it and what it moved",
	Detail: "They are by the day of their decision. One that nobody seconded has no approver. largest_bp is the largest\n" +
		"move that its write made in a day already calculated; a decision for a later day has none.",
	Example: "indexledger register\nindexledger register --from 2024-04-01 --to 2024-06-30 -o register.xlsx",
	Params: []Param{
		dateParam("from", "the first day of decision", func(a *Args) *events.Date { return &a.From }),
		dateParam("to", "the last day of decision", func(a *Args) *events.Date { return &a.To }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		if a.To != 0 && a.From > a.To {
			return report.Report{}, backwards(a)
		}
		record, err := assurance.Read(ctx, s.View)
		if err != nil {
			return report.Report{}, err
		}
		list, err := record.Register(ctx, func(i assurance.Intervention) bool { return assurance.Period{From: a.From, To: a.To}.Has(i.Day()) })
		return report.Report{Title: "Register of interventions", Tables: []report.Table{registerTable("", list)}}, err
	},
}

func backwards(a Args) error {
	return Invalid("the period from " + a.From.String() + " to " + a.To.String() + " is backwards")
}

func registerTable(title string, list []assurance.Intervention) report.Table {
	type row = assurance.Intervention
	return orElse(report.List("register", title, list,
		integer("event", func(i row) int64 { return i.Position }),
		date("decided", func(i row) events.Date { return i.Decided }),
		toTheSecond("recorded", func(i row) time.Time { return i.Recorded }),
		text("kind", func(i row) string { return i.Kind }),
		text("index", func(i row) string { return strings.Join(i.Indices, " ") }),
		text("proposer", func(i row) string { return i.Proposer }),
		text("approver", func(i row) string { return i.Approver }),
		text("reason", func(i row) string { return i.Reason }),
		text("minutes", func(i row) string { return i.Minutes }),
		signed("largest_bp", func(i row) decimal.NullDecimal { return largest(i.Moves).BasisPoints }),
		text("taken_alone", func(i row) string { return yesNo(i.Alone()) }),
		text("what", func(i row) string { return i.What }),
		integer("voided_by", func(i row) int64 { return i.VoidedBy }),
	), "Nobody intervened.")
}

// toTheSecond is a column of times for people, in which the zero time is no value.
func toTheSecond[T any](name string, value func(T) time.Time) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Text, Time: true, Value: func(item T) string {
		if t := value(item); !t.IsZero() {
			return t.Format(time.RFC3339)
		}
		return ""
	}}
}
