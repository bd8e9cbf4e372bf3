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
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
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
		end, err := ledger.Log().End(ctx)
		empty = end.Batches == 0
		return err
	})
	if err == nil && empty {
		os.Remove(a.location())
	}
}
