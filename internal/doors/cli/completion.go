package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
)

// completeIndex lets a shell complete the first argument of a command that starts with an index.
func (a *app) completeIndex(cmd *cobra.Command, args []string, typed string) (ids []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	// Without a ledger there is nothing to offer, and a prompt is no place for an error.
	_ = a.withLedger(cmd.Context(), store.ReadOnly, func(ledger *commands.Ledger) error {
		view, err := ledger.View(cmd.Context())
		if err != nil {
			return err
		}
		for _, x := range view.ReferenceData().Indices() {
			if strings.HasPrefix(x.ID, typed) {
				ids = append(ids, x.ID)
			}
		}
		return nil
	})
	return ids, cobra.ShellCompDirectiveNoFileComp
}
