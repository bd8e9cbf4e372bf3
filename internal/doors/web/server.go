// Package web is the server: the HTTP API, the stream of live levels, and the console's mount.
//
// It turns requests into queries and commands, and reports into responses. Nothing here calculates.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/singleflight"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/checkpointer"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/health"
	"github.com/indexledger/indexledger/internal/doors/web/console"
)

// The defaults of a [Config].
const (
	DefaultAddress   = "127.0.0.1:8080"
	DefaultMaxUpload = 256 << 20
)

const (
	headerTimeout  = 10 * time.Second
	requestTimeout = 10 * time.Minute // to send a large import, and as long again to record it
	idleTimeout    = 2 * time.Minute
	shutdownGrace  = 20 * time.Second
)

// A Config says what is served, and how.
type Config struct {
	Ledger    *commands.Ledger
	ReadOnly  bool
	Logger    *slog.Logger
	Address   string
	TLS       *tls.Config  // nil for plain HTTP
	Broker    *feed.Broker // nil if trades come only over HTTP
	Setup     bool         // whether the console may make the first users of a ledger that never had any
	Inbox     string       // the folder whose refused files the console lists, if any
	MaxUpload int64        // the most bytes in a request's body

	Checkpointer *checkpointer.Checkpointer // nil if the server signs nothing

	// These are of the work that runs beside the server.
	Checks  []health.Check
	Metrics []prometheus.Collector
}

// A Server has its port, and answers once it is served.
type Server struct {
	config   Config
	listener net.Listener
	loopback bool
	feed     *feed.Feed
	handler  http.Handler
	checks   singleflight.Group // of health

	closing    context.Context // ends the streams, which would otherwise never let a shutdown finish
	endStreams context.CancelFunc
}

// Listen takes the server's port. Beyond loopback it does so only for a ledger that has tokens.
func Listen(ctx context.Context, c Config) (*Server, error) {
	c.Address, c.MaxUpload = cmp.Or(c.Address, DefaultAddress), cmp.Or(c.MaxUpload, DefaultMaxUpload)
	view, err := c.Ledger.View(ctx)
	if err != nil {
		return nil, err
	}
	address, err := net.ResolveTCPAddr("tcp", c.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q, which should be like %s: %w", c.Address, DefaultAddress, err)
	}
	s := &Server{config: c, loopback: address.IP.IsLoopback()}
	if !s.loopback && len(view.ReferenceData().Tokens()) == 0 {
		return nil, fmt.Errorf("the ledger has no tokens, so anyone who can reach %s could read it; listen on %s, or make one with `indexledger token add`", c.Address, DefaultAddress)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(c.Metrics...)
	if c.Checkpointer != nil {
		registry.MustRegister(c.Checkpointer.Failing)
	}
	if s.feed, err = feed.New(ctx, feed.Config{Ledger: c.Ledger, Logger: c.Logger, Metrics: registry, Broker: c.Broker}); err != nil {
		return nil, err
	}
	s.config.Checks = append([]health.Check{{Part: "the feed", Err: s.feed.Healthy}}, c.Checks...)
	if s.listener, err = net.ListenTCP("tcp", address); err != nil {
		return nil, fmt.Errorf("%w; name another address with --listen", err)
	}
	s.closing, s.endStreams = context.WithCancel(context.WithoutCancel(ctx))
	pages := console.New(console.Config{Ledger: c.Ledger, Logger: c.Logger, ReadOnly: c.ReadOnly, Open: s.open, Setup: c.Setup, Inbox: c.Inbox})
	s.handler = newMiddleware(s, newAPI(s, registry), pages, registry)
	return s, nil
}

// IsLoopback reports whether only this machine could reach an address.
func IsLoopback(address string) bool {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	return err == nil && resolved.IP.IsLoopback()
}

// URL returns where the server listens.
func (s *Server) URL() string {
	if s.config.TLS != nil {
		return "https://" + s.listener.Addr().String()
	}
	return "http://" + s.listener.Addr().String()
}

// Serve answers until the context ends, and then lets the requests in hand finish.
func (s *Server) Serve(ctx context.Context) error {
	if !s.loopback && s.config.TLS == nil {
		s.config.Logger.Warn("tokens will cross the network in the clear; give --tls-cert and --tls-key, unless a proxy provides TLS")
	}
	server := &http.Server{
		Handler: s.handler, TLSConfig: s.config.TLS, ErrorLog: slog.NewLogLogger(s.config.Logger.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: headerTimeout, ReadTimeout: requestTimeout, WriteTimeout: 2 * requestTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: 64 << 10,
	}
	// The feed outlasts the requests, some of which wait for it.
	feeding, stopFeed := context.WithCancel(context.WithoutCancel(ctx))
	defer stopFeed()
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.feed.Run(feeding) })
	if s.config.Checkpointer != nil {
		group.Go(func() error { return s.config.Checkpointer.Run(ctx) })
	}
	group.Go(func() error {
		serve := server.Serve
		if s.config.TLS != nil {
			serve = func(l net.Listener) error { return server.ServeTLS(l, "", "") }
		}
		if err := serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		defer stopFeed()
		s.endStreams()
		grace, cancel := context.WithTimeout(feeding, shutdownGrace)
		defer cancel()
		if server.Shutdown(grace) == nil {
			return nil
		}
		s.config.Logger.Warn("some requests did not finish in time, and were cut off")
		return server.Close()
	})
	return group.Wait()
}
