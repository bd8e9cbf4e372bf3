package cli

import (
	"context"
	"fmt"
	"net"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/doors/health"
	"github.com/indexledger/indexledger/internal/doors/public"
	"github.com/indexledger/indexledger/internal/doors/web"
)

// siteSource reads and checks all that a site needs apart from its ledger.
func (a *app) siteSource(languages []string, keyPath string) (source public.Source, err error) {
	source = public.Source{Languages: languages, Catalogues: a.catalogues()}
	if keyPath != "" {
		if source.Key, err = readPrivateKey(keyPath); err != nil {
			return source, err
		}
	}
	return source, source.Check()
}

const siteKeyHelp = "verify the log, and sign the site's checkpoint.txt with this private key, `NAME.key`"

func (a *app) siteCommand() *cobra.Command {
	var folder, keyPath string
	var languages []string
	cmd := a.command(spec{
		use: "site", summary: "Write the public website: factsheets, bulletins and the vendors' daily files",
		detail: "It holds published days and announced changes only. The folder is replaced whole and in one step, so it must\n" +
			"be new, empty, or a site that this command wrote.",
		example: "indexledger site -o public\nindexledger site -o /var/www/indices --language kk,ru,en --key exchange.key",
		run: func(ctx context.Context, _ []string) error {
			source, err := a.siteSource(languages, keyPath)
			if err != nil {
				return err
			}
			return a.refreshSite(ctx, source, folder)
		},
	})
	cmd.Flags().StringVarP(&folder, "output", "o", "", "the `folder` to write")
	languagesFlag(cmd, &languages)
	a.cataloguesFlag(cmd)
	cmd.Flags().StringVar(&keyPath, "key", "", siteKeyHelp)
	needFlags(cmd, "output")
	return cmd
}

func (a *app) refreshSite(ctx context.Context, source public.Source, folder string) error {
	return a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
		source.Ledger = ledger
		snapshot, err := source.Refresh(ctx, folder)
		if err != nil {
			return err
		}
		for _, warning := range snapshot.Disclosure.Warnings {
			fmt.Fprintln(a.stderr, "Warning:", warning)
		}
		if len(snapshot.Disclosure.Market.Indices) == 0 {
			fmt.Fprintln(a.stderr, "Nothing is published yet, so the site shows no index; see `indexledger publish`.")
		}
		fmt.Fprintf(a.stderr, "Wrote the site, of %d files: open %s.\n", len(snapshot.Paths()), filepath.Join(folder, "index.html"))
		return nil
	})
}

// withSiteRefresh lets a command that makes something public refresh a site's folder afterwards.
func (a *app) withSiteRefresh(cmd *cobra.Command) *cobra.Command {
	var folder, keyPath string
	cmd.Flags().StringVar(&folder, "site", "", "then refresh the public site in this `folder`, in the languages that it has")
	cmd.Flags().StringVar(&keyPath, "key", "", "with --site: "+siteKeyHelp)
	a.cataloguesFlag(cmd)
	write := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if a.running = true; folder == "" && keyPath != "" {
			return usage("--key signs a site's checkpoint, so it needs --site")
		} else if folder == "" {
			return write(cmd, args)
		}
		source, err := a.siteSource(nil, keyPath)
		if err == nil {
			err = adopt(&source, folder) // first, so that a mistake is found before anything is recorded
		}
		if source.Languages == nil && a.language != "" {
			source.Languages = []string{a.language}
		}
		if err == nil {
			err = write(cmd, args)
		}
		if dryRun, _ := cmd.Flags().GetBool("dry-run"); err != nil || dryRun {
			return err
		}
		if err := a.refreshSite(cmd.Context(), source, folder); err != nil {
			return unrefreshed{err}
		}
		return nil
	}
	return cmd
}

// An unrefreshed is a write that was made, after which the site could not be refreshed.
type unrefreshed struct{ cause error }

func (u unrefreshed) Error() string {
	return fmt.Sprintf("the ledger has what was reported above, but the site does not; run `indexledger site`: %v", u.cause)
}

// adopt gives a source a folder's languages, unless it has its own. It refuses to drop the folder's
// signature or corrections unasked.
func adopt(source *public.Source, folder string) error {
	has, err := public.Inspect(folder)
	switch {
	case err != nil:
		return err
	case has.Signed() && source.Key == "":
		return usage("the site in %s has a signed checkpoint; give --key, or write it without one by `indexledger site`", folder)
	case has.Corrected && source.Catalogues == "":
		return usage("the site in %s has corrected translations; give --catalogues, or write it without them by `indexledger site`", folder)
	case source.Languages == nil:
		source.Languages = has.Languages
	}
	return source.Check()
}

// A publicServing is the flags of serve that concern the public site.
type publicServing struct {
	address, folder string
	languages       []string
}

func (a *app) publicFlags(cmd *cobra.Command, p *publicServing) {
	cmd.Flags().StringVar(&p.address, "public", "", "also serve the public site, without tokens and with live levels, on this `host:port`")
	cmd.Flags().StringVar(&p.folder, "site", "", "keep the public site in this `folder` refreshed")
	languagesFlag(cmd, &p.languages)
	a.cataloguesFlag(cmd)
}

// publicTasks writes the folder and takes the public port, and returns what keeps them going. The
// server is given their checks.
func (a *app) publicTasks(ctx context.Context, p publicServing, keyPath string, config *web.Config) (tasks []task, url string, err error) {
	switch _, _, badAddress := net.SplitHostPort(p.address); {
	case p.address == "" && p.folder == "" && p.languages != nil:
		return nil, "", usage("--language is that of the public site, so it needs --public or --site")
	case p.address == "" && p.folder == "":
		return nil, "", nil
	case p.address != "" && badAddress != nil:
		return nil, "", usage("--public %q is not a host and port, such as :8081", p.address)
	}
	source, err := a.siteSource(p.languages, keyPath)
	if err == nil && p.folder != "" {
		err = adopt(&source, p.folder)
	}
	if err != nil {
		return nil, "", err
	}
	source.Ledger = config.Ledger
	follower, err := public.Follow(ctx, source, config.Logger)
	if err != nil {
		return nil, "", err
	}
	config.Checks = append(config.Checks, health.Check{Part: "the public site", Err: follower.Healthy})
	if p.folder != "" {
		mirror, err := follower.Mirror(ctx, p.folder)
		if err != nil {
			return nil, "", err
		}
		tasks = append(tasks, mirror.Run)
		config.Checks = append(config.Checks, health.Check{Part: "the site's folder", Err: mirror.Healthy})
	}
	if p.address != "" {
		server, err := public.Listen(ctx, follower, p.address, config.TLS)
		if err != nil {
			return nil, "", err
		}
		tasks, url = append(tasks, server.Serve), server.URL()
	}
	return tasks, url, nil
}
