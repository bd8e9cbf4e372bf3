package cli

import (
	"context"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

func (a *app) presetsCommand() *cobra.Command {
	var out output
	cmd := a.command(spec{
		use: "presets [PRESET]", summary: "Show the rulebooks' indices that are built in, and their parameters", args: cobra.MaximumNArgs(1),
		example: "indexledger presets\nindexledger presets kase",
		run: func(_ context.Context, args []string) error {
			return a.deliver(out, func() (report.Report, error) { return query.Presets(append(args, "")[0]) })
		},
	})
	out.flags(cmd)
	return cmd
}

func (a *app) versionCommand() *cobra.Command {
	var out output
	cmd := a.command(spec{
		use: "version", summary: "Show the build, and the newest format of ledger that it reads and writes", example: "indexledger version",
		run: func(context.Context, []string) error {
			return a.deliver(out, func() (report.Report, error) {
				return report.Report{Title: "indexledger", Facts: []report.Fact{
					{Name: "version", Value: commands.Version()},
					{Name: "format", Value: strconv.Itoa(newestFormat()), Kind: report.Integer},
					{Name: "built_with", Value: runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH},
				}}, nil
			})
		},
	})
	out.flags(cmd)
	return cmd
}

// newestFormat is the format of the newest type of event. A ledger is in it only once it holds such an event.
func newestFormat() (format int) {
	for _, t := range events.Types() {
		format = max(format, t.Format())
	}
	return format
}
