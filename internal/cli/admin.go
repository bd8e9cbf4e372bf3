package cli

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/query"
	"github.com/indexledger/indexledger/internal/report"
)

func (a *app) exportCommand() *cobra.Command {
	var path string
	cmd := a.command(spec{
		use: "export", summary: "Write the whole log as JSON Lines",
		detail:  "It is a backup that needs no database to be read, and the way to move a ledger between SQLite and PostgreSQL.",
		example: "indexledger export -o ledger.jsonl\nindexledger export | gzip > ledger.jsonl.gz",
		run: func(ctx context.Context, _ []string) error {
			if ending := strings.ToLower(filepath.Ext(path)); ending == ".xlsx" || ending == ".csv" || ending == ".gz" {
				return usage("an export is plain JSON Lines, and not %s; `log -o` writes the events for a spreadsheet, and a pipe to gzip compresses", ending)
			}
			return a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
				return a.writeTo(path, func(w io.Writer) error { return ledger.Log().Export(ctx, w) })
			})
		},
	})
	cmd.Flags().StringVarP(&path, "output", "o", "", "write to this `file`")
	return cmd
}

func (a *app) restoreCommand() *cobra.Command {
	var dryRun bool
	cmd := a.command(spec{
		use: "restore FILE", summary: "Make a new ledger from an export, with the same root", args: cobra.ExactArgs(1),
		detail:  "Each event keeps its own actor and time. The file may be gzipped, and - is standard input.",
		example: "indexledger restore ledger.jsonl --ledger copy.db\nindexledger restore ledger.jsonl --ledger postgres://localhost/indices",
		run: func(ctx context.Context, args []string) error {
			export := a.stdin
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer file.Close()
				export = file
			}
			export, err := gunzipped(export)
			if err != nil {
				return err
			}
			verb := "Restored"
			if dryRun {
				scratch, err := os.MkdirTemp("", "indexledger-")
				if err != nil {
					return err
				}
				defer os.RemoveAll(scratch)
				a.ledgerFlag, verb = filepath.Join(scratch, "ledger.db"), "Dry run: nothing was written. The export is whole, with"
			}
			_, absent := os.Stat(a.location())
			err = a.withLedger(ctx, store.Create, func(ledger *commands.Ledger) error {
				restored, err := ledger.Restore(ctx, export)
				if err == nil {
					fmt.Fprintf(a.stdout, "%s %d events; the root is %s\n", verb, restored.Position, restored.Root)
				}
				return err
			})
			if err != nil && errors.Is(absent, os.ErrNotExist) {
				a.removeIfEmpty(context.WithoutCancel(ctx))
			}
			return err
		},
	})
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "check the export, and write nothing")
	return cmd
}

// gunzipped unpacks a stream if it is gzipped.
func gunzipped(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 64<<10)
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		return gzip.NewReader(buffered)
	}
	return buffered, nil
}

// removeIfEmpty takes away the file that a failed restore made.
func (a *app) removeIfEmpty(ctx context.Context) {
	empty := false
	err := a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
		headers, err := ledger.Log().Headers(ctx)
		empty = len(headers) == 0
		return err
	})
	if err == nil && empty {
		os.Remove(a.location())
	}
}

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

func (a *app) tokenCommand() *cobra.Command {
	var role string
	add := a.writeCommand(spec{
		use: "add HOLDER", summary: "Give someone a token, which is shown this once", args: cobra.ExactArgs(1),
		detail:  "A reader asks. An operator also imports and publishes. A member of the committee proposes, approves and publishes.",
		example: "indexledger token add chair --role committee",
	}, func(cmd *cobra.Command) {
		cmd.Flags().StringVar(&role, "role", "", "reader, operator or committee")
		needFlags(cmd, "role")
	}, func(args []string) (commands.Command, error) {
		return commands.Grant{Holder: args[0], Role: events.Role(role)}, nil
	})
	revoke := a.writeCommand(spec{
		use: "revoke HOLDER", summary: "End someone's token, on every server at once", args: cobra.ExactArgs(1), example: "indexledger token revoke chair",
	}, func(*cobra.Command) {}, func(args []string) (commands.Command, error) { return commands.Revoke{Holder: args[0]}, nil })

	var q question
	list := a.command(spec{
		use: "list", summary: "Show who holds a token", example: "indexledger token list",
		run: func(ctx context.Context, _ []string) error {
			return a.ask(ctx, &q, func(s query.Source) (report.Report, error) { return query.Tokens(s.View), nil })
		},
	})
	q.flags(list)

	token := a.command(spec{
		use: "token", summary: "Add, list and revoke the tokens of the API and the console", example: add.Example[2:], args: cobra.ArbitraryArgs,
		run: func(context.Context, []string) error { return usage("say what to do: add, list or revoke") },
	})
	token.AddCommand(add, list, revoke)
	return token
}
