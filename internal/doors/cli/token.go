package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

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
