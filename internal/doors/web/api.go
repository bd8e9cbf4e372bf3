package web

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/base/suggest"
	"github.com/indexledger/indexledger/projections"
)

const root = "/api/v1"

// An api is the HTTP API: its routes and their OpenAPI description.
type api struct {
	*Server
	huma huma.API
	mux  *http.ServeMux

	streams chan struct{} // a semaphore that bounds the open streams
}

func newAPI(s *Server, metrics prometheus.Gatherer) *api {
	config := huma.DefaultConfig("indexledger", commands.Version())
	config.Info.Description = "A stock exchange's indices, kept as a ledger. Decimals are strings, and errors are problem details (RFC 9457)."
	// Huma's page of documentation would load its scripts from another site.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	a := &api{Server: s, mux: http.NewServeMux(), streams: make(chan struct{}, mostStreams)}
	a.huma = humago.New(a.mux, config)

	a.mux.HandleFunc("GET /healthz", a.health)
	a.mux.Handle("GET /metrics", promhttp.HandlerFor(metrics, promhttp.HandlerOpts{}))
	a.addQueries()
	a.addAudits()
	a.addStream()
	a.addImports()
	a.addDecisions()
	return a
}

// unknown answers for a path of the API that has no route.
func (a *api) unknown(w http.ResponseWriter, r *http.Request) {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		if _, pattern := a.mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != "" {
			w.Header().Set("Allow", method)
			fail(w, r, problem(http.StatusMethodNotAllowed, "this route takes %s", method))
			return
		}
	}
	fail(w, r, problem(http.StatusNotFound, "there is no such route; /openapi.json lists them"))
}

// A call is an authorized API request.
type call struct {
	w      http.ResponseWriter
	r      *http.Request
	params url.Values
	view   *projections.View
	actor  string
}

type callKey struct{}

func (c *call) finish(err error) {
	if err != nil {
		fail(c.w, c.r, err)
	}
}

func (c *call) writeJSON(body any) error {
	c.w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(c.w).Encode(body)
}

// add makes a route that reads its own body, if it has one.
func (a *api) add(op *huma.Operation, need permission, serve func(*call) error) {
	a.describe(op, need)
	a.huma.OpenAPI().AddOperation(op)
	a.huma.Adapter().Handle(op, func(ctx huma.Context) {
		if c := a.begin(ctx, need); c != nil {
			c.finish(serve(c))
		}
	})
}

// addJSON makes a route whose body huma checks against its type. The body is not read until the
// request is authorized.
func addJSON[Body any](a *api, op *huma.Operation, need permission, serve func(*call, Body) error) {
	a.describe(op, need)
	op.Middlewares = huma.Middlewares{func(ctx huma.Context, next func(huma.Context)) {
		if c := a.begin(ctx, need); c != nil {
			// A form's type is what curl sends unless it is told otherwise.
			c.r.Header.Set("Content-Type", "application/json")
			if c.r.ContentLength == 0 { // so that what is missing is named, if anything is
				c.r.Body = io.NopCloser(strings.NewReader("{}"))
			}
			next(huma.WithValue(ctx, callKey{}, c))
		}
	}}
	huma.Register(a.huma, *op, func(ctx context.Context, in *struct{ Body Body }) (*huma.StreamResponse, error) {
		c := ctx.Value(callKey{}).(*call)
		return &huma.StreamResponse{Body: func(huma.Context) { c.finish(serve(c, in.Body)) }}, nil
	})
}

// begin authorizes a request, or answers it and returns nil. Tokens are looked up in the log as it is now,
// so that a revocation holds at once.
func (a *api) begin(ctx huma.Context, need permission) *call {
	r, w := humago.Unwrap(ctx)
	w.Header().Set("Cache-Control", "no-store")
	c := &call{w: w, r: r}
	var err error
	if c.view, err = a.config.Ledger.View(r.Context()); err == nil {
		c.actor, err = a.authorize(r, c.view, need)
		responseOf(r).actor = c.actor
	}
	if err == nil {
		c.params, err = parametersOf(r, ctx.Operation())
	}
	if c.finish(err); err != nil {
		return nil
	}
	return c
}

// parametersOf parses the query, and refuses a parameter that the route does not have. If ignored,
// a misspelt known_at would give a wrong figure, and a misspelt dry_run a write.
func parametersOf(r *http.Request, op *huma.Operation) (url.Values, error) {
	given, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, problem(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	known := map[string]*huma.Param{}
	for _, p := range op.Parameters {
		if p.In != "query" {
			continue
		}
		if known[p.Name] = p; p.Required && !given.Has(p.Name) {
			return nil, problem(http.StatusBadRequest, "%s is needed: %s", p.Name, p.Description)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		switch p, names := known[name], slices.Sorted(maps.Keys(known)); {
		case p == nil && len(names) == 0:
			return nil, problem(http.StatusBadRequest, "this route takes no parameters")
		case p == nil:
			return nil, problem(http.StatusBadRequest, "the parameter %.40q is not one of %s%s", name, strings.Join(names, ", "), suggest.Hint(name, names))
		case len(given[name]) > 1 && p.Schema.Type != huma.TypeArray:
			return nil, problem(http.StatusBadRequest, "%s is given more than once", name)
		case slices.Contains(given[name], ""):
			return nil, problem(http.StatusBadRequest, "%s has no value", name)
		}
	}
	return given, nil
}
