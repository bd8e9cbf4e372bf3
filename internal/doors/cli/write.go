package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/user"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/reading/intake"
)

// A write is the flags that every command that writes has.
type write struct {
	actor  string
	token  string
	dryRun bool
	output
}

func (w *write) requestFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&w.actor, "actor", "", "who is recorded as having done this (default: the system user)")
	cmd.Flags().StringVar(&w.token, "token", "", "act as the holder of this `secret`, in place of --actor (default: $INDEXLEDGER_TOKEN)")
	cmd.Flags().BoolVar(&w.dryRun, "dry-run", false, "show what would move, and write nothing")
}

func (w *write) flags(cmd *cobra.Command) {
	w.requestFlags(cmd)
	w.output.flags(cmd)
}

func (w *write) request() commands.Request {
	return commands.Request{Actor: cmp.Or(w.actor, systemUser()), Token: strings.TrimSpace(cmp.Or(w.token, os.Getenv("INDEXLEDGER_TOKEN"))), DryRun: w.dryRun}
}

func systemUser() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return cmp.Or(os.Getenv("USER"), "unknown")
}

// do carries out a command, and reports it.
func (a *app) do(ctx context.Context, w write, c commands.Command) error {
	mode := store.ReadWrite
	if w.dryRun {
		mode = store.ReadOnly // so that it also works on a read-only copy
	}
	translate, err := a.translator(w.output)
	if err != nil {
		return err
	}
	return a.withLedger(ctx, mode, func(ledger *commands.Ledger) error {
		return a.deliverReceipt(w.output, func() (commands.Receipt, report.Report, error) {
			receipt, out, err := carryOut(ctx, ledger, w.request(), c)
			if err == nil {
				out, err = translate(ctx, ledger, receipt, out)
			}
			return receipt, out, err
		})
	})
}

func carryOut(ctx context.Context, ledger *commands.Ledger, r commands.Request, c commands.Command, readings ...intake.Reading) (commands.Receipt, report.Report, error) {
	receipt, err := ledger.Do(ctx, r, c)
	out := query.Receipt(receipt, readings...)
	out.Notes = append(out.Notes, query.Reminders(receipt)...)
	return receipt, out, err
}

// An unreported is a write that was made, but whose report failed. It does not unwrap, so that it never
// reads as wrong usage or as an interruption.
type unreported struct {
	first, last int64
	cause       error
}

func (u unreported) Error() string {
	return fmt.Sprintf("events %d to %d were recorded, but their report could not be written: %v", u.first, u.last, u.cause)
}

// deliverReceipt is like deliver, but never lets a write that was made pass for one that failed.
func (a *app) deliverReceipt(o output, act func() (commands.Receipt, report.Report, error)) error {
	var receipt commands.Receipt
	err := a.deliver(o, func() (r report.Report, err error) {
		if receipt, r, err = act(); err == nil && o.path == "" && o.format == report.CSV {
			r.Notes = append(r.Notes, r.Title+".") // CSV has no title, and the title is the acknowledgement
		}
		return r, err
	})
	switch recorded := receipt.First != 0 && !receipt.DryRun; {
	case recorded && err != nil:
		return unreported{receipt.First, receipt.Last, err}
	case recorded && o.path != "" && receipt.Proposal != nil && receipt.Proposal.Waiting:
		fmt.Fprintf(a.stderr, "Proposal %d waits for a second person; the report is in %s.\n", receipt.Proposal.Number, o.path)
	case recorded && o.path != "":
		fmt.Fprintf(a.stderr, "Recorded through position %d; the report is in %s.\n", receipt.Last, o.path)
	case err == nil && o.path != "":
		fmt.Fprintf(a.stderr, "Nothing was recorded; the report is in %s.\n", o.path)
	}
	return err
}

// writeCommand returns a command whose arguments and flags make one of the ledger's.
func (a *app) writeCommand(s spec, flags func(*cobra.Command), build func(args []string) (commands.Command, error)) *cobra.Command {
	var w write
	s.run = func(ctx context.Context, args []string) error {
		c, err := build(args)
		if err != nil {
			return err
		}
		return a.do(ctx, w, c)
	}
	cmd := a.command(s)
	flags(cmd)
	w.flags(cmd)
	return cmd
}

func (a *app) correctCommand() *cobra.Command {
	var r events.Resolution
	var whole string
	return a.writeCommand(spec{
		use: "correct [EVENT...]", summary: "Void mistaken events, by their positions or ids, or all of one write", args: cobra.ArbitraryArgs,
		detail: "The log keeps both the mistake and the correction. To replace a row with other values, use import --correct.",
		example: `indexledger correct 1234 --reason "The dividend was announced and then cancelled"` + "\n" +
			`indexledger correct --write 8399 --reason "The wrong file"`,
	}, func(cmd *cobra.Command) {
		cmd.Flags().StringVar(&whole, "write", "", "void all that was recorded together with this `event`, and bring back what it replaced")
		cmd.Flags().StringVar(&r.Reason, "reason", "", "what was wrong")
		cmd.Flags().StringVar(&r.Minutes, "minutes", "", "the minutes, if the committee decided it")
		dateFlag(cmd, &r.Decided, "decided", "the day of that meeting")
		needFlags(cmd, "reason")
	}, func(args []string) (commands.Command, error) {
		switch {
		case (whole == "") == (len(args) == 0):
			return nil, usage("name either the events, or a whole write with --write")
		case whole != "":
			return commands.CorrectWrite{Event: whole, Resolution: r}, nil
		}
		return commands.Correct{Events: args, Reason: r.Reason, Minutes: r.Minutes, Decided: r.Decided}, nil
	})
}

func (a *app) publishCommand() *cobra.Command {
	var c commands.Publish
	return a.writeCommand(spec{
		use: "publish [INDEX...]", summary: "Record closing values as published, and print the bulletin", args: cobra.ArbitraryArgs,
		detail:  "Publishing a day again after it has changed is a restatement. It needs --reason, and prints the public notice.",
		example: "indexledger publish --through 2024-03-28\n" + `indexledger publish KASE --reason "A trade was excluded" -o notice.html`,
	}, func(cmd *cobra.Command) {
		dateFlag(cmd, &c.Through, "through", "the last day to publish (default: the latest with data)")
		cmd.Flags().StringVar(&c.Reason, "reason", "", "why a day is restated, or published without market data")
		a.languageFlag(cmd)
	}, func(args []string) (commands.Command, error) {
		c.Indices = args
		return c, nil
	})
}
