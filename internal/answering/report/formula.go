package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A Formula makes a column, or a fact, live in a workbook; other formats ignore it. The workbook
// holds no value for it, so what the reader sees is the spreadsheet's own calculation, shown with
// the places of the value that it replaces. A cell with no value stays empty.
//
// Expr is a spreadsheet formula, which must never be made from a user's text. In it
//
//	[price]          is that column's cell in the same row,
//	[members.value]  is a table's whole column, and
//	{divisor}        is a fact.
type Formula struct {
	Table string // "" for a fact
	Name  string
	Expr  string
	Rows  []int // the only rows that it is for, counting from 0, in order; nil for all
}

// A reference is a place that a formula names.
type reference struct {
	table  int // its place among the report's tables, or -1 for the facts
	place  int // of the column or the fact
	spread bool
}

// A program is a formula with its references found: text[0], refs[0], text[1], and so on.
type program struct {
	text []string
	refs []reference
	rows []int // as in its Formula
}

// programFor returns the first of a column's programs that is for a row, or nil.
func programFor(programs []*program, row int) *program {
	for _, p := range programs {
		if _, listed := slices.BinarySearch(p.rows, row); listed || p.rows == nil {
			return p
		}
	}
	return nil
}

const factsTable = -1

// compile returns the report's formulas by the column or fact that each fills.
func compile(r Report) (map[reference][]*program, error) {
	programs := map[reference][]*program{}
	for _, f := range r.Formulas {
		var p *program
		target, err := find(r, f.Table, f.Name)
		if err == nil {
			p, err = parse(r, f)
		}
		if err != nil {
			return nil, fmt.Errorf("the formula for %s: %w", f.Name, err)
		}
		programs[target] = append(programs[target], p)
	}
	return programs, nil
}

func parse(r Report, f Formula) (*program, error) {
	p, rest := &program{rows: f.Rows}, strings.TrimPrefix(f.Expr, "=")
	for {
		at := strings.IndexAny(rest, "[{")
		if at < 0 {
			p.text = append(p.text, rest)
			return p, nil
		}
		table, closer, spread := f.Table, "]", false
		if rest[at] == '{' {
			table, closer = "", "}"
		}
		name, after, closed := strings.Cut(rest[at+1:], closer)
		if !closed {
			return nil, fmt.Errorf("%s lacks its %s", rest[at:], closer)
		}
		if closer == "]" {
			if other, column, ok := strings.Cut(name, "."); ok {
				table, name, spread = other, column, true
			}
			if table == "" {
				return nil, fmt.Errorf("[%s] names no table", name)
			}
		}
		ref, err := find(r, table, name)
		if err != nil {
			return nil, err
		}
		ref.spread = spread
		p.text, p.refs, rest = append(p.text, rest[:at]), append(p.refs, ref), after
	}
}

// find returns a table's column, or a fact if table is "".
func find(r Report, table, name string) (reference, error) {
	if table == "" {
		if i := slices.IndexFunc(r.Facts, func(f Fact) bool { return f.Name == name }); i >= 0 {
			return reference{table: factsTable, place: i}, nil
		}
		return reference{}, fmt.Errorf("there is no fact %q", name)
	}
	if t := slices.IndexFunc(r.Tables, func(t Table) bool { return t.Name == table }); t >= 0 {
		if i := slices.Index(r.Tables[t].header(), name); i >= 0 {
			return reference{table: t, place: i}, nil
		}
	}
	return reference{}, fmt.Errorf("there is no column %q in a table %q", name, table)
}

// formula returns a program as it stands in the given row of a sheet.
func (b *workbook) formula(p *program, row int) string {
	var out strings.Builder
	for i, ref := range p.refs {
		out.WriteString(p.text[i])
		column, _ := excelize.ColumnNumberToName(ref.place + 1) // a table too wide for a sheet fails when written
		switch {
		case ref.table == factsTable:
			fmt.Fprintf(&out, "%s!$B$%d", summarySheet, firstFactRow+ref.place)
		case ref.spread:
			// A table not yet written has no known end, so its range runs to the end of the sheet.
			last := excelize.TotalRows
			if ref.table < len(b.lastRows) {
				last = max(b.lastRows[ref.table], 2)
			}
			fmt.Fprintf(&out, "'%s'!$%s$2:$%[2]s$%d", b.sheets[ref.table], column, last)
		default:
			out.WriteString(column + strconv.Itoa(row))
		}
	}
	return out.String() + p.text[len(p.refs)]
}
