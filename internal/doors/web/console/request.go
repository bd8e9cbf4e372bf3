package console

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/projections"
)

// A request is an HTTP request with its user and the view of the ledger that it is answered from. Each
// page's data embeds it, so its exported fields and methods are for the templates.
type request struct {
	*console
	w   http.ResponseWriter
	r   *http.Request
	ctx context.Context

	latest *projections.View
	view   *projections.View // as known at the chosen moment
	secret string
	status int

	MayRead   bool         // whether the user may read
	Token     events.Token // zero for a user without one
	SettingUp bool         // whether the ledger has no users yet, and this one may make them
	Past      bool         // whether a moment was chosen
	Problem   []string     // why a form was refused, or a preview failed
}

func (c *console) serve(page func(*request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		rq := &request{console: c, w: w, r: r, ctx: r.Context(), status: http.StatusOK}
		r.Form = r.URL.Query() // no body is read before its sender is known
		var err error
		if rq.latest, err = c.Ledger.View(rq.ctx); err == nil {
			rq.view = rq.latest
			rq.authenticate()
			err = rq.beginSetup()
		}
		if err == nil {
			err = page(rq)
		}
		if err != nil {
			rq.fail(err)
		}
	})
}

// A problem is a client error, with its HTTP status and a message for the user.
type problem struct {
	status int
	text   string
}

func (p problem) Error() string { return p.text }

// statusOf maps an error to an HTTP status. Anything that the user cannot act on is 500.
func statusOf(err error) int {
	if p, ok := errors.AsType[problem](err); ok {
		return p.status
	}
	_, refused := errors.AsType[*commands.Refusal](err)
	_, incalculable := errors.AsType[*projections.IncalculableError](err)
	switch {
	case refused, incalculable:
		return http.StatusUnprocessableEntity
	case errors.Is(err, projections.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, projections.ErrInvalid):
		return http.StatusBadRequest
	}
	return http.StatusInternalServerError
}

// showProblem keeps an error that the user can act on, for the page to show beside its form. It returns any other.
func (rq *request) showProblem(err error) error {
	if err == nil || statusOf(err) == http.StatusInternalServerError {
		return err
	}
	if rq.Problem = strings.Split(err.Error(), "\n"); rq.r.Method == http.MethodPost {
		rq.status = statusOf(err)
	}
	return nil
}

func (rq *request) fail(err error) {
	if rq.ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return
	}
	rq.status, rq.Problem = statusOf(err), strings.Split(err.Error(), "\n")
	title := map[int]string{
		http.StatusNotFound: "Not found", http.StatusForbidden: "Not allowed", http.StatusUnprocessableEntity: "No figure can be given",
	}[rq.status]
	if rq.status == http.StatusUnprocessableEntity && rq.r.Method == http.MethodPost {
		title = "Nothing was recorded"
	}
	if rq.status == http.StatusInternalServerError {
		rq.Logger.ErrorContext(rq.ctx, "a page failed", "path", rq.r.URL.Path, "error", err)
		title, rq.Problem = "The ledger could not answer", []string{"Try again. If it lasts, the server's log has the cause, and the Audit page can verify the ledger."}
	}
	page := struct {
		*request
		Title string
	}{rq, cmp.Or(title, "That was not understood")}
	if rq.render("error", page) != nil {
		http.Error(rq.w, page.Title, rq.status)
	}
}

// refresh moves the request's view on to the log's end, after a write.
func (rq *request) refresh() error {
	view, err := rq.Ledger.View(rq.ctx)
	if err == nil {
		rq.view, rq.latest = view, view
	}
	return err
}

// proposed reports whether a write, which the view must know of, became a proposal. The receipt of a form
// that was sent twice has only its positions.
func (rq *request) proposed(r commands.Receipt) bool {
	return r.First != 0 && rq.view.Provenance(r.First).Type == events.TypeProposal
}

func (rq *request) render(page string, data any) error { return rq.renderPart(page, "layout", data) }

// renderPart sends nothing unless the whole template succeeds: half a table would look like all of it.
func (rq *request) renderPart(page, part string, data any) error {
	var out bytes.Buffer
	if err := rq.templates[page].ExecuteTemplate(&out, part, data); err != nil {
		return err
	}
	rq.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	rq.w.WriteHeader(rq.status)
	_, _ = out.WriteTo(rq.w) // a user who has left cannot be told
	return nil
}

func (rq *request) redirect(address string) error {
	http.Redirect(rq.w, rq.r, address, http.StatusSeeOther)
	return nil
}

// Field returns a value of the address or of the form.
func (rq *request) Field(name string) string { return strings.TrimSpace(rq.r.Form.Get(name)) }

// readDates reads each named field that is filled.
func (rq *request) readDates(into map[string]*events.Date) error {
	for name, date := range into {
		if text := rq.Field(name); text != "" {
			var err error
			if *date, err = query.ParseDate(text); err != nil {
				return query.Invalid(name + ": " + err.Error())
			}
		}
	}
	return nil
}

// Link returns the address of a page, with parameters given as names and values in turn. Every link
// is made here, which is what keeps the whole console at the chosen moment.
func (rq *request) Link(path string, pairs ...any) string {
	values := url.Values{}
	if rq.Past {
		values.Set(knownAt, strconv.FormatInt(rq.view.Position(), 10))
	}
	for i := 0; i+1 < len(pairs); i += 2 {
		if value := fmt.Sprint(pairs[i+1]); value != "" {
			values.Set(fmt.Sprint(pairs[i]), value)
		}
	}
	return address(path, values)
}

func address(path string, values url.Values) string {
	if len(values) == 0 {
		return path
	}
	return path + "?" + values.Encode()
}

func indexPath(id string) string { return "/indices/" + url.PathEscape(id) }

// DayLink returns the address of an index's day.
func (rq *request) DayLink(index string, day events.Date) string {
	return rq.Link(indexPath(index)+"/day", "date", day)
}

// EventLink returns the address of an event, or nothing for position zero.
func (rq *request) EventLink(position int64) string {
	if position == 0 {
		return ""
	}
	return rq.Link("/events/" + strconv.FormatInt(position, 10))
}

// Path returns the page's URL path.
func (rq *request) Path() string { return rq.r.URL.EscapedPath() }

// Section returns which entry of the menu the page belongs to.
func (rq *request) Section() string {
	first, _, _ := strings.Cut(strings.TrimPrefix(rq.r.URL.Path, "/"), "/")
	switch first {
	case "", "indices":
		return "indices"
	case "committee":
		if strings.HasSuffix(rq.r.URL.Path, "/publish") {
			return "today"
		}
	case "events":
		return "log"
	}
	return first
}

// Market returns the market's name, currency and time zone, to those who may read.
func (rq *request) Market() events.Market {
	if !rq.MayRead {
		return events.Market{}
	}
	return rq.view.ReferenceData().Definition()
}

// IndexIDs returns the id of every index.
func (rq *request) IndexIDs() []string {
	var ids []string
	for _, x := range rq.view.ReferenceData().Indices() {
		ids = append(ids, x.ID)
	}
	return ids
}

func (rq *request) source() query.Source {
	return query.Source{View: rq.view, Log: rq.Ledger.Log(), Ledger: rq.Ledger}
}
