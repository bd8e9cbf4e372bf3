package cli

import (
	"cmp"
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/workday"
)

// policyFlags lets the policy query set the policy. The function that it returns does so if that was asked.
func (a *app) policyFlags(cmd *cobra.Command, q *question) func(context.Context) (bool, error) {
	var state, reason string
	var w write
	cmd.Flags().StringVar(&state, "two-person", "", "turn the policy `on` or off")
	cmd.Flags().StringVar(&reason, "reason", "", "why it is turned on or off")
	w.requestFlags(cmd)
	return func(ctx context.Context) (bool, error) {
		switch {
		case !cmd.Flags().Changed("two-person"):
			return false, nil
		case state != "on" && state != "off":
			return true, usage("--two-person is on or off, and not %q", state)
		case q.knownAt != "":
			return true, usage("the policy is set in the ledger as it is now, so --two-person takes no --known-at")
		}
		w.output = q.output
		return true, a.do(ctx, w, commands.SetPolicy{TwoPerson: state == "on", Reason: reason})
	}
}

func proposalNumber(word string) (int64, error) {
	number, err := strconv.ParseInt(word, 10, 64)
	if err != nil || number < 1 {
		return 0, usage("%q is not a proposal's number; `proposals --open` lists them", word)
	}
	return number, nil
}

func (a *app) approveCommand() *cobra.Command {
	var c commands.Approve
	return a.writeCommand(spec{
		use: "approve PROPOSAL", summary: "Carry out someone else's proposal", args: cobra.ExactArgs(1),
		detail: "Read it first with --dry-run, which shows what it does as the log stands now. Under the two-person policy, one that\n" +
			"no longer does what its proposer saw is approved only with --seen.",
		example: "indexledger approve 8399 --dry-run\nindexledger approve 8399 --token $DEPUTY",
	}, func(cmd *cobra.Command) {
		cmd.Flags().StringVar(&c.Seen, "seen", "", "approve only what the dry run with this `fingerprint` showed")
		a.languageFlag(cmd)
	}, func(args []string) (_ commands.Command, err error) {
		c.Proposal, err = proposalNumber(args[0])
		return c, err
	})
}

func (a *app) rejectCommand() *cobra.Command {
	var c commands.Reject
	return a.writeCommand(spec{
		use: "reject PROPOSAL", summary: "Close a proposal without carrying it out, or withdraw your own", args: cobra.ExactArgs(1),
		example: `indexledger reject 8399 --reason "The trade stands" --token $DEPUTY`,
	}, func(cmd *cobra.Command) {
		cmd.Flags().StringVar(&c.Reason, "reason", "", "why")
		needFlags(cmd, "reason")
	}, func(args []string) (_ commands.Command, err error) {
		c.Proposal, err = proposalNumber(args[0])
		return c, err
	})
}

func (a *app) acknowledgeCommand() *cobra.Command {
	var w write
	var day events.Date
	var kinds []string
	var note string
	cmd := a.command(spec{
		use: "acknowledge", summary: "Record that you have checked the open alerts about a day",
		detail:  "`today` lists them. The console publishes a day only once they are acknowledged.",
		example: `indexledger acknowledge --kind jump --note "The issuer confirmed the price"`,
		run: func(ctx context.Context, _ []string) error {
			var c commands.Acknowledge
			err := a.withSource(ctx, "", func(s query.Source) (err error) {
				c, err = workday.Acknowledge(ctx, s.View, cmp.Or(day, s.View.LastDay()), note, workday.OfKinds(kinds))
				return err
			})
			if err != nil {
				return err
			}
			return a.do(ctx, w, c)
		},
	})
	dateFlag(cmd, &day, "date", "the day that is to be published (default: the latest)")
	listFlag(cmd, &kinds, "kind", "only the alerts of these kinds")
	cmd.Flags().StringVar(&note, "note", "", "what you checked")
	needFlags(cmd, "note")
	w.flags(cmd)
	return cmd
}
