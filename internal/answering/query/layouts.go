package query

import (
	"context"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

var layouts = Query{
	Name: "layouts", Summary: "List the saved ways of reading a source's files",
	Detail: "`import --save-layout NAME` saves one, and a file with the same columns is then read with it. " +
		"To forget one, void its event with `correct`.",
	Example: "indexledger layouts",
	Run: func(_ context.Context, s Source, _ Args) (report.Report, error) {
		type row = aggregate.Entry[*events.Layout]
		table := report.List("layouts", "", private.Of(s.View.ReferenceData()).Layouts(),
			text("name", func(l row) string { return l.Event.Name }),
			text("options", func(l row) string {
				_, flags := intake.Describe(l.Event)
				return flags
			}),
			text("files_like", func(l row) string { return l.Event.File }),
			text("columns", func(l row) string {
				columns, _ := intake.Describe(l.Event)
				return strings.Join(columns, ", ")
			}),
			integer("position", func(l row) int64 { return l.Position }),
		)
		table.Empty = "No layout is saved. `import --save-layout NAME` saves one."
		return report.Report{Title: "Saved layouts", Tables: []report.Table{table}}, nil
	},
}
