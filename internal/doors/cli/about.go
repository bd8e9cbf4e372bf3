package cli

import (
	"context"
	"runtime"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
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
		use: "version", summary: "Show the build, and the format of the ledgers that it writes", example: "indexledger version",
		run: func(context.Context, []string) error {
			return a.deliver(out, func() (report.Report, error) {
				return report.Report{Title: "indexledger", Facts: []report.Fact{
					{Name: "version", Value: commands.Version()},
					{Name: "format", Value: strconv.Itoa(store.Format), Kind: report.Integer},
					{Name: "built_with", Value: runtime.Version() + " " + runtime.GOOS + "/" + runtime.GOARCH},
				}}, nil
			})
		},
	})
	out.flags(cmd)
	return cmd
}
