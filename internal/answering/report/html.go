package report

import (
	"bufio"
	"fmt"
	"html"
	"slices"

	"github.com/indexledger/indexledger/internal/base/locale"
)

// pageHead forbids scripts and outside requests, so that the page is the same offline and in ten years.
const pageHead = `<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
` + PageStyle + `</style>
`

// PageStyle is the style sheet of a report as a page.
const PageStyle = `body { margin: 2rem; font: 14px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff }
h1 { font-size: 1.5em }
h2 { font-size: 1.1em; margin: 1.8em 0 .4em; break-after: avoid }
p { max-width: 48em }
section p { margin: .3em 0 }
section + dl { margin-top: 2em; padding-top: 1em; border-top: 1px solid #ddd }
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
`

func writeHTML(w *bufio.Writer, r Report) error {
	p := page{w, r.Readable}
	if p.readable {
		r = r.brief()
	}
	language := locale.English
	if r.Language != nil {
		language = r.Language.Tag()
	}
	fmt.Fprintf(w, "<!DOCTYPE html>\n<html lang=%q>\n%s<title>%s</title>\n</head>\n<body>\n", language, pageHead, escaped(r.Title))
	element(w, "h1", r.Title)
	for _, passage := range r.Opening {
		fmt.Fprintln(w, "<section>")
		element(w, "h2", passage.Heading)
		for _, sentence := range passage.Sentences {
			element(w, "p", sentence)
		}
		fmt.Fprintln(w, "</section>")
	}
	fmt.Fprintln(w, "<dl>")
	for _, fact := range r.Facts {
		if fact.Value != "" {
			element(w, "dt", p.heading(fact.Name))
			element(w, "dd", p.cell(Column{fact.Name, fact.Kind}, fact.Kind.written(fact.Value)))
		}
	}
	fmt.Fprintln(w, "</dl>")
	for _, t := range r.Tables {
		if err := p.writeTable(t); err != nil {
			return err
		}
	}
	for _, note := range r.Notes {
		element(w, "p", note)
	}
	_, err := w.WriteString("</body>\n</html>\n")
	return err
}

// A page is a report on its way into HTML.
type page struct {
	*bufio.Writer
	readable bool
}

func (p page) heading(name string) string {
	if p.readable {
		return inWords(name)
	}
	return name
}

// cell never groups a whole number, which is as often an event's position as a count.
func (p page) cell(c Column, value string) string {
	if p.readable && (c.Kind == Number || c.Kind == Signed) {
		return Grouped(value)
	}
	return value
}

func (p page) writeTable(t Table) error {
	var shown []int // the places of the columns
	begin := func(sample [][]string, all bool) error {
		if len(sample) == 0 {
			if t.Empty != "" {
				element(p.Writer, "h2", t.Title)
				element(p.Writer, "p", t.Empty)
			}
			return nil
		}
		element(p.Writer, "h2", t.Title)
		fmt.Fprint(p, "<table>\n<thead>\n<tr>")
		for i, column := range t.Columns {
			if !p.readable || !all || slices.ContainsFunc(sample, func(row []string) bool { return row[i] != "" }) {
				shown = append(shown, i)
				p.writeCell("th", column, p.heading(column.Name))
			}
		}
		_, err := p.WriteString("</tr>\n</thead>\n<tbody>\n")
		return err
	}
	err := t.eachAfterSample(begin, func(row []string) error {
		fmt.Fprint(p, "<tr>")
		for _, i := range shown {
			p.writeCell("td", t.Columns[i], p.cell(t.Columns[i], row[i]))
		}
		_, err := p.WriteString("</tr>\n")
		return err
	})
	if shown != nil {
		fmt.Fprintln(p, "</tbody>\n</table>")
	}
	return err
}

func (p page) writeCell(tag string, column Column, text string) {
	class := ""
	if column.Kind.isFigure() {
		class = ` class="figure"`
	} else if column.Kind == Date {
		class = ` class="date"`
	}
	fmt.Fprintf(p, "<%s%s>%s</%[1]s>", tag, class, escaped(text))
}

// element writes an element around some text, or nothing if there is none.
func element(w *bufio.Writer, tag, text string) {
	if text != "" {
		fmt.Fprintf(w, "<%s>%s</%[1]s>\n", tag, escaped(text))
	}
}

// escaped is enough, since a report's text goes only between tags, never into an attribute.
func escaped(text string) string { return html.EscapeString(harmless(text)) }
