package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/locale"
)

// languagesFlag takes one language, or several with commas between them.
func languagesFlag(cmd *cobra.Command, into *[]string) {
	cmd.Flags().Var(value{"languages", func(text string) error {
		for tag := range strings.SplitSeq(strings.ToLower(text), ",") {
			if tag = strings.TrimSpace(tag); locale.Check(tag) != nil {
				return locale.Check(tag)
			} else if !slices.Contains(*into, tag) {
				*into = append(*into, tag)
			}
		}
		return nil
	}}, "language", "en, ru, kk, mn or az; or several, as kk,ru,en, of which the first has the plain addresses (default: en)")
}

func (a *app) cataloguesFlag(cmd *cobra.Command) {
	if cmd.Flags().Lookup("catalogues") == nil {
		cmd.Flags().StringVar(&a.cataloguesFolder, "catalogues", "", "a `folder` of corrections to the translations (default: $INDEXLEDGER_CATALOGUES)")
	}
}

func (a *app) catalogues() string {
	return cmp.Or(a.cataloguesFolder, os.Getenv("INDEXLEDGER_CATALOGUES"))
}

// languageFlag lets a publication's report be in a language.
func (a *app) languageFlag(cmd *cobra.Command) {
	cmd.Flags().Var(value{"language", func(text string) error {
		a.language = strings.ToLower(text)
		return locale.Check(a.language)
	}}, "language", "en, ru, kk, mn or az: write the bulletin or the notice for the public, in that language")
	a.cataloguesFlag(cmd)
}

// A translation returns the report of a write in the language that was asked for, if it has one.
type translation func(context.Context, *commands.Ledger, commands.Receipt, report.Report) (report.Report, error)

// translator loads the language before the write, so that a mistake in a catalogue records nothing. A bulletin
// or a notice that is in a language, or is a page, is for the public, so the operator's notes go to standard error.
func (a *app) translator(o output) (translation, error) {
	format, err := o.chosen()
	if err != nil {
		return nil, err
	}
	var l *locale.Locale
	if a.language != "" {
		if l, err = locale.Load(a.language, a.catalogues()); err != nil {
			return nil, err
		}
	}
	return func(ctx context.Context, ledger *commands.Ledger, r commands.Receipt, out report.Report) (report.Report, error) {
		if l == nil && format != report.HTML || len(r.Bulletin)+len(r.Restated) == 0 || r.Proposal != nil && r.Proposal.Waiting {
			return out, nil
		}
		for _, note := range slices.Concat(r.Notes, query.Reminders(r)) {
			fmt.Fprintln(a.stderr, note)
		}
		if r.Notes = nil; l == nil {
			page := query.Receipt(r)
			page.Facts = slices.DeleteFunc(page.Facts, func(f report.Fact) bool { return slices.Contains(page.Minor, f.Name) }) // positions in the log
			return page, nil
		}
		view, err := ledger.View(ctx)
		if err != nil {
			return out, err
		}
		fmt.Fprintln(a.stderr, query.Outcome(r)+".")
		return query.Translated(view, l, r), nil
	}, nil
}

func (a *app) catalogueCommand() *cobra.Command {
	var path string
	cmd := a.command(spec{
		use: "catalogue LANGUAGE", summary: "Print a language's messages, to correct its translation", args: cobra.ExactArgs(1),
		detail: "The languages are en, ru, kk, mn and az; all but English are model-translated. Keep a corrected file as\n" +
			"LANGUAGE.toml in a folder, and name that with --catalogues or $INDEXLEDGER_CATALOGUES.",
		example: "indexledger catalogue kk -o catalogues/kk.toml",
		run: func(_ context.Context, args []string) error {
			text, err := locale.Source(strings.ToLower(args[0]))
			if err != nil {
				return usage("%w", err)
			}
			if _, err := os.Stat(path); err == nil {
				return fmt.Errorf("%s exists, and may hold corrections; name another file", path)
			}
			return a.writeTo(path, func(w io.Writer) error {
				_, err := w.Write(text)
				return err
			})
		},
	})
	cmd.Flags().StringVarP(&path, "output", "o", "", "write to this `file`")
	return cmd
}
