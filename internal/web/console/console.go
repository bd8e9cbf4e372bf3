// Package console is the web console: pages for people who would rather look than type.
package console

import (
	"html/template"
	"log/slog"
	"net/http"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/projections"
)

// A Config says what the console serves, and to whom.
type Config struct {
	Ledger   *commands.Ledger
	Logger   *slog.Logger
	ReadOnly bool // a pack, or a read-only copy
	// Open reports whether a visitor may read without a token. Such a visitor can never write.
	Open func(*projections.View) bool
}

// New returns the console, to be mounted at "/".
func New(c Config) http.Handler {
	page := template.Must(template.New("").Parse(`<!doctype html><title>Indices</title><ul>{{range .}}<li>{{.Index}} {{.Latest.Level}}{{end}}</ul>`))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		view, err := c.Ledger.View(r.Context())
		if err != nil || c.Open == nil || !c.Open(view) {
			http.Error(w, "This ledger needs a token.", http.StatusUnauthorized)
			return
		}
		standings, err := view.Standings(r.Context())
		if err == nil {
			err = page.Execute(w, standings)
		}
		if err != nil {
			http.Error(w, "The ledger cannot be read.", http.StatusInternalServerError)
		}
	})
}
