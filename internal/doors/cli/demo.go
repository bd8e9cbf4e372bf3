package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/doors/demo"
)

func (a *app) demoCommand() *cobra.Command {
	return a.command(spec{
		use: "demo [DIR]", summary: "Watch a committee exclude a bad trade and restate, in an invented market", args: cobra.MaximumNArgs(1),
		detail:  "It writes the market's files and its ledger into DIR (default: demo), which must be new or empty.",
		example: "indexledger demo",
		run: func(ctx context.Context, args []string) error {
			dir := append(args, "demo")[0]
			if entries, _ := os.ReadDir(dir); len(entries) > 0 {
				return fmt.Errorf("%s is not empty; remove it, or name another folder", dir)
			}
			if err := demo.Write(filepath.Join(dir, "market")); err != nil {
				return err
			}
			// Never $INDEXLEDGER: an invented market must not end up in a real ledger.
			a.ledgerFlag = filepath.Join(dir, "ledger.db")
			if err := a.tell(ctx, dir); err != nil {
				return err
			}
			if err := a.invite(ctx, dir); err != nil {
				return err
			}
			return a.showSite(ctx, dir)
		},
	})
}

// tell runs the story's commands as a user would.
func (a *app) tell(ctx context.Context, dir string) error {
	day, week := demo.BadDay, []string{"--from", demo.DayBefore, "--to", demo.DaysAfter}
	decision := []string{"exclude", "--trade", demo.BadTrade, "--reason", "Price entered in error", "--minutes", "No. 7", "--actor", "secretary"}
	for i, scene := range []struct {
		text  string
		words []string
		quiet bool
	}{
		{"An operator imports an invented market: its rules, shares and trades.", []string{"import", filepath.Join(dir, "market"), "--actor", "operator"}, true},
		{"The closes are published.", []string{"publish", "--actor", "operator"}, false},
		{"But one of them looks wrong.", append([]string{"series", demo.Index}, week...), false},
		{"The day's last trade in one share was typed with a slipped digit.", []string{"trades", "--date", day, "--outliers", "3"}, false},
		{"The committee excludes it. A rebalance weighed that price, so the error did not end with the day.", decision, true},
		{"The published days are restated, with a public notice.", []string{"publish", "--reason", "A trade was excluded", "--actor", "operator"}, false},
		{"The index is mended. What was first published stays on record: add --as-published first.", append([]string{"series", demo.Index}, week...), false},
		{"An auditor rehashes the log, and recomputes both editions from the raw trades.", []string{"verify"}, false},
	} {
		fmt.Fprintf(a.stdout, "%d. %s\n\n   $ indexledger %s\n\n", i+1, scene.text, quoted(scene.words))
		var printed strings.Builder
		if Run(ctx, append(scene.words, "--ledger", a.ledgerFlag), nil, &printed, a.stderr) != exitDone {
			return fmt.Errorf("the demo stopped at step %d", i+1)
		}
		show(a.stdout, printed.String(), scene.quiet)
	}
	return nil
}

// show indents a command's output, and cuts long tables. Brief keeps only the title and the summary by index.
func show(w io.Writer, printed string, brief bool) {
	parts := strings.Split(strings.TrimSpace(printed), "\n\n")
	for i, part := range parts {
		if !brief || i == 0 || strings.HasPrefix(part, "By index") {
			const most = 8
			lines := strings.Split(part, "\n")
			if len(lines) > most {
				lines = append(lines[:most-1], fmt.Sprintf("… and %d more rows", len(lines)-most+1))
			}
			fmt.Fprintf(w, "   %s\n\n", strings.Join(lines, "\n   "))
		}
	}
}

func quoted(words []string) string {
	shown := make([]string, len(words))
	for i, word := range words {
		if shown[i] = word; strings.ContainsAny(word, " '\"$&;") {
			shown[i] = strconv.Quote(word)
		}
	}
	return strings.Join(shown, " ")
}

// invite makes tokens for trying the console, and says what to do next.
func (a *app) invite(ctx context.Context, dir string) error {
	var tokens strings.Builder
	err := a.withLedger(ctx, store.ReadWrite, func(ledger *commands.Ledger) error {
		for _, grant := range []commands.Grant{
			{Holder: "chair", Role: events.Committee}, {Holder: "deputy", Role: events.Committee}, {Holder: "operator", Role: events.Operator},
		} {
			receipt, err := ledger.Do(ctx, commands.Request{Actor: "administrator"}, grant)
			if err != nil {
				return err
			}
			fmt.Fprintf(&tokens, "%-9s %s\n", grant.Holder, receipt.Secret)
		}
		return nil
	})
	if err == nil {
		err = createSecret(filepath.Join(dir, "tokens.txt"), tokens.String())
	}
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(a.stdout, `Try it yourself:

   export INDEXLEDGER=%[1]s
   %[2]s explain %[3]s --date %[4]s
   %[2]s alerts
   %[2]s serve

and open http://127.0.0.1:8080. There is another bad trade, on %[5]s. Sign in as the chair to find it
and propose excluding it, then as the deputy to approve and restate. The tokens are also in %[6]s.

   %[7]s
`, quoted([]string{a.ledgerFlag}), quoted(os.Args[:1]), demo.Index, demo.BadDay, demo.SecondBadDay, filepath.Join(dir, "tokens.txt"),
		strings.ReplaceAll(strings.TrimSpace(tokens.String()), "\n", "\n   "))
	return err
}

// showSite ends the demo with what the public would see of it.
func (a *app) showSite(ctx context.Context, dir string) error {
	words := []string{"site", "-o", filepath.Join(dir, "site"), "--language", strings.Join(locale.Tags(), ",")}
	var messages strings.Builder
	if Run(ctx, append(words, "--ledger", a.ledgerFlag), nil, io.Discard, &messages) != exitDone {
		return fmt.Errorf("the demo's site was not written: %s", strings.TrimSpace(messages.String()))
	}
	_, err := fmt.Fprintf(a.stdout, "\nThe public sees only what was published. This wrote its site, in five languages:\n\n   $ indexledger %s\n\nOpen %s in a browser.\n",
		quoted(words), filepath.Join(dir, "site", "index.html"))
	return err
}
