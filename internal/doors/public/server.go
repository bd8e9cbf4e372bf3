package public

import (
	"bytes"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/internal/doors/public/site"
)

const (
	requestTimeout = 10 * time.Second
	answerTimeout  = 2 * time.Minute
	shutdownGrace  = 5 * time.Second
)

// quotesFile is the one address that a server has and a folder has not.
const quotesFile = "live.json"

// A Server answers anyone, on a port of its own. It shares no route with the console or the API, reads
// no token, and cannot write.
type Server struct {
	follower *Follower
	listener net.Listener
	tls      *tls.Config
	cache    *cache
}

// Listen takes the server's port. Without a TLS configuration it speaks plain HTTP.
func Listen(ctx context.Context, f *Follower, address string, config *tls.Config) (*Server, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; name another address with --public", err)
	}
	return &Server{follower: f, listener: listener, tls: config, cache: newCache(f)}, nil
}

// URL returns where the server listens.
func (s *Server) URL() string {
	if s.tls != nil {
		return "https://" + s.listener.Addr().String()
	}
	return "http://" + s.listener.Addr().String()
}

// Serve answers until the context ends.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler: s, TLSConfig: s.tls.Clone(), ErrorLog: slog.NewLogLogger(s.follower.logger.Handler(), slog.LevelDebug),
		ReadTimeout: requestTimeout, WriteTimeout: answerTimeout, IdleTimeout: answerTimeout, MaxHeaderBytes: 16 << 10,
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { s.cache.run(ctx); return nil })
	group.Go(func() error {
		serve := server.Serve
		if s.tls != nil {
			serve = func(l net.Listener) error { return server.ServeTLS(l, "", "") }
		}
		if err := serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
		defer cancel()
		if server.Shutdown(grace) == nil {
			return nil
		}
		return server.Close()
	})
	return group.Wait()
}

// contentTypes does not depend on what the system says of these endings.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".csv": "text/csv; charset=utf-8", ".json": "application/json", ".txt": "text/plain; charset=utf-8",
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Content-Security-Policy", site.SecurityPolicy())
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Cache-Control", "no-cache") // keep it, but ask: any figure may be restated
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "This site can only be read.", http.StatusMethodNotAllowed)
		return
	}
	content, name := s.cache.current(r.Context()), strings.TrimPrefix(r.URL.Path, "/")
	if name == "" || strings.HasSuffix(name, "/") {
		name += "index.html"
	}
	if content.has(name + "/index.html") { // its links are relative to its folder
		http.Redirect(w, r, (&url.URL{Path: "/" + name + "/"}).EscapedPath(), http.StatusFound)
		return
	}
	found := content.has(name)
	if !found {
		name = site.NotFoundPage
	}
	file, err := content.file(name)
	if err != nil {
		s.follower.logger.Error("a public page could not be drawn", "error", err)
		http.Error(w, "This page cannot be shown just now.", http.StatusInternalServerError)
		return
	}
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	if !found {
		w.WriteHeader(http.StatusNotFound)
		_, _ = w.Write(file.body) // the reader may have gone
		return
	}
	header.Set("ETag", file.tag)
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(file.body))
}

// A drawnFile is a file's bytes, and its entity tag.
type drawnFile struct {
	body []byte
	tag  string
}

func draw(fill func(io.Writer) error) (drawnFile, error) {
	var body bytes.Buffer
	err := fill(&body)
	sum := sha256.Sum256(body.Bytes())
	return drawnFile{body.Bytes(), `"` + base64.RawURLEncoding.EncodeToString(sum[:18]) + `"`}, err
}
