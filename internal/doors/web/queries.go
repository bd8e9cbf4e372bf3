package web

import (
	"cmp"
	"context"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

// positionHeader says which position of the log an answer is known at.
const positionHeader = "Ledger-Position"

func (a *api) addQueries() {
	for _, q := range query.All() {
		if q.Index != query.Required {
			a.addQuery(q, "/"+q.Name, q.Name)
		}
		if q.Index != query.Never {
			a.addQuery(q, "/indices/{id}/"+q.Name, "index-"+q.Name)
		}
	}
	a.addRulebookFile()
	status, _ := query.Named("status")
	a.addQuery(query.Query{
		Name: "indices", Summary: "List the indices, each with its latest level",
		Run: func(ctx context.Context, s query.Source, args query.Args) (report.Report, error) {
			r, err := status.Run(ctx, s, args)
			r.Facts = nil
			return r, err
		},
	}, "/indices", "indices")

	a.add(&huma.Operation{
		Method: http.MethodGet, Path: "/presets", OperationID: "presets", Tags: []string{"Ask"}, Summary: "Show the rulebooks' indices that are built in",
		Parameters: []*huma.Param{parameter("preset", "only this one", query.Text)},
	}, readers, func(c *call) error {
		r, err := query.Presets(c.params.Get("preset"))
		if err != nil {
			return problem(http.StatusNotFound, "%v", err)
		}
		return c.send("presets", r)
	})
}

func nameOf(p query.Param) string { return strings.ReplaceAll(p.Name, "-", "_") }

func (a *api) addQuery(q query.Query, path, id string) {
	op := &huma.Operation{Method: http.MethodGet, Path: path, OperationID: id, Tags: []string{"Ask"}, Summary: q.Summary, Description: q.Detail}
	for _, p := range q.Params {
		described := parameter(nameOf(p), p.Help, p.Kind)
		described.Required = p.Required
		op.Parameters = append(op.Parameters, described)
	}
	op.Parameters = append(append(op.Parameters, knownAt()), pagingParameters(q)...)
	a.add(op, readers, func(c *call) error { return a.ask(c, q) })
}

// args reads a query's arguments from a call.
func (c *call) args(q query.Query) (query.Args, error) {
	args := query.Args{Index: c.r.PathValue("id")}
	for _, p := range q.Params {
		for _, value := range c.params[nameOf(p)] {
			if err := p.Set(&args, value); err != nil {
				return args, problem(http.StatusBadRequest, "%s: %v", nameOf(p), err)
			}
		}
	}
	return args, nil
}

func (a *api) ask(c *call, q query.Query) error {
	args, err := c.args(q)
	if err != nil {
		return err
	}
	page, err := pageOf(c, q, &args)
	if err != nil {
		return err
	}
	source, err := a.source(c)
	if err != nil {
		return err
	}
	r, err := q.Run(c.r.Context(), source, args)
	if err != nil {
		return err
	}
	next, err := page.cut(&r, c.params)
	if err != nil {
		return err
	}
	if next != nil {
		next.Set("known_at", strconv.FormatInt(source.View.Position(), 10))
		link := c.r.URL.EscapedPath() + "?" + next.Encode()
		c.w.Header().Set("Link", "<"+link+`>; rel="next"`)
		r.Facts = append(r.Facts, report.Fact{Name: "next", Value: link})
	}
	return c.send(strings.TrimPrefix(args.Index+"-"+q.Name, "-"), r)
}

// source returns the ledger as it was known at the moment that a call asks for.
func (a *api) source(c *call) (query.Source, error) {
	source, err := query.Source{View: c.view, Log: a.config.Ledger.Log(), Ledger: a.config.Ledger}.KnownAt(c.r.Context(), c.params.Get("known_at"))
	if err == nil {
		c.w.Header().Set(positionHeader, strconv.FormatInt(source.View.Position(), 10))
	}
	return source, err
}

func contentType(format report.Format) string {
	switch format {
	case report.JSON:
		return "application/json"
	case report.CSV:
		return "text/csv; charset=utf-8"
	case report.XLSX:
		return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	default:
		return ""
	}
}

func (c *call) format() (report.Format, error) {
	format := report.Format(cmp.Or(c.params.Get("format"), string(report.JSON)))
	if contentType(format) == "" {
		return "", problem(http.StatusBadRequest, "format: %.40q is not json, csv or xlsx", format)
	}
	return format, nil
}

// send answers with a report. The name is that of the file, if it is saved.
func (c *call) send(name string, r report.Report) error {
	format, err := c.format()
	if err != nil {
		return err
	}
	c.w.Header().Set("Content-Type", contentType(format))
	if format != report.JSON {
		c.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + "." + string(format)}))
	}
	return report.Write(c.w, format, r)
}
