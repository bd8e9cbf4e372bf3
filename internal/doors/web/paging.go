package web

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/danielgtaylor/huma/v2"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
)

const (
	defaultLimit = 10_000
	largestLimit = 100_000
)

// A page is the rows that are wanted of each of a report's tables. The zero page is all of them.
type page struct {
	offset, limit int64
	cursor        string // the parameter that continues from a row's position, in a query that has one
}

// hasCursor reports whether a query pages by position. Its limit is then a parameter of its own.
func hasCursor(q query.Query) bool {
	return slices.ContainsFunc(q.Params, func(p query.Param) bool { return p.Name == "after" })
}

func pagingParameters(q query.Query) []*huma.Param {
	if hasCursor(q) {
		return nil
	}
	return []*huma.Param{
		parameter("limit", "at most this many rows of each table (default: 10000 in JSON, else all)", query.Integer),
		parameter("offset", "leave out this many rows of each table", query.Integer),
	}
}

// pageOf pages JSON always, and CSV only on request, since a spreadsheet would not show that it was cut
// short. A workbook is never paged: its formulas need every row.
func pageOf(c *call, q query.Query, args *query.Args) (p page, err error) {
	format, err := c.format()
	asked := c.params.Has("limit") || c.params.Has("offset")
	switch {
	case err != nil:
		return p, err
	case format == report.XLSX && asked && !hasCursor(q):
		return p, problem(http.StatusBadRequest, "a workbook is not paged; leave out limit and offset")
	case format != report.JSON && !asked:
		return p, nil
	}
	if p.limit, err = c.whole("limit", defaultLimit); err != nil {
		return p, err
	}
	if p.limit < 1 || p.limit > largestLimit {
		return p, problem(http.StatusBadRequest, "limit must be from 1 to %d", largestLimit)
	}
	if hasCursor(q) {
		if p.cursor, args.Limit = "after", p.limit+1; args.NewestFirst {
			p.cursor = "before"
		}
	}
	p.offset, err = c.whole("offset", 0)
	return p, err
}

func (c *call) whole(name string, otherwise int64) (int64, error) {
	if !c.params.Has(name) {
		return otherwise, nil
	}
	return parseWhole(name, c.params.Get(name))
}

func parseWhole(name, text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 {
		return 0, problem(http.StatusBadRequest, "%s: %.40q is not a whole number", name, text)
	}
	return n, nil
}

// cut leaves only the page in a report. It returns the parameters of the next, or nil after the last.
func (p page) cut(r *report.Report, params url.Values) (next url.Values, err error) {
	if p.limit == 0 {
		return nil, nil
	}
	for i, table := range r.Tables {
		rows, more, err := p.rowsOf(table)
		if err != nil {
			return nil, err
		}
		r.Tables[i].Rows = func(yield func([]string, error) bool) {
			for _, row := range rows {
				if !yield(row, nil) {
					return
				}
			}
		}
		if !more {
			continue
		}
		if next = maps.Clone(params); p.cursor == "" {
			next.Set("offset", strconv.FormatInt(p.offset+p.limit, 10))
		} else {
			next.Set(p.cursor, rows[len(rows)-1][slices.IndexFunc(table.Columns, func(c report.Column) bool { return c.Name == "position" })])
		}
	}
	return next, nil
}

func (p page) rowsOf(table report.Table) (rows [][]string, more bool, err error) {
	if table.Rows == nil {
		return nil, false, nil
	}
	skip := p.offset
	for row, err := range table.Rows {
		switch {
		case err != nil:
			return nil, false, err
		case skip > 0:
			skip--
		case int64(len(rows)) == p.limit:
			return rows, true, nil
		default:
			rows = append(rows, slices.Clone(row))
		}
	}
	return rows, false, nil
}
