package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/projections"
)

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
				options.Ledger, options.Layout = s.View.ReferenceData(), intake.NoLayout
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
