package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

func readingFlags(cmd *cobra.Command, o *intake.Options) {
	cmd.Flags().StringToStringVar(&o.Map, "map", nil, "read a column of theirs as one of ours: `ours=theirs`")
	for _, f := range [][3]string{
		{"set", "ours=value", "give every row a value for a column that the file lacks, as in symbol=SBER"},
		{"where", "column=value", "keep only such rows, as in BOARDID=TQBR; repeat it to allow more values"},
		{"ignore", "column", "set a column aside; repeat it for more"},
	} {
		cmd.Flags().Var(value{f[1], func(text string) error { return o.Apply(f[0], text) }}, f[0], f[2])
	}
	cmd.Flags().StringVar(&o.Decimal, "decimal", "", "comma or point, where a file does not show which")
	cmd.Flags().StringVar(&o.DateOrder, "date-order", "", "dmy, mdy or ymd, where a file does not show which")
	cmd.Flags().StringVar(&o.Encoding, "encoding", "", "such as windows-1251, where a file does not show which")
}

func (a *app) importCommand() *cobra.Command {
	var w write
	var options intake.Options
	var correct bool
	var reason string
	cmd := a.command(spec{
		use: "import PATH...", summary: "Record files or folders of market data, all or nothing", args: cobra.MinimumNArgs(1),
		detail: "It reads market.toml, CSV, TSV, xlsx, xls, ods and JSON, gzipped or not, and - for standard input. Rows that the\n" +
			"ledger already has are skipped, so importing a folder again is harmless. `template` writes a workbook to fill in.",
		example: "indexledger import market/\nindexledger import export.csv --as trades --map symbol=Paper --dry-run\n" +
			"indexledger import trades.csv --where BOARDID=TQBR --save-layout exchange\n" +
			`indexledger import shares.csv --correct --reason "The registrar corrected the count"`,
		run: func(ctx context.Context, paths []string) error {
			if err := options.Validate(); err != nil {
				return usageError{err}
			}
			if correct != (strings.TrimSpace(reason) != "") {
				return usage("--correct and --reason go together")
			}
			paths, err := expandWildcards(paths)
			if err != nil {
				return err
			}
			a.inputs = paths
			mode := store.Create
			if info, err := os.Stat(a.location()); w.dryRun && err == nil && info.Size() > 0 {
				mode = store.ReadOnly // so that it also works on a read-only copy
			}
			return a.withLedger(ctx, mode, func(ledger *commands.Ledger) error {
				return a.deliverReceipt(w.output, func() (commands.Receipt, report.Report, error) {
					return a.importFiles(ctx, ledger, paths, options, w.request(), reason)
				})
			})
		},
	})
	cmd.Flags().StringVar(&options.As, "as", "", "read every file as this `kind`: "+strings.Join(intake.Kinds(), ", "))
	readingFlags(cmd, &options)
	cmd.Flags().StringVar(&options.Settlement, "settlement", "", "the trading `days` in which a trade settles, to turn record dates into ex-dates")
	cmd.Flags().StringVar(&options.Layout, "layout", "", "read with the saved layout of this `name`, or none (default: the one saved for the file's columns)")
	cmd.Flags().StringVar(&options.SaveLayout, "save-layout", "", "save this way of reading under a `name`, so that such files then need no flags")
	cmd.Flags().BoolVar(&correct, "correct", false, "let rows replace the recorded ones that they differ from")
	cmd.Flags().StringVar(&reason, "reason", "", "what was wrong, with --correct")
	w.flags(cmd)
	return cmd
}

func (a *app) importFiles(ctx context.Context, ledger *commands.Ledger, paths []string, o intake.Options, r commands.Request, reason string) (commands.Receipt, report.Report, error) {
	view, err := ledger.View(ctx)
	if err != nil {
		return commands.Receipt{}, report.Report{}, err
	}
	var rows commands.Intake
	defer rows.Close()
	o.Ledger = view.ReferenceData()
	readings, err := a.read(ctx, paths, o, &rows)
	if err != nil {
		return commands.Receipt{}, report.Report{}, err
	}
	bar := a.progress("checking", true)
	defer bar.stop()
	r.Progress = bar.set
	return carryOut(ctx, ledger, r, commands.Import{Rows: &rows, Correction: reason}, readings...)
}

func (a *app) read(ctx context.Context, paths []string, o intake.Options, rows *commands.Intake) ([]intake.Reading, error) {
	inputs, cleanup, err := intake.Find(paths, a.stdin)
	if err != nil {
		return nil, err
	}
	defer cleanup()
	var total int64
	for _, in := range inputs {
		total += in.Size
	}
	bar := a.progress("reading", true)
	defer bar.stop()
	var done atomic.Int64
	o.Progress = func(bytes int64) { bar.set(done.Add(bytes), total) }
	return intake.Read(ctx, inputs, o, rows)
}

func (a *app) templateCommand() *cobra.Command {
	var path string
	cmd := a.command(spec{
		use: "template", summary: "Write a workbook to fill in, with a sheet for each table",
		detail:  "Its example rows are a small invented market, which imports and calculates as it stands.",
		example: "indexledger template -o market.xlsx\nindexledger import market.xlsx",
		run: func(context.Context, []string) error {
			if path != "-" && !strings.HasSuffix(strings.ToLower(path), ".xlsx") {
				return usage("the template is a workbook, so its name must end in .xlsx")
			}
			if _, err := os.Stat(path); err == nil {
				return fmt.Errorf("%s exists, and may hold your work; name another file with -o", path)
			}
			err := a.writeTo(path, intake.Template)
			if err == nil && path != "-" {
				fmt.Fprintf(a.stderr, "Wrote %s. Fill it in, and then: indexledger import %[1]s\n", path)
			}
			return err
		},
	})
	cmd.Flags().StringVarP(&path, "output", "o", "market.xlsx", "write to this `file`")
	return cmd
}
