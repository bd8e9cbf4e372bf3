// Package cli is the command line. It turns words into queries and commands, and reports into output.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

// The exit codes.
const (
	exitDone        = 0
	exitFailed      = 1 // refused, or a check failed
	exitUsage       = 2
	exitInterrupted = 130
)

// Help lists the commands in the order of their use.
func init() { cobra.EnableCommandSorting = false }

// Main runs the process's command line, and returns its exit code.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once, which is as safe as any kill
	TuneCollector(ctx)
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// Run runs one command line, and returns its exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: interruptible(ctx, stdin), stdout: stdout, stderr: stderr}
	root := a.root()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil && !errors.As(err, new(unreported)) && !errors.As(err, new(unrefreshed)):
		fmt.Fprintln(stderr, "indexledger: interrupted; a write that was not reported as recorded was not made")
		return exitInterrupted
	case !a.running || errors.As(err, new(usageError)):
		fmt.Fprintf(stderr, "indexledger: %s\nSee `%s --help`.\n", strings.TrimSpace(err.Error()), cmd.CommandPath())
		return exitUsage
	}
	if _, refused := errors.AsType[*commands.Refusal](err); refused {
		fmt.Fprintf(stderr, "indexledger: refused, and nothing was written:\n  %s\n", strings.ReplaceAll(err.Error(), "\n", "\n  "))
	} else {
		fmt.Fprintln(stderr, "indexledger:", err)
	}
	return exitFailed
}

// An app is one run of the command line.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer

	ledgerFlag       string
	cataloguesFolder string
	language         string   // of a publication's report
	inputs           []string // the files that the command reads, which its answer must not replace
	running          bool     // whether the words were understood, so that an error is not one of usage
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "indexledger",
		Short: "Keep a stock exchange's indices as a ledger that anyone can check",
		Long: "indexledger records trades, corporate actions and committee decisions as events that never change,\n" +
			"and calculates every index from them: for any day, as known at any moment.",
		Example:       indent("indexledger demo\nindexledger import market/\nindexledger series KASE\nindexledger explain KASE --date 2024-03-28"),
		Version:       commands.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(explainFlag)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.PersistentFlags().StringVar(&a.ledgerFlag, "ledger", "", "a SQLite file, a postgres:// URL or a pack (default: $INDEXLEDGER, else ledger.db)")

	asked := map[string][]*cobra.Command{}
	for _, q := range query.All() {
		group := cmp.Or(queryGroups[q.Name], "ask")
		asked[group] = append(asked[group], a.queryCommand(q))
	}
	for _, g := range []struct {
		id, title string
		commands  []*cobra.Command
	}{
		{"start", "Start:", []*cobra.Command{a.demoCommand(), a.templateCommand(), a.presetsCommand(), a.importCommand(), a.correctCommand(), a.acknowledgeCommand(), a.withSiteRefresh(a.publishCommand())}},
		{"ask", "Ask:", nil},
		{"committee", "For the committee:", a.committeeCommands()},
		{"audit", "For an auditor or a regulator:", []*cobra.Command{a.reconcileCommand(), a.verifyCommand(), a.keygenCommand(), a.checkpointCommand(), a.packCommand()}},
		{"run", "Run it:", []*cobra.Command{a.serveCommand(), a.siteCommand(), a.catalogueCommand(), a.tokenCommand(), a.exportCommand(), a.restoreCommand(), a.upgradeCommand(), a.versionCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: g.id, Title: g.title})
		for _, cmd := range append(asked[g.id], g.commands...) {
			cmd.GroupID = g.id
			root.AddCommand(cmd)
		}
	}
	return root
}

var queryGroups = map[string]string{
	"review": "committee", "alerts": "committee", "restatements": "committee", "proposals": "committee", "diff": "audit", "log": "audit",
	"register": "audit", "dossier": "audit", "policy": "committee", "baskets": "committee",
}

// A spec is what help says of a command, and what it does.
type spec struct {
	use, summary, detail, example string
	args                          cobra.PositionalArgs // none if nil
	run                           func(ctx context.Context, args []string) error
}

func (a *app) command(s spec) *cobra.Command {
	cmd := &cobra.Command{Use: s.use, Short: s.summary, Long: strings.TrimSpace(s.summary + ".\n\n" + s.detail), Example: indent(s.example)}
	cmd.Args = func(cmd *cobra.Command, args []string) error { return checkWords(cmd, args, s.args) }
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a.running = true
		return s.run(cmd.Context(), args)
	}
	if strings.Contains(s.use, "INDEX") {
		cmd.ValidArgsFunction = a.completeIndex
	}
	cmd.Flags().SortFlags = false
	return cmd
}

func indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }

func (a *app) location() string { return cmp.Or(a.ledgerFlag, os.Getenv("INDEXLEDGER"), "ledger.db") }

// withLedger opens the ledger for the length of a function.
func (a *app) withLedger(ctx context.Context, mode store.Mode, use func(*commands.Ledger) error) error {
	ledger, err := commands.Open(ctx, a.location(), mode)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w; name one with --ledger, or start one with `indexledger import` or `indexledger demo`", err)
	}
	if err != nil {
		return err
	}
	return errors.Join(use(ledger), ledger.Close())
}

// withSource opens the ledger to be read as known at a moment; "" is now.
func (a *app) withSource(ctx context.Context, knownAt string, use func(query.Source) error) error {
	return a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
		view, err := ledger.View(ctx)
		if err != nil {
			return err
		}
		source, err := query.Source{View: view, Log: ledger.Log(), Ledger: ledger, Catalogues: a.catalogues()}.KnownAt(ctx, knownAt)
		if errors.Is(err, projections.ErrInvalid) {
			return usage("--known-at: %w", err)
		}
		if err != nil {
			return err
		}
		if scope, isPack := ledger.Log().Scope(); isPack {
			fmt.Fprintf(a.stderr, "This is a pack, with no market data after %s. `verify` with --key shows whether to trust it.\n", scope.To)
		}
		if knownAt != "" {
			fmt.Fprintf(a.stderr, "As known after the write that ends at position %d; the log now ends at %d.\n", source.View.Position(), view.Position())
		}
		return use(source)
	})
}
