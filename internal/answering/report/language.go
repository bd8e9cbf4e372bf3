package report

import (
	"slices"
	"time"

	"github.com/indexledger/indexledger/internal/base/locale"
)

// inLanguage returns a report with the headings of its language, if it has one. A terminal and a page
// also get that language's numbers and dates. A workbook keeps them as values, and CSV and JSON, which
// are for programs, stay as they are.
func (r Report) inLanguage(f Format) Report {
	l := r.Language
	if l == nil || f == CSV || f == JSON {
		return r
	}
	r = r.brief()
	r.Readable = true
	for i, fact := range r.Facts {
		r.Facts[i].Name = headingIn(l, fact.Name)
		if f != XLSX {
			r.Facts[i].Value, r.Facts[i].Kind = fact.Kind.in(l, fact.Value), fact.Kind.asWritten()
		}
	}
	for i, t := range r.Tables {
		columns := slices.Clone(t.Columns)
		for j := range columns {
			if columns[j].Name = headingIn(l, columns[j].Name); f != XLSX {
				columns[j].Kind = columns[j].Kind.asWritten()
			}
		}
		if r.Tables[i].Columns = columns; f != XLSX && t.Rows != nil {
			r.Tables[i].Rows = t.rowsIn(l)
		}
	}
	return r
}

func headingIn(l *locale.Locale, name string) string {
	if l.Has("column." + name) {
		return l.Text("column." + name)
	}
	return name
}

func (t Table) rowsIn(l *locale.Locale) func(func([]string, error) bool) {
	return func(yield func([]string, error) bool) {
		cells := make([]string, len(t.Columns))
		for row, err := range t.Rows {
			for i := 0; i < len(cells) && err == nil; i++ {
				err, cells[i] = t.Columns[i].Kind.check(row[i]), t.Columns[i].Kind.in(l, row[i])
			}
			if !yield(cells, err) {
				return
			}
		}
	}
}

// in returns a cell as a language writes it. A whole number is as often an event's position as a count,
// and is not grouped.
func (k Kind) in(l *locale.Locale, cell string) string {
	if day, err := time.Parse(time.DateOnly, cell); err == nil && k == Date {
		return l.Date(day, locale.Short)
	}
	if k == Number || k == Signed {
		return l.Number(k.written(cell))
	}
	return cell
}

// asWritten is the kind of what [Kind.in] returns.
func (k Kind) asWritten() Kind {
	if k.isFigure() {
		return writtenFigure
	}
	return Text
}
