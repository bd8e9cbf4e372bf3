package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
)

const resolved = ` --reason "Price entered in error" --minutes "No. 7"`

func (a *app) committeeCommands() []*cobra.Command {
	return []*cobra.Command{
		a.rulingCommand(spec{
			use: "exclude", summary: "Leave trades or orders out of the calculation, and show what moves",
			example: "indexledger exclude --trade 102236" + resolved + " --dry-run\nindexledger exclude --trade 17 --date 2024-03-28 --symbol ALTN" + resolved,
		}, func(c commands.Exclude) commands.Command { return c }),
		a.rulingCommand(spec{
			use: "reinstate", summary: "Let excluded trades or orders count again",
			example: `indexledger reinstate --trade 102236 --reason "The trade stands" --minutes "No. 8"`,
		}, func(c commands.Exclude) commands.Command { return commands.Reinstate(c) }),
		a.rebalanceCommand(), a.adjustCommand(), a.withSiteRefresh(a.decideCommand()),
		a.statusCommand(events.Suspend, "Stop showing and publishing an index from a day's open", "date",
			`indexledger suspend KASE --date 2024-04-01 --reason "Too few members trade" --minutes "No. 9"`),
		a.statusCommand(events.Resume, "Show and publish a suspended index again from a day's open", "date",
			`indexledger resume KASE --date 2024-04-15 --reason "Trading is back to normal" --minutes "No. 10"`),
		a.statusCommand(events.Terminate, "End an index; its last close is the one before the effective day", "effective",
			`indexledger terminate KASE --effective 2025-01-06 --successor KASE2 --reason "Replaced" --minutes "No. 11"`),
		a.withSiteRefresh(a.approveCommand()), a.rejectCommand(),
	}
}

// decisionCommand returns a command that needs the committee's resolution.
func (a *app) decisionCommand(s spec, r *events.Resolution, flags func(*cobra.Command), build func(args []string) (commands.Command, error)) *cobra.Command {
	return a.writeCommand(s, func(cmd *cobra.Command) {
		flags(cmd)
		resolutionFlags(cmd, r)
		needFlags(cmd, "reason", "minutes")
	}, func(args []string) (commands.Command, error) {
		if err := checkResolution(*r); err != nil {
			return nil, err
		}
		return build(args)
	})
}

func (a *app) rulingCommand(s spec, as func(commands.Exclude) commands.Command) *cobra.Command {
	var c commands.Exclude
	return a.decisionCommand(s, &c.Resolution, func(cmd *cobra.Command) {
		cmd.Flags().StringSliceVar(&c.Trades, "trade", nil, "a trade's `id`; may be repeated, or a list with commas")
		cmd.Flags().StringSliceVar(&c.Orders, "order", nil, "an order's `id`; may be repeated, or a list with commas")
		dateFlag(cmd, &c.Date, "date", "its market day, where an id is ambiguous")
		cmd.Flags().StringVar(&c.Symbol, "symbol", "", "its security, where an id is ambiguous")
		cmd.Flags().StringVar(&c.Index, "index", "", "confine the decision to this index")
	}, func([]string) (commands.Command, error) {
		if len(c.Trades)+len(c.Orders) == 0 {
			return nil, usage("say which with --trade ID or --order ID")
		}
		return as(c), nil
	})
}

func (a *app) rebalanceCommand() *cobra.Command {
	c := commands.Rebalance{Multipliers: map[string]events.Number{}}
	return a.decisionCommand(spec{
		use: "rebalance INDEX [SYMBOL...]", summary: "Record a basket, or recap the present one, and pin its factors", args: cobra.MinimumNArgs(1),
		detail: "Without symbols the members stay. `review --apply` records the basket that the rulebook selects.",
		example: `indexledger rebalance KASE --date 2024-05-02 --reason "Quarterly recapping" --minutes "No. 4"` + "\n" +
			`indexledger rebalance KASE --date 2024-05-02 --include ALTN --exclude BERK --reason "BERK is suspended" --minutes "No. 5"`,
	}, &c.Resolution, func(cmd *cobra.Command) {
		dateFlag(cmd, &c.Date, "date", "the day from whose open the basket holds")
		dateFlag(cmd, &c.Reference, "reference-date", "whose closing prices are weighed (default: the last close before it)")
		listFlag(cmd, &c.Include, "include", "add these to the members")
		listFlag(cmd, &c.Exclude, "exclude", "take these out of the members")
		cmd.Flags().Var(value{"symbol=number", func(text string) (err error) {
			symbol, multiplier, _ := strings.Cut(text, "=")
			if c.Multipliers[symbol], err = events.ParseNumber(multiplier); err != nil {
				return errors.New("write a symbol and a number, as ALTN=0.5")
			}
			return nil
		}}, "multiplier", "the committee's weight for one member, as ALTN=0.5; may be repeated")
		needFlags(cmd, "date")
	}, func(args []string) (commands.Command, error) {
		c.Index, c.Members = args[0], args[1:]
		return c, nil
	})
}

func (a *app) adjustCommand() *cobra.Command {
	var c commands.Adjust
	return a.decisionCommand(spec{
		use: "adjust INDEX", summary: "Replace or multiply an index's divisor at a day's open", args: cobra.ExactArgs(1),
		detail:  "This is the extraordinary power of KASE Art. 16.1, and it moves the level. In a bond index, --factor multiplies the level.",
		example: `indexledger adjust KASE --date 2024-04-02 --factor 1.0005 --reason "A failure of the trading system" --minutes "No. 6" --dry-run`,
	}, &c.Resolution, func(cmd *cobra.Command) {
		dateFlag(cmd, &c.Date, "date", "the day at whose open it applies")
		numberFlag(cmd, &c.Divisor, "divisor", "the new divisor")
		numberFlag(cmd, &c.Factor, "factor", "what the divisor is multiplied by")
		needFlags(cmd, "date")
	}, func(args []string) (commands.Command, error) {
		if (c.Divisor == "") == (c.Factor == "") {
			return nil, usage("give either --divisor or --factor")
		}
		c.Index = args[0]
		return c, nil
	})
}

func (a *app) decideCommand() *cobra.Command {
	const kinds = "no-change, postpone, announce, consultation or methodology-review"
	var c commands.Decide
	return a.decisionCommand(spec{
		use: "decide INDEX", summary: "Record a decision that changes no figure, and clear its alert", args: cobra.ExactArgs(1),
		example: `indexledger decide KASE --kind no-change --date 2024-04-12 --reason "All members qualify" --minutes "No. 3"`,
	}, &c.Resolution, func(cmd *cobra.Command) {
		cmd.Flags().StringVar((*string)(&c.Kind), "kind", "", kinds)
		dateFlag(cmd, &c.Date, "date", "the day of the decision or the announcement")
		dateFlag(cmd, &c.Until, "until", "the new deadline of a postponed review (default: its next turn)")
		needFlags(cmd, "kind", "date")
	}, func(args []string) (commands.Command, error) {
		if !slices.Contains([]events.DecisionKind{events.NoChange, events.Postpone, events.Announce, events.Consultation, events.MethodologyReview}, c.Kind) {
			return nil, usage("--kind is %s, and not %q", kinds, c.Kind)
		}
		c.Index = args[0]
		return c, nil
	})
}

func (a *app) statusCommand(kind events.DecisionKind, summary, dateName, example string) *cobra.Command {
	c := commands.Decide{Kind: kind}
	s := spec{use: string(kind) + " INDEX", summary: summary, example: example, args: cobra.ExactArgs(1)}
	return a.decisionCommand(s, &c.Resolution, func(cmd *cobra.Command) {
		dateFlag(cmd, &c.Date, dateName, "the first day on which it holds")
		if needFlags(cmd, dateName); kind == events.Terminate {
			cmd.Flags().StringVar(&c.Successor, "successor", "", "the index that takes its place")
			cmd.Flags().SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName { // as suspend and resume have it
				if name == "date" {
					name = dateName
				}
				return pflag.NormalizedName(name)
			})
		}
	}, func(args []string) (commands.Command, error) {
		c.Index = args[0]
		return c, nil
	})
}
