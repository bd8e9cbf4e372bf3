// Package report is the one shape that every answer takes, and its writers: for a terminal, CSV,
// JSON, a workbook and a printable page.
//
// Cells are strings, already rounded, so no writer can change a figure. Tables may be a million rows
// long, so every writer reads them once, row by row.
package report

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A Report is the answer to one question.
type Report struct {
	Title    string
	Facts    []Fact
	Tables   []Table
	Notes    []string
	Formulas []Formula
	Minor    []string // the names of facts that a terminal leaves out

	// Language, if not nil, is that of the title and the notes. The headings, numbers and dates then follow it.
	Language *locale.Locale

	// The other formats ignore what is for a page.
	Opening  []Passage // what a page says before any figure
	Readable bool      // whether a page has words for headings, long figures grouped, and nothing minor or empty
}

// A Passage is a few plain sentences under a heading.
type Passage struct {
	Heading   string
	Sentences []string
}

// A Fact is one named value.
type Fact struct {
	Name, Value string
	Kind        Kind
}

// A Table is rows of cells, one for each column.
type Table struct {
	Name    string // the key in JSON, and the sheet in a workbook
	Title   string
	Columns []Column
	Rows    iter.Seq2[[]string, error] // may be nil; may reuse a row's slice for the next
	Empty   string                     // what to say when there are no rows
	Minor   []string                   // the names of columns that a terminal has no room for
	Times   []string                   // the names of text columns that hold RFC 3339 times, for a workbook to chart
	// Ends, if not zero, is how many of the first rows and of the last a person is shown. Programs get them all.
	Ends int
}

// A Column says what a table's cells hold.
type Column struct {
	Name string
	Kind Kind
}

// A Format is a way to write a report.
type Format string

// The formats.
const (
	Terminal Format = "table"
	CSV      Format = "csv"
	JSON     Format = "json"
	XLSX     Format = "xlsx"
	HTML     Format = "html"
)

// ParseFormat returns the format of that name, in either case.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case Terminal, CSV, JSON, XLSX, HTML:
		return f, nil
	}
	return "", unknownFormat(name)
}

func unknownFormat(name string) error {
	names := []string{string(Terminal), string(CSV), string(JSON), string(XLSX), string(HTML)}
	return fmt.Errorf("the format %q is not one of %s%s", name, strings.Join(names, ", "), suggest.Hint(name, names))
}

// Write writes a report. If a table's rows end in an error, Write returns that error as it is; a
// long report may by then be partly written.
func Write(w io.Writer, f Format, r Report) error {
	for _, fact := range r.Facts {
		if err := fact.Kind.check(fact.Value); err != nil {
			return fmt.Errorf("%s: %w", fact.Name, err)
		}
	}
	r = r.inLanguage(f)
	// The buffer keeps its first error, so the writers need only look once a row.
	out := bufio.NewWriterSize(w, 64<<10)
	var err error
	switch f {
	case Terminal:
		err = writeTerminal(out, r.brief())
	case CSV:
		err = writeCSV(out, r)
	case JSON:
		err = writeJSON(out, r)
	case XLSX:
		err = writeXLSX(out, r)
	case HTML:
		err = writeHTML(out, r)
	default:
		err = unknownFormat(string(f))
	}
	if err != nil {
		return err
	}
	return out.Flush()
}
