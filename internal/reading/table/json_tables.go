package table

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// A columnar is a JSON table that names its columns once, as the Moscow Exchange's service writes it:
//
//	{"history": {"columns": ["SECID", "CLOSE"], "data": [["SBER", 300.5]]}}
type columnar struct {
	text    *text
	columns []Cell
	data    string    // a valid JSON array
	cursor  *columnar // the service's note of which page this is; may be nil
}

const cursorSuffix = ".cursor"

// LooksColumnar reports whether the start of a file is that of a document of such tables.
func LooksColumnar(start string) bool {
	return strings.HasPrefix(trim(start), "{") && strings.Contains(start, `"columns"`)
}

// columnarSheets returns the tables of a document, or none if it is JSON Lines after all.
func columnarSheets(t *text, top string) ([]*Sheet, error) {
	if first, rest, _ := strings.Cut(trim(top), "\n"); json.Valid([]byte(first)) && trim(rest) != "" {
		return nil, nil
	}
	report := t.file.options.Progress
	t.file.options.Progress = nil // the file may yet be read as JSON Lines
	defer func() { t.file.options.Progress = report }()
	document, err := t.whole(true, maxDocumentBytes)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal([]byte(document), &struct{}{}); err != nil {
		return nil, fmt.Errorf("this is not valid JSON: %w", err)
	}
	var sheets []*Sheet
	tables := map[string]*columnar{}
	add := func(name, object string) {
		table := parseColumnar(t, object)
		if table == nil {
			return
		}
		if tables[name] = table; !strings.HasSuffix(name, cursorSuffix) {
			sheets = append(sheets, &Sheet{Name: name, Optional: name != "", source: table, options: t.file.options, pointed: true})
		}
	}
	add("", trim(document))
	for name, value := range rawMembers(trim(document)) {
		if add(name, value); max(len(sheets), len(tables)) > maxSheets {
			return nil, fmt.Errorf("it has more than %d tables", maxSheets)
		}
	}
	for name, table := range tables {
		table.cursor = tables[name+cursorSuffix]
	}
	if len(sheets) > 0 {
		t.file.size = int64(len(document))
	}
	return sheets, nil
}

func parseColumnar(t *text, object string) *columnar {
	c := &columnar{text: t}
	for key, value := range rawMembers(object) {
		switch {
		case value[0] != '[':
		case key == "data":
			c.data = value
		case key == "columns":
			c.columns, _ = cellsOf(nil, value)
		}
	}
	if c.data == "" || len(c.columns) == 0 {
		return nil
	}
	return c
}

const jsonSpaces = " \t\r\n"

// rawMembers yields the keys and values of valid JSON, if it is an object.
func rawMembers(object string) iter.Seq2[string, string] {
	return func(yield func(key, value string) bool) {
		rest, more := strings.CutPrefix(object, "{")
		for more {
			if rest = strings.TrimLeft(rest, jsonSpaces+","); rest[0] == '}' {
				return
			}
			var key, value string
			key, rest = cutValue(rest)
			value, rest = cutValue(strings.TrimLeft(rest, jsonSpaces+":"))
			more = yield(unquote(key), value)
		}
	}
}

// rawItems yields the elements of valid JSON, if it is an array.
func rawItems(array string) iter.Seq[string] {
	return func(yield func(string) bool) {
		rest, more := strings.CutPrefix(array, "[")
		for more {
			if rest = strings.TrimLeft(rest, jsonSpaces+","); rest[0] == ']' {
				return
			}
			var item string
			item, rest = cutValue(rest)
			more = yield(item)
		}
	}
}

// cellsOf appends an array's elements to dst, and reports false if they are more than a row may have.
func cellsOf(dst []Cell, array string) ([]Cell, bool) {
	for item := range rawItems(array) {
		if len(dst) == MaxColumns {
			return dst, false
		}
		dst = append(dst, jsonCell(item))
	}
	return dst, true
}

func (c *columnar) describe() string {
	format := c.text.describe("JSON of columns and data")
	if page := c.page(); page != "" {
		format += ", " + page
	}
	return format
}

// page says which rows the table has, if its cursor shows that it is one page of several.
func (c *columnar) page() string {
	if c.cursor == nil {
		return ""
	}
	rows := 0
	for range rawItems(c.data) {
		rows++
	}
	before, total := c.cursor.firstCount("INDEX"), c.cursor.firstCount("TOTAL")
	switch {
	case total <= rows:
		return ""
	case rows == 0:
		return fmt.Sprintf("none of %d rows", total)
	}
	return fmt.Sprintf("rows %d to %d of %d", before+1, before+rows, total)
}

// firstCount returns the count that a column has in the first row, or zero.
func (c *columnar) firstCount(name string) int {
	column := slices.IndexFunc(c.columns, func(heading Cell) bool { return strings.EqualFold(heading.Text, name) })
	for item := range rawItems(c.data) {
		var row Row
		row.Cells, _ = cellsOf(nil, item)
		count, _ := strconv.ParseUint(row.Cell(column).Text, 10, 31)
		return int(count)
	}
	return 0
}

func (c *columnar) header(context.Context, Rater) (heading, error) {
	return heading{rows: []Row{{Cells: c.columns}}}, nil
}

func (c *columnar) chunks(ctx context.Context, _ bool, yield func(Chunk) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return yield(func(yield func(*Row) bool) {
		var row Row
		for item := range rawItems(c.data) {
			var whole bool
			row.Number, row.Fault = row.Number+1, ""
			if row.Cells, whole = cellsOf(row.Cells[:0], item); !whole || len(row.Cells) != len(c.columns) {
				row.Fault = fmt.Sprintf("the row is not a list of %d values, one for each column", len(c.columns))
			}
			if (filled(row.Cells) || row.Fault != "") && !yield(&row) {
				return
			}
		}
	})
}
