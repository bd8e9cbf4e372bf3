package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
)

func (a *app) upgradeCommand() *cobra.Command {
	var c commands.Upgrade
	var flags *cobra.Command
	return a.writeCommand(spec{
		use: "upgrade", summary: "Move the ledger to the latest edition of the calculation",
		detail: "An edition is a set of corrections to the engine. A ledger keeps its own until you upgrade it, which cannot be undone. " +
			"Published days that move are then restated with `publish --reason`, and --known-at still answers by the earlier edition.",
		example: "indexledger upgrade --dry-run\n" + `indexledger upgrade --reason "Adopts edition 2" --minutes "No. 14"`,
	}, func(cmd *cobra.Command) {
		flags = cmd
		cmd.Flags().StringVar(&c.Reason, "reason", "", "why the ledger is upgraded (required, but for a dry run)")
		cmd.Flags().StringVar(&c.Minutes, "minutes", "", "the minutes, if the committee decided it")
		dateFlag(cmd, &c.Decided, "decided", "the day of that meeting")
	}, func([]string) (commands.Command, error) {
		if strings.TrimSpace(c.Reason) == "" && !flags.Flags().Changed("dry-run") {
			return nil, usage("an upgrade needs --reason; see first what it would move, with --dry-run")
		}
		return c, nil
	})
}
