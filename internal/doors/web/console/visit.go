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

// A visit is one request, with who makes it and the moment of the log that it looks at. Each page's
// data embeds it, so its exported fields and methods are for the templates.
type visit struct {
	*console
	w   http.ResponseWriter
	r   *http.Request
	ctx context.Context

	latest *projections.View
	view   *projections.View // as known at the chosen moment
	secret string
	status int

	Admitted bool         // whether the visitor may read
	Token    events.Token // zero for a visitor without one
	Past     bool         // whether a moment was chosen
	Problem  []string     // why a form was refused, or a preview failed
}

func (c *console) serve(page func(*visit) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{console: c, w: w, r: r, ctx: r.Context(), status: http.StatusOK}
		r.Form = r.URL.Query() // no body is read before its sender is known
		var err error
		if v.latest, err = c.Ledger.View(v.ctx); err == nil {
			v.view = v.latest
			v.identify()
			err = page(v)
		}
		if err != nil {
			v.fail(err)
		}
	})
}

// A problem is an error of the visitor's, in words for them.
type problem struct {
	status int
	text   string
}

func (p problem) Error() string { return p.text }

// statusOf tells the errors that a visitor can act on from the server's own.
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

// note keeps an error that the visitor can act on, for the page to show beside its form. It returns any other.
func (v *visit) note(err error) error {
	if err == nil || statusOf(err) == http.StatusInternalServerError {
		return err
	}
	if v.Problem = strings.Split(err.Error(), "\n"); v.r.Method == http.MethodPost {
		v.status = statusOf(err)
	}
	return nil
}

func (v *visit) fail(err error) {
	if v.ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return
	}
	v.status, v.Problem = statusOf(err), strings.Split(err.Error(), "\n")
	title := map[int]string{
		http.StatusNotFound: "Not found", http.StatusForbidden: "Not allowed", http.StatusUnprocessableEntity: "No figure can be given",
	}[v.status]
	if v.status == http.StatusInternalServerError {
		v.Logger.ErrorContext(v.ctx, "a page failed", "path", v.r.URL.Path, "error", err)
		title, v.Problem = "The ledger could not answer", []string{"Try again. If it lasts, the server's log has the cause, and indexledger verify checks the ledger."}
	}
	page := struct {
		*visit
		Title string
	}{v, cmp.Or(title, "That was not understood")}
	if v.render("error", page) != nil {
		http.Error(v.w, page.Title, v.status)
	}
}

func (v *visit) render(page string, data any) error { return v.renderPart(page, "layout", data) }

// renderPart sends nothing unless the whole template succeeds: half a table would look like all of it.
func (v *visit) renderPart(page, part string, data any) error {
	var out bytes.Buffer
	if err := v.templates[page].ExecuteTemplate(&out, part, data); err != nil {
		return err
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(v.status)
	_, _ = out.WriteTo(v.w) // a visitor who has left cannot be told
	return nil
}

func (v *visit) redirect(address string) error {
	http.Redirect(v.w, v.r, address, http.StatusSeeOther)
	return nil
}

// Field returns a value of the address or of the form.
func (v *visit) Field(name string) string { return strings.TrimSpace(v.r.Form.Get(name)) }

// readDates reads each named field that is filled.
func (v *visit) readDates(into map[string]*events.Date) error {
	for name, date := range into {
		if text := v.Field(name); text != "" {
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
func (v *visit) Link(path string, pairs ...any) string {
	values := url.Values{}
	if v.Past {
		values.Set(knownAt, strconv.FormatInt(v.view.Position(), 10))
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
func (v *visit) DayLink(index string, day events.Date) string {
	return v.Link(indexPath(index)+"/day", "date", day)
}

// EventLink returns the address of an event, or nothing for position zero.
func (v *visit) EventLink(position int64) string {
	if position == 0 {
		return ""
	}
	return v.Link("/events/" + strconv.FormatInt(position, 10))
}

// Path returns that of the page.
func (v *visit) Path() string { return v.r.URL.EscapedPath() }

// Section returns which entry of the menu the page belongs to.
func (v *visit) Section() string {
	first, _, _ := strings.Cut(strings.TrimPrefix(v.r.URL.Path, "/"), "/")
	switch first {
	case "", "indices":
		return "indices"
	case "events":
		return "log"
	}
	return first
}

// Market returns the market's name, currency and time zone, to those who may read.
func (v *visit) Market() events.Market {
	if !v.Admitted {
		return events.Market{}
	}
	return v.view.ReferenceData().Definition()
}

// IndexIDs returns the id of every index.
func (v *visit) IndexIDs() []string {
	var ids []string
	for _, x := range v.view.ReferenceData().Indices() {
		ids = append(ids, x.ID)
	}
	return ids
}

func (v *visit) source() query.Source { return query.Source{View: v.view, Log: v.Ledger.Log()} }
