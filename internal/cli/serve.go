package cli

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) serveCommand() *cobra.Command {
	return a.command(spec{
		use: "serve", summary: "Run the web console, the HTTP API and the live feed", example: "indexledger serve",
		run: func(context.Context, []string) error {
			untuneCollector()
			return usage("the server is not built yet")
		},
	})
}
