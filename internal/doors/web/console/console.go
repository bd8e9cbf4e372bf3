// Package console is the web console: pages for people who would rather look than type.
//
// Pages are rendered on the server and only translate: every figure comes from a [projections.View],
// and every write is a [commands.Command]. A page is a method of [request] with a template of the same
// name. One small script adds hover, zoom and live levels, and every page works without it.
package console

import (
	"cmp"
	"embed"
	"html/template"
	"io/fs"
	"log/slog"
	"net/http"
	"path"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/projections"
)

// A Config says what the console serves, and to whom.
type Config struct {
	Ledger   *commands.Ledger
	Logger   *slog.Logger
	ReadOnly bool // a pack, or a read-only copy
	// Open reports whether a user may read without a token. Such a user can never write.
	Open func(*projections.View) bool
	// Setup lets such a user import and make the first users, if the ledger has never had any.
	Setup bool
	Inbox string // the folder whose refused files are listed, if any
}

//go:embed templates assets
var files embed.FS

// contentSecurityPolicy lets a page use the console's own stylesheet and script, and nothing else.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

type console struct {
	Config
	templates map[string]*template.Template
}

// New returns the console, to be mounted at "/".
func New(config Config) http.Handler {
	config.Logger = cmp.Or(config.Logger, slog.Default())
	c := &console{config, parseTemplates()}

	mux := http.NewServeMux()
	for pattern, page := range map[string]func(*request) error{
		"GET /{$}":                        (*request).overview,
		"GET /live":                       (*request).live,
		"GET /indices/{index}":            (*request).index,
		"GET /indices/{index}/day":        (*request).day,
		"GET /indices/{index}/review":     (*request).review,
		"GET /indices/{index}/statistics": (*request).statistics,
		"GET /indices/{index}/simulate":   (*request).simulate,
		"GET /rulebooks/{rulebook}":       (*request).rulebook,
		"POST /rulebooks/{rulebook}":      write(mayDecide, maxFormBytes, (*request).proposeRulebook),
		"GET /rulebooks/{rulebook}/file":  (*request).rulebookFile,
		"GET /log":                        (*request).log,
		"GET /events/{event}":             (*request).event,
		"GET /audit":                      (*request).audit,
		"GET /audit/dossier":              (*request).dossier,
		"GET /audit/verification":         (*request).verification,
		"GET /downloads/{query}":          (*request).download,
		"GET /committee":                  (*request).committee,
		"GET /committee/trades":           (*request).trades,
		"GET /committee/propose":          (*request).proposeForm,
		"POST /committee/propose":         write(mayDecide, maxFormBytes, (*request).propose),
		"GET /committee/proposals/{at}":   (*request).proposal,
		"POST /committee/proposals/{at}":  write(maySettle, maxFormBytes, (*request).approveOrReject),
		"GET /committee/publish":          (*request).publishForm,
		"POST /committee/publish":         write(mayPublish, maxFormBytes, (*request).publish),
		"GET /committee/amend":            (*request).amendForm,
		"GET /today":                      (*request).today,
		"POST /today/acknowledge":         write(mayPublish, maxFormBytes, (*request).acknowledge),
		"GET /published":                  (*request).published,
		"GET /market/{list}":              (*request).market,
		"POST /market/{list}":             write(mayImport, maxFormBytes, (*request).addRow),
		"GET /users":                      (*request).users,
		"POST /users":                     write(mayProposeUsers, maxFormBytes, (*request).changeUsers),
		"POST /users/policy":              write(mayDecide, maxFormBytes, (*request).setPolicy),
		"GET /setup":                      (*request).setup,
		"POST /setup":                     write(mayImport, maxFormBytes, (*request).finishSetup),
		"GET /import/recent":              (*request).imports,
		"GET /import/undo":                (*request).undoForm,
		"POST /import/undo":               write(mayImport, maxFormBytes, (*request).undo),
		"GET /import":                     (*request).importForm,
		"POST /import":                    write(mayImport, maxUploadBytes, (*request).importFiles),
		"GET /import/market.xlsx":         (*request).workbook,
		"/":                               func(*request) error { return problem{http.StatusNotFound, "There is no page at this address."} },
	} {
		mux.Handle(pattern, c.serve(read(page)))
	}
	mux.Handle("GET /sign-in", c.serve((*request).signInForm))
	mux.Handle("POST /sign-in", c.serve((*request).signIn))
	mux.Handle("POST /sign-out", c.serve((*request).signOut))
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "assets/"+r.PathValue("name")) //nolint:gosec // the embedded files are all public
	})

	protection := http.NewCrossOriginProtection()
	protection.SetDenyHandler(c.serve(func(*request) error {
		return problem{http.StatusForbidden, "That form was sent from another site, so nothing was done. Open the console itself, and try again."}
	}))
	protected := protection.Handler(mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentSecurityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		protected.ServeHTTP(w, r)
	})
}

// parseTemplates returns each page's template, by name, with the layout and the parts that all share.
func parseTemplates() map[string]*template.Template {
	shared := template.Must(template.New("").Funcs(functions()).ParseFS(files, "templates/shared/*.html"))
	names, _ := fs.Glob(files, "templates/*.html") // the pattern is valid
	pages := map[string]*template.Template{}
	for _, name := range names {
		pages[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, name))
	}
	return pages
}
