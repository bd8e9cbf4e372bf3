package cli

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/web"
)

// A serving is the flags of serve.
type serving struct {
	listen, certificate, key string
	broker, prefix           string
	logFormat, logLevel      string
	maxUpload                int64
	readOnly                 bool
	checkpoints              checkpointing
	public                   publicServing
	operations               operations
}

func (a *app) serveCommand() *cobra.Command {
	var s serving
	cmd := a.command(spec{
		use: "serve", summary: "Run the web console, the HTTP API and the live feed",
		detail: "The console is at /, the API under /api/v1, and its description at /openapi.json. Until the ledger has a\n" +
			"token (see `token add`), the server listens on loopback only, and nothing can be written over HTTP but by --setup.",
		example: "indexledger serve --setup\nindexledger serve --inbox incoming/ --notify https://chat.example/hook\nindexledger serve --listen :8443 --tls-cert server.crt --tls-key server.key\n" +
			"indexledger serve --public :8081 --language kk,ru,en\n" +
			"indexledger serve --ledger postgres://db.example/indices --broker nats://broker.example:4222",
		run: func(ctx context.Context, _ []string) error {
			untuneCollector()
			return a.serve(ctx, s)
		},
	})
	flags := cmd.Flags()
	flags.StringVar(&s.listen, "listen", web.DefaultAddress, "the `host:port` to listen on; port 0 takes a free one")
	flags.StringVar(&s.certificate, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `file`")
	flags.StringVar(&s.key, "tls-key", "", "the PEM `file` of its private key")
	flags.StringVar(&s.broker, "broker", "", "take trades from NATS JetStream at this `URL`, and publish events and ticks (default: $INDEXLEDGER_BROKER)")
	flags.StringVar(&s.prefix, "topic-prefix", "indexledger", "what the broker's subjects and streams start with; one for each ledger")
	flags.BoolVar(&s.readOnly, "read-only", false, "refuse every write")
	flags.Int64Var(&s.maxUpload, "max-upload", web.DefaultMaxUpload>>20, "the largest request, in `MiB`")
	s.operations.flags(flags)
	a.publicFlags(cmd, &s.public)
	s.checkpoints.flags(cmd)
	flags.StringVar(&s.logFormat, "log-format", "text", "text or json")
	flags.StringVar(&s.logLevel, "log-level", "info", "debug, info, warn or error")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (a *app) serve(ctx context.Context, s serving) error {
	if s.broker = cmp.Or(s.broker, os.Getenv("INDEXLEDGER_BROKER")); s.readOnly && s.broker != "" {
		return usage("a read-only server cannot record a broker's trades")
	}
	config, err := a.serverConfig(s)
	if err != nil {
		return err
	}
	if err := s.operations.prepare(ctx, a.location(), s.readOnly, &config); err != nil {
		return err
	}
	var unwritable error
	if !s.readOnly {
		if config.Ledger, unwritable = commands.Open(ctx, a.location(), store.ReadWrite); unwritable == nil {
			return errors.Join(a.runServer(ctx, s, config), config.Ledger.Close())
		}
		// After a failure that may pass, reading alone would look healthy and refuse every write for good.
		if !errors.Is(unwritable, store.ErrReadOnly) && !errors.Is(unwritable, fs.ErrNotExist) {
			return unwritable
		}
	}
	return a.withLedger(ctx, store.ReadOnly, func(ledger *commands.Ledger) error {
		if s.broker != "" {
			return fmt.Errorf("a broker's trades cannot be recorded: %w", unwritable)
		}
		if unwritable != nil {
			config.Logger.Warn("serving for reading only", "cause", unwritable)
		}
		config.Ledger, config.ReadOnly = ledger, true
		return a.runServer(ctx, s, config)
	})
}

func (a *app) runServer(ctx context.Context, s serving, config web.Config) (err error) {
	if config.Checkpointer, err = s.checkpoints.checkpointer(config); err != nil {
		return err
	}
	if s.broker != "" {
		if config.Broker, err = feed.Dial(ctx, s.broker, s.prefix, config.Logger); err != nil {
			return err
		}
		defer config.Broker.Close()
		config.Logger.Info("connected to the broker", "broker", config.Broker.String(), "subject", config.Broker.Topics.Trades)
	}
	background, err := s.operations.tasks(ctx, &config)
	if err != nil {
		return err
	}
	tasks, publicURL, err := a.publicTasks(ctx, s.public, s.checkpoints.keyPath, &config)
	if err != nil {
		return err
	}
	server, err := web.Listen(ctx, config)
	if err != nil {
		return err
	}
	fmt.Fprintln(a.stdout, server.URL())
	if publicURL != "" {
		fmt.Fprintln(a.stdout, publicURL)
		config.Logger.Info("serving the public site", "url", publicURL)
	}
	config.Logger.Info("serving", "url", server.URL(), "ledger", config.Ledger.Log().String(), "read_only", config.ReadOnly, "version", commands.Version())
	defer config.Logger.Info("stopped")
	return runTogether(ctx, slices.Concat(tasks, background, []task{server.Serve}))
}

// A task runs until the context ends, or it fails.
type task func(context.Context) error

// runTogether stops every task once one of them fails.
func runTogether(ctx context.Context, tasks []task) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, run := range tasks {
		group.Go(func() error { return run(ctx) })
	}
	return group.Wait()
}

func (a *app) serverConfig(s serving) (web.Config, error) {
	const largestUpload = 1 << 20 // MiB
	config := web.Config{Address: s.listen, MaxUpload: s.maxUpload << 20}
	var level slog.Level
	_, _, badAddress := net.SplitHostPort(s.listen)
	switch {
	case badAddress != nil:
		return config, usage("--listen %q is not a host and port, such as %s", s.listen, web.DefaultAddress)
	case s.maxUpload < 1 || s.maxUpload > largestUpload:
		return config, usage("--max-upload is from 1 to %d MiB", largestUpload)
	case level.UnmarshalText([]byte(s.logLevel)) != nil:
		return config, usage("--log-level is debug, info, warn or error")
	case s.logFormat == "text":
		config.Logger = slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: level}))
	case s.logFormat == "json":
		config.Logger = slog.New(slog.NewJSONHandler(a.stderr, &slog.HandlerOptions{Level: level}))
	default:
		return config, usage("--log-format is text or json")
	}
	if s.certificate != "" || s.key != "" {
		pair, err := tls.LoadX509KeyPair(s.certificate, s.key)
		if err != nil {
			return config, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		config.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	return config, nil
}
