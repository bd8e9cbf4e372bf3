package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// writeJSON writes one object, with a line for each fact, row and note.
func writeJSON(w *bufio.Writer, r Report) error {
	if err := distinctKeys(r); err != nil {
		return err
	}
	fmt.Fprintf(w, "{\n  \"title\": %s", appendString(nil, r.Title))
	for _, fact := range r.Facts {
		fmt.Fprintf(w, ",\n  %s: %s", appendString(nil, fact.Name), appendValue(nil, fact.Kind, fact.Kind.written(fact.Value)))
	}
	for _, t := range r.Tables {
		if err := writeJSONTable(w, t); err != nil {
			return err
		}
	}
	notes := openArray(w, "notes")
	for _, note := range r.Notes {
		if err := notes.add(appendString(nil, note)); err != nil {
			return err
		}
	}
	notes.end()
	_, err := w.WriteString("\n}\n")
	return err
}

func writeJSONTable(w *bufio.Writer, t Table) error {
	rows := openArray(w, t.Name)
	var object []byte
	err := t.each(func(row []string) error {
		object = append(object[:0], '{')
		for i, column := range t.Columns {
			if i > 0 {
				object = append(object, ", "...)
			}
			object = append(appendString(object, column.Name), ": "...)
			object = appendValue(object, column.Kind, row[i])
		}
		object = append(object, '}')
		return rows.add(object)
	})
	rows.end()
	return err
}

// distinctKeys refuses a report in which one value would hide another from a reader of JSON.
func distinctKeys(r Report) error {
	top := []string{"title", "notes"}
	var objects [][]string
	for _, fact := range r.Facts {
		top = append(top, fact.Name)
	}
	for _, t := range r.Tables {
		top, objects = append(top, t.Name), append(objects, t.header())
	}
	for _, keys := range append(objects, top) {
		for i, key := range keys {
			if slices.Contains(keys[:i], key) {
				return fmt.Errorf("the report has two values named %q", key)
			}
		}
	}
	return nil
}

// An array is a member of the report's object that is being written.
type array struct {
	w      *bufio.Writer
	filled bool
}

func openArray(w *bufio.Writer, key string) *array {
	fmt.Fprintf(w, ",\n  %s: [", appendString(nil, key))
	return &array{w: w}
}

func (a *array) add(element []byte) error {
	if a.filled {
		fmt.Fprint(a.w, ",")
	}
	a.filled = true
	fmt.Fprint(a.w, "\n    ")
	_, err := a.w.Write(element)
	return err
}

func (a *array) end() {
	if a.filled {
		fmt.Fprint(a.w, "\n  ")
	}
	fmt.Fprint(a.w, "]")
}

// appendValue gives decimals as strings, which no reader will round to a binary fraction.
func appendValue(b []byte, kind Kind, cell string) []byte {
	switch {
	case cell == "":
		return append(b, "null"...)
	case kind == Integer:
		return append(b, cell...)
	}
	return appendString(b, cell)
}

func appendString(b []byte, s string) []byte {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' || r == '<' }) {
		return append(append(append(b, '"'), s...), '"')
	}
	quoted, _ := json.Marshal(s) // never fails for a string
	return append(b, quoted...)
}
