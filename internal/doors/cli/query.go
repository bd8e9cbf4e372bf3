package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// A question is the flags of a query.
type question struct {
	args    query.Args
	knownAt string
	output
}

func (q *question) flags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&q.knownAt, "known-at", "", "answer as the ledger did at this `moment`: a log position, an event id or a time")
	q.output.flags(cmd)
}

func (a *app) ask(ctx context.Context, q *question, answer func(query.Source) (report.Report, error)) error {
	return a.withSource(ctx, q.knownAt, func(source query.Source) error {
		var failure error // that the answer itself reports
		err := a.deliver(q.output, func() (report.Report, error) {
			r, err := answer(source)
			failure = query.Failure(r)
			return r, err
		})
		return cmp.Or(err, failure)
	})
}

func (a *app) queryCommand(definition query.Query) *cobra.Command {
	if definition.Name == "rulebook" {
		return a.rulebookCommand(definition)
	}
	var q question
	s := spec{use: definition.Name, summary: definition.Summary, detail: definition.Detail, example: definition.Example}
	switch definition.Index {
	case query.Required:
		s.use, s.args = s.use+" INDEX", cobra.ExactArgs(1)
	case query.Optional:
		s.use, s.args = s.use+" [INDEX]", cobra.MaximumNArgs(1)
	case query.Never:
	}
	if definition.Name == "diff" {
		s.use, s.args = s.use+" --between A B", cobra.RangeArgs(1, 2)
	}
	var apply func(context.Context) (bool, error)
	s.run = func(ctx context.Context, args []string) error {
		if args = takeSecondMoment(&q.args, args); len(args) > 0 {
			q.args.Index = args[0]
		}
		if apply != nil {
			if applied, err := apply(ctx); applied {
				return err
			}
		}
		err := a.ask(ctx, &q, func(source query.Source) (report.Report, error) { return definition.Run(ctx, source, q.args) })
		if errors.Is(err, projections.ErrInvalid) {
			return usageError{err}
		}
		return err
	}
	cmd := a.command(s)
	for _, p := range definition.Params {
		flag := cmd.Flags().VarPF(value{string(p.Kind), func(text string) error { return p.Set(&q.args, text) }}, p.Name, "", p.Help)
		if p.Kind == query.Switch {
			flag.NoOptDefVal = "true"
		}
		if p.Name == "language" {
			a.cataloguesFlag(cmd)
		}
		if p.Required {
			needFlags(cmd, p.Name)
		}
	}
	switch definition.Name {
	case "review":
		apply = a.applyFlags(cmd, &q)
	case "policy":
		apply = a.policyFlags(cmd, &q)
	}
	q.flags(cmd)
	return cmd
}

// takeSecondMoment handles "--between A B", whose B is parsed as an argument. It starts with a digit,
// whatever its form.
func takeSecondMoment(into *query.Args, args []string) []string {
	if len(args) < 2 {
		return args
	}
	at := 1
	if startsWithDigit := func(s string) bool { return s != "" && s[0] >= '0' && s[0] <= '9' }; startsWithDigit(args[0]) && !startsWithDigit(args[1]) {
		at = 0
	}
	into.Between = append(into.Between, args[at])
	return slices.Delete(args, at, at+1)
}

// applyFlags lets a review be recorded. The function that it returns does so if that was asked.
func (a *app) applyFlags(cmd *cobra.Command, q *question) func(context.Context) (bool, error) {
	var asked bool
	var resolution events.Resolution
	var w write
	cmd.Flags().BoolVar(&asked, "apply", false, "record the basket from --effective, with its factors as shown unless they must wait for later prices")
	reasonFlags(cmd, &resolution)
	w.requestFlags(cmd)
	return func(ctx context.Context) (bool, error) {
		switch {
		case !asked && resolution != events.Resolution{}:
			return true, usage("--reason and --minutes are for recording the review; add --apply")
		case !asked:
			return false, nil
		case q.args.Effective == 0:
			return true, usage("--apply needs --effective, the day from which the basket holds")
		case q.knownAt != "":
			return true, usage("a review is applied to the ledger as it is now, so --apply takes no --known-at")
		}
		if err := checkResolution(resolution); err != nil {
			return true, err
		}
		w.output = q.output
		return true, a.do(ctx, w, commands.ApplyReview{ReviewQuery: q.args.Review(), Resolution: resolution})
	}
}
