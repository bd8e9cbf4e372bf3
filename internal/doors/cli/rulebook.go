package cli

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

// rulebookCommand differs from other queries in two ways: it needs no ledger, and unless a format is
// asked for it prints the file that import reads.
func (a *app) rulebookCommand(definition query.Query) *cobra.Command {
	var q question
	cmd := a.command(spec{
		use: "rulebook [ID]", summary: "Print a rulebook as a file to amend, or to start your own from", example: definition.Example,
		detail: "ID is a rulebook's or an index's; without one, the rulebooks are listed. With --format the text comes as a table,\n" +
			"followed by what each amendment changed.",
		args: cobra.MaximumNArgs(1),
		run: func(ctx context.Context, words []string) error {
			opened := false
			err := a.withSource(ctx, q.knownAt, func(source query.Source) error {
				opened = true
				return a.showRulebook(query.RulebooksOf(source.View.ReferenceData()), q, words)
			})
			// A ledger that was named and is missing may be mistyped, and may have another text.
			if !opened && errors.Is(err, fs.ErrNotExist) && a.ledgerFlag == "" && q.knownAt == "" {
				return a.showRulebook(query.RulebooksOf(aggregate.New(nil)), q, words)
			}
			return err
		},
	})
	for _, p := range definition.Params {
		if p.Kind == query.Date {
			cmd.Flags().Var(value{string(p.Kind), func(text string) error { return p.Set(&q.args, text) }}, p.Name, p.Help)
		}
	}
	q.flags(cmd)
	return cmd
}

func (a *app) showRulebook(books query.Rulebooks, q question, words []string) error {
	if len(words) > 0 {
		q.args = books.Named(words[0], q.args)
	}
	asFile := strings.EqualFold(filepath.Ext(q.path), ".toml") || q.path == "" || q.path == "-"
	if len(words) == 0 || q.format != "" || q.table != "" || !asFile {
		return a.deliver(q.output, func() (report.Report, error) { return books.Report(q.args) })
	}
	version, err := books.Find(q.args)
	if err != nil {
		return err
	}
	return a.writeTo(q.path, func(w io.Writer) error {
		_, err := io.WriteString(w, version.TOML())
		return err
	})
}
