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

// A front is what every request passes, for the API and the console alike: the Host check, the
// limits, recovery, the log and the metrics.
type front struct {
	*Server
	api       *api
	console   http.Handler
	requests  *prometheus.CounterVec
	durations *prometheus.HistogramVec
}

func newFront(s *Server, a *api, console http.Handler, registry prometheus.Registerer) *front {
	with := promauto.With(registry)
	return &front{
		Server: s, api: a, console: console,
		requests:  with.NewCounterVec(prometheus.CounterOpts{Name: "indexledger_http_requests_total", Help: "Requests that were answered."}, []string{"route", "status"}),
		durations: with.NewHistogramVec(prometheus.HistogramOpts{Name: "indexledger_http_request_seconds", Help: "The time to answer a request."}, []string{"route"}),
	}
}

// An exchange is a response, with what the log is to say of it.
type exchange struct {
	http.ResponseWriter
	status int
	actor  string
	cause  error // of a failure that the client is not told
}

type exchangeKey struct{}

func exchangeOf(r *http.Request) *exchange { return r.Context().Value(exchangeKey{}).(*exchange) }

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

func (e *exchange) Write(data []byte) (int, error) {
	e.status = cmp.Or(e.status, http.StatusOK)
	return e.ResponseWriter.Write(data)
}

func (f *front) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	e, began := &exchange{ResponseWriter: w}, time.Now()
	handler, route := f.route(r)
	ctx := context.WithValue(r.Context(), exchangeKey{}, e)
	if r.URL.Path != streamPath {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*requestTimeout)
		defer cancel()
	}
	r = r.WithContext(ctx)
	r.Body = http.MaxBytesReader(w, r.Body, f.config.MaxUpload)
	w.Header().Set("X-Content-Type-Options", "nosniff")

	defer f.note(e, r, route, began)
	defer f.recoverPanic(e, r)
	if err := f.checkHost(r); err != nil {
		fail(e, r, err)
		return
	}
	handler.ServeHTTP(e, r)
}

// route returns a request's handler, and a name for it of which there are few.
func (f *front) route(r *http.Request) (http.Handler, string) {
	if _, pattern := f.api.mux.Handler(r); pattern != "" {
		return f.api.mux, pattern
	}
	if r.URL.Path == "/api" || strings.HasPrefix(r.URL.Path, "/api/") {
		return http.HandlerFunc(f.api.unknown), "unknown"
	}
	return f.console, "console"
}

func (f *front) recoverPanic(e *exchange, r *http.Request) {
	cause := recover()
	if cause == nil {
		return
	}
	if cause != http.ErrAbortHandler { //nolint:errorlint // net/http compares it so too
		f.config.Logger.Error("a request panicked", "path", r.URL.Path, "panic", cause, "stack", string(debug.Stack()))
	}
	if e.status != 0 {
		panic(http.ErrAbortHandler) // so that half an answer cannot pass for a whole one
	}
	fail(e, r, problem(http.StatusInternalServerError, failedText))
}

func (f *front) note(e *exchange, r *http.Request, route string, began time.Time) {
	status, took := cmp.Or(e.status, http.StatusOK), time.Since(began)
	f.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	f.durations.WithLabelValues(route).Observe(took.Seconds())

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
	f.config.Logger.LogAttrs(r.Context(), level, "request", attributes...)
}
