package web

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// The middleware routes a request to the API or the console. It applies to both the Host check, the
// size and time limits, panic recovery, the access log and the metrics.
type middleware struct {
	*Server
	api       *api
	console   http.Handler
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
}

func newMiddleware(s *Server, a *api, console http.Handler, registry prometheus.Registerer) *middleware {
	with := promauto.With(registry)
	return &middleware{
		Server: s, api: a, console: console,
		requests:  with.NewCounterVec(prometheus.CounterOpts{Name: "indexledger_http_requests_total", Help: "Requests that were answered."}, []string{"route", "status"}),
		durations: with.NewHistogramVec(prometheus.HistogramOpts{Name: "indexledger_http_request_seconds", Help: "The time to answer a request."}, []string{"route"}),
	}
}

// A loggedResponse is a ResponseWriter that keeps what the access log needs.
type loggedResponse struct {
	http.ResponseWriter
	status int
	actor  string
	cause  error // of a failure that the client is not told
}

type responseKey struct{}

func responseOf(r *http.Request) *loggedResponse {
	return r.Context().Value(responseKey{}).(*loggedResponse)
}

func (e *loggedResponse) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *loggedResponse) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

func (e *loggedResponse) Write(data []byte) (int, error) {
	e.status = cmp.Or(e.status, http.StatusOK)
	return e.ResponseWriter.Write(data)
}

func (m *middleware) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	e, began := &loggedResponse{ResponseWriter: w}, time.Now()
	handler, route := m.route(r)
	ctx := context.WithValue(r.Context(), responseKey{}, e)
	if r.URL.Path != streamPath {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*requestTimeout)
		defer cancel()
	}
	r = r.WithContext(ctx)
	r.Body = http.MaxBytesReader(w, r.Body, m.config.MaxUpload)
	w.Header().Set("X-Content-Type-Options", "nosniff")

	defer m.logRequest(e, r, route, began)
	defer m.recoverPanic(e, r)
	if err := m.checkHost(r); err != nil {
		fail(e, r, err)
		return
	}
	handler.ServeHTTP(e, r)
}

// route returns a request's handler, and a low-cardinality label for the metrics.
func (m *middleware) route(r *http.Request) (http.Handler, string) {
	if _, pattern := m.api.mux.Handler(r); pattern != "" {
		return m.api.mux, pattern
	}
	if r.URL.Path == "/api" || strings.HasPrefix(r.URL.Path, "/api/") {
		return http.HandlerFunc(m.api.unknown), "unknown"
	}
	return m.console, "console"
}

func (m *middleware) recoverPanic(e *loggedResponse, r *http.Request) {
	cause := recover()
	if cause == nil {
		return
	}
	if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it so too
		m.config.Logger.Error("a request panicked", "path", r.URL.Path, "panic", cause, "stack", string(debug.Stack()))
	}
	if e.status != 0 {
		panic(http.ErrAbortHandler) // so that half an answer cannot pass for a whole one
	}
	fail(e, r, problem(http.StatusInternalServerError, failedText))
}

func (m *middleware) logRequest(e *loggedResponse, r *http.Request, route string, began time.Time) {
	status, took := cmp.Or(e.status, http.StatusOK), time.Since(began)
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.durations.WithLabelValues(route).Observe(took.Seconds())

	level := slog.LevelInfo
	attributes := []slog.Attr{
		slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Int("status", status),
		slog.Duration("took", took.Round(time.Microsecond)), slog.String("client", r.RemoteAddr),
	}
	if e.actor != "" {
		attributes = append(attributes, slog.String("actor", e.actor))
	}
	switch {
	case e.cause != nil:
		level, attributes = slog.LevelError, append(attributes, slog.Any("error", e.cause))
	case status == http.StatusOK && (r.URL.Path == "/healthz" || r.URL.Path == "/metrics" || r.URL.Path == feedPath):
		level = slog.LevelDebug // programs ask for these all day
	}
	m.config.Logger.LogAttrs(r.Context(), level, "request", attributes...)
}
