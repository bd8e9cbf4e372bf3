package intake

import (
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// A filter keeps the rows that have one of some values in a column.
type filter struct {
	binding
	values []string
}

func (o Options) filters(heading string) bool {
	for name := range o.Where {
		if sameName(name, heading) {
			return true
		}
	}
	return false
}

// bindFilters finds the columns of --where, by their own names or else by ours.
func (p *plan) bindFilters() {
	for _, name := range slices.Sorted(maps.Keys(p.options.Where)) {
		at := slices.IndexFunc(p.sheet.Header.Cells, func(c table.Cell) bool { return sameName(name, c.Text) })
		if f := slices.Index(fieldNames[:], name); at < 0 && f >= 0 {
			at = p.columns[f].at
		}
		if at < 0 {
			continue
		}
		p.used = append(p.used, "where "+name)
		i := slices.IndexFunc(p.filters, func(f filter) bool { return f.at == at })
		if heading := p.sheet.Header.Cell(at).Text; i < 0 {
			i, p.filters = len(p.filters), append(p.filters, filter{binding: binding{name: heading, at: at, heading: heading}})
		}
		p.filters[i].values = append(p.filters[i].values, p.options.Where[name]...)
	}
}

// wanted reports whether the row passes the filters. One whose cell cannot be read is refused.
func (r *record) wanted() bool {
	for i := range r.filters {
		f := &r.filters[i]
		text := r.words(&f.binding, r.row.Cell(f.at))
		if !slices.ContainsFunc(f.values, func(value string) bool { return strings.EqualFold(value, text) }) {
			r.filteredOut = tally(r.filteredOut, seenValue{text, r.row.Number, 1})
			return false
		}
	}
	return true
}
