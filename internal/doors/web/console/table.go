package console

import (
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/doors/web/console/wording"
)

// A table is a [report.Table] formatted for a page.
type table struct {
	Name, Title, Empty string
	Columns            []column
	Rows               [][]cell
	More               int64 // rows that the page has no room for
}

type column struct{ Name, Label, Class string }

type cell struct {
	Text, Class, Href string
	Tag               string // shown as a coloured tag in place of the text
	Exact             string // the value as the report has it
	Pad               string // unseen digits that bring the decimal points of a column into line
	Under             string // a second line
}

// A reportView is a [report.Report] formatted for a page.
type reportView struct {
	Title  string
	Facts  []fact
	Tables []table
	Notes  []string

	Warnings    []string // about a proposal
	Fingerprint string   // of what it would do
}

type fact struct {
	Label string
	cell
}

// mostRows is how long a table may be on a page. Downloads have every row.
const mostRows = 500

// reportViewOf formats a report. It leaves out minor facts and columns, and empty tables that have no placeholder text.
func (rq *request) reportViewOf(r report.Report) (*reportView, error) {
	s := &reportView{Title: r.Title, Notes: r.Notes}
	for _, f := range r.Facts {
		if f.Value != "" && !slices.Contains(r.Minor, f.Name) {
			s.Facts = append(s.Facts, fact{label(f.Name), rq.cellOf(report.Column{Name: f.Name, Kind: f.Kind}, f.Value)})
		}
	}
	for _, source := range r.Tables {
		t, err := rq.tableOf(source)
		if err != nil {
			return nil, err
		}
		if len(t.Rows) > 0 || t.Empty != "" {
			s.Tables = append(s.Tables, t)
		}
	}
	return s, nil
}

// Table returns the table with that name, or nil.
func (s *reportView) Table(name string) *table {
	if i := slices.IndexFunc(s.Tables, func(t table) bool { return t.Name == name }); i >= 0 {
		return &s.Tables[i]
	}
	return nil
}

// ask runs a query of the shared list by name, and formats its report.
func (rq *request) ask(name string, a query.Args) (*reportView, error) {
	q, _ := query.Named(name)
	r, err := q.Run(rq.ctx, rq.source(), a)
	if err != nil {
		return nil, err
	}
	return rq.reportViewOf(r)
}

// askAsAddressed runs a query with the parameters that the page's address has for it.
func (rq *request) askAsAddressed(name string) (*reportView, error) {
	q, _ := query.Named(name)
	args, err := rq.argsOf(q)
	if err != nil {
		return nil, err
	}
	return rq.ask(name, args)
}

func (rq *request) tableOf(source report.Table) (table, error) {
	t := table{Name: source.Name, Title: source.Title, Empty: source.Empty}
	if source.Rows == nil {
		return t, nil
	}
	var rows [][]string
	for row, err := range source.Rows {
		switch {
		case err != nil:
			return t, err
		case len(rows) == mostRows:
			t.More++
		default:
			rows = append(rows, slices.Clone(row))
		}
	}
	t.Rows = make([][]cell, len(rows))
	for i, c := range source.Columns {
		if slices.Contains(source.Minor, c.Name) || !slices.ContainsFunc(rows, func(row []string) bool { return row[i] != "" }) {
			continue
		}
		for n, row := range rows {
			t.Rows[n] = append(t.Rows[n], rq.cellOf(c, row[i]))
		}
		t.Columns = append(t.Columns, column{c.Name, label(c.Name), classOf(c)})
		if classOf(c) == "num" {
			t.align(len(t.Columns) - 1)
		}
	}
	return t, nil
}

func classOf(c report.Column) string {
	switch {
	case c.Kind == report.Date, c.Name == "symbol", c.Name == "index", c.Name == "article":
		return "key"
	case c.Kind == report.Text:
		return "text"
	}
	return "num"
}

func (rq *request) cellOf(c report.Column, value string) cell {
	out := cell{Text: value, Exact: value, Class: classOf(c)}
	position, err := strconv.ParseInt(value, 10, 64)
	switch {
	case value == "":
	case strings.HasSuffix(c.Name, "event") && err == nil:
		out.Href = rq.EventLink(position)
	case c.Name == "measure", c.Name == "step", c.Name == "parameter", c.Name == "change" && c.Kind == report.Text, c.Name == "type" && c.Kind == report.Text:
		out.Text = label(value)
	case c.Kind == report.Signed:
		out.Text, out.Class = signed(wording.Round(value)), "num "+direction(value)
	case c.Name == "what", c.Name == "price_from", c.Name == "why":
		out.Text = wording.Round(value)
	case out.Class != "num":
	case c.Name == "weight", c.Name == "current_weight", c.Name == "simulated_weight":
		fraction, _ := decimal.NewFromString(value) // a report's number is a plain decimal
		out.Text = percent(fraction)
	default:
		out.Text = grouped(wording.Round(value))
	}
	return out
}

// align pads a column's figures to the same number of places, without showing a digit that is not there.
func (t *table) align(column int) {
	tail := func(text string) int {
		if point := strings.IndexByte(text, '.'); point >= 0 {
			return len(text) - point
		}
		return 0
	}
	longest := 0
	for _, row := range t.Rows {
		longest = max(longest, tail(row[column].Text))
	}
	for _, row := range t.Rows {
		if c := &row[column]; c.Text != "" && longest > 0 {
			c.Pad = ("." + strings.Repeat("0", longest-1))[tail(c.Text):]
		}
	}
}

// each calls a function on the cells of a column, if the table has it.
func (t *table) each(name string, edit func(row int, c *cell)) {
	if t == nil {
		return
	}
	if i := slices.IndexFunc(t.Columns, func(c column) bool { return c.Name == name }); i >= 0 {
		for n, row := range t.Rows {
			edit(n, &row[i])
		}
	}
}

// dropIfUniform leaves out a column that has the same value in every row.
func (t *table) dropIfUniform(name string) {
	i := slices.IndexFunc(t.Columns, func(c column) bool { return c.Name == name })
	if i < 0 || slices.ContainsFunc(t.Rows, func(row []cell) bool { return row[i].Exact != t.Rows[0][i].Exact }) {
		return
	}
	t.Columns = slices.Delete(t.Columns, i, i+1)
	for n, row := range t.Rows {
		t.Rows[n] = slices.Delete(row, i, i+1)
	}
}
