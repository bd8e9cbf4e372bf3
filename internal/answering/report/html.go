package report

import (
	"bufio"
	"fmt"
	"html"
)

// pageHead forbids scripts and outside requests, so that the page is the same offline and in ten years.
const pageHead = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { margin: 2rem; font: 14px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff }
h1 { font-size: 1.5em }
h2 { font-size: 1.1em; margin: 1.8em 0 .4em; break-after: avoid }
p { max-width: 48em }
dl { display: grid; grid-template-columns: max-content auto; gap: .2em 1.5em }
dt { color: #555 }
dd { margin: 0; overflow-wrap: anywhere }
table { border-collapse: collapse; margin-bottom: 1.5em; font-variant-numeric: tabular-nums }
th, td { padding: .25em .7em; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
th { border-bottom-color: #1a1a1a }
tr { break-inside: avoid }
.figure { text-align: right; white-space: nowrap }
.date { white-space: nowrap }
@page { size: landscape; margin: 15mm }
@media print { body { margin: 0; font-size: 8pt } }
</style>
`

func writeHTML(w *bufio.Writer, r Report) error {
	fmt.Fprintf(w, "%s<title>%s</title>\n</head>\n<body>\n", pageHead, escaped(r.Title))
	element(w, "h1", r.Title)
	fmt.Fprintln(w, "<dl>")
	for _, fact := range r.Facts {
		if fact.Value != "" {
			element(w, "dt", fact.Name)
			element(w, "dd", fact.Kind.written(fact.Value))
		}
	}
	fmt.Fprintln(w, "</dl>")
	for _, t := range r.Tables {
		if err := writeHTMLTable(w, t); err != nil {
			return err
		}
	}
	for _, note := range r.Notes {
		element(w, "p", note)
	}
	_, err := w.WriteString("</body>\n</html>\n")
	return err
}

func writeHTMLTable(w *bufio.Writer, t Table) error {
	begun := false
	err := t.each(func(row []string) error {
		if !begun {
			begun = true
			element(w, "h2", t.Title)
			fmt.Fprintln(w, "<table>\n<thead>")
			if err := writeHTMLRow(w, "th", t.Columns, t.header()); err != nil {
				return err
			}
			fmt.Fprintln(w, "</thead>\n<tbody>")
		}
		return writeHTMLRow(w, "td", t.Columns, row)
	})
	if begun {
		fmt.Fprintln(w, "</tbody>\n</table>")
	} else if t.Empty != "" {
		element(w, "h2", t.Title)
		element(w, "p", t.Empty)
	}
	return err
}

func writeHTMLRow(w *bufio.Writer, tag string, columns []Column, row []string) error {
	fmt.Fprint(w, "<tr>")
	for i, column := range columns {
		class := ""
		if column.Kind.isFigure() {
			class = ` class="figure"`
		} else if column.Kind == Date {
			class = ` class="date"`
		}
		fmt.Fprintf(w, "<%s%s>%s</%[1]s>", tag, class, escaped(row[i]))
	}
	_, err := w.WriteString("</tr>\n")
	return err
}

// element writes an element around some text, or nothing if there is none.
func element(w *bufio.Writer, tag, text string) {
	if text != "" {
		fmt.Fprintf(w, "<%s>%s</%[1]s>\n", tag, escaped(text))
	}
}

// escaped is enough, since a report's text goes only between tags, never into an attribute.
func escaped(text string) string { return html.EscapeString(harmless(text)) }
