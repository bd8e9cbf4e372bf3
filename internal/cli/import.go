package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/intake"
	"github.com/indexledger/indexledger/internal/query"
	"github.com/indexledger/indexledger/internal/report"
	"github.com/indexledger/indexledger/projections"
)

func readingFlags(cmd *cobra.Command, o *intake.Options) {
	cmd.Flags().StringToStringVar(&o.Map, "map", nil, "read a column of theirs as one of ours: `ours=theirs`")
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
		detail: "It reads market.toml, CSV, TSV, xlsx and JSON Lines, gzipped or not, and - for standard input. Rows that the\n" +
			"ledger already has are skipped, so importing a folder again is harmless. `template` writes a workbook to fill in.",
		example: "indexledger import market/\nindexledger import export.csv --as trades --map quantity=Lots --dry-run\n" +
			`indexledger import shares.csv --correct --reason "The registrar corrected the count"`,
		run: func(ctx context.Context, paths []string) error {
			if err := options.Validate(); err != nil {
				return usageError{err}
			}
			if correct != (strings.TrimSpace(reason) != "") {
				return usage("--correct and --reason go together")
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
	o.Zone = view.Market().Zone()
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

func (a *app) reconcileCommand() *cobra.Command {
	var q question
	var options intake.Options
	var measure string
	measures := []string{"level", "total_return", "net_return", "yield", "divisor", "value"}
	tolerance := events.Number("0")
	cmd := a.command(spec{
		use: "reconcile INDEX FILE", summary: "Compare an index with someone else's figures", args: cobra.ExactArgs(2),
		detail:  "The file needs a date and a level. The command fails if a day differs by more than the tolerance, or if there is no day in common.",
		example: "indexledger reconcile KASE bulletins.csv --tolerance 0.05\nindexledger reconcile KASE vendor.xlsx --measure total_return",
		run: func(ctx context.Context, args []string) error {
			if err := options.Validate(); err != nil || tolerance.Decimal().IsNegative() {
				return usageError{cmp.Or(err, errors.New("--tolerance must not be negative"))}
			}
			if !slices.Contains(measures, measure) {
				return usage("--measure is one of %s, and not %q", strings.Join(measures, ", "), measure)
			}
			a.inputs = args[1:]
			var result projections.Reconciliation
			err := a.ask(ctx, &q, func(s query.Source) (report.Report, error) {
				if _, err := s.View.Index(args[0]); err != nil {
					return report.Report{}, err
				}
				options.Zone = s.View.Market().Zone()
				theirs, reading, err := a.figures(ctx, args[1], measure, args[0], options)
				if err == nil {
					result, err = s.View.Reconcile(ctx, args[0], projections.Measure(measure), theirs, tolerance.Decimal())
				}
				r := query.Reconciliation(args[0], result)
				r.Notes = append(append(r.Notes, reading.Source+" was read as "+reading.How+"."), reading.Notes...)
				return r, err
			})
			switch {
			case err != nil || result.Agrees():
				return err
			case result.Common == 0:
				return errors.New("the two sides have no day in common")
			}
			return fmt.Errorf("%d of the %d days in common differ by more than %s", len(result.Differences), result.Common, tolerance)
		},
	})
	cmd.Flags().StringVar(&measure, "measure", "level", "what to compare: "+strings.Join(measures, ", "))
	numberFlag(cmd, &tolerance, "tolerance", "the largest difference that passes, in points (default 0)")
	readingFlags(cmd, &options)
	q.flags(cmd)
	return cmd
}

func (a *app) figures(ctx context.Context, path, measure, index string, o intake.Options) (map[events.Date]decimal.Decimal, intake.Reading, error) {
	inputs, cleanup, err := intake.Find([]string{path}, a.stdin)
	if err != nil {
		return nil, intake.Reading{}, err
	}
	defer cleanup()
	if len(inputs) != 1 {
		return nil, intake.Reading{}, usage("%s is not one file", path)
	}
	figures, reading, err := intake.Figures(ctx, inputs[0], measure, index, o)
	if err != nil {
		return nil, reading, errors.New(err.Error()) // it is no refusal of a write
	}
	byDate := map[events.Date]decimal.Decimal{}
	for _, f := range figures {
		if earlier, twice := byDate[f.Date]; twice && !earlier.Equal(f.Value.Decimal()) {
			return nil, reading, fmt.Errorf("%s row %d: %s has %s here, and %s on an earlier row", reading.Source, f.Row, f.Date, f.Value, events.NumberOf(earlier))
		}
		byDate[f.Date] = f.Value.Decimal()
	}
	return byDate, reading, nil
}
