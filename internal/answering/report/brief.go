package report

import (
	"cmp"
	"fmt"
	"slices"
)

// brief returns the report without its minor facts and columns.
func (r Report) brief() Report {
	r.Facts = slices.DeleteFunc(slices.Clone(r.Facts), func(f Fact) bool { return slices.Contains(r.Minor, f.Name) })
	r = r.Abridged()
	for i, t := range r.Tables {
		if len(t.Minor) > 0 && t.Rows != nil {
			r.Tables[i] = t.brief()
		}
	}
	return r
}

// Abridged returns the report with only the [Table.Ends] of its tables, whose titles count the rest.
func (r Report) Abridged() Report {
	r.Tables = slices.Clone(r.Tables)
	for i, t := range r.Tables {
		if t.Ends > 0 && t.Rows != nil {
			r.Tables[i] = t.abridged()
		}
	}
	return r
}

func (t Table) abridged() Table {
	var kept [][]string
	left := 0
	for row, err := range t.Rows {
		if err != nil {
			return t // its writer meets the error again
		}
		if kept = append(kept, slices.Clone(row)); len(kept) > 2*t.Ends {
			kept, left = slices.Delete(kept, t.Ends, t.Ends+1), left+1
		}
	}
	if left > 0 {
		t.Title = fmt.Sprintf("%s: the first %d rows and the last %[2]d, with %d more between them", cmp.Or(t.Title, t.Name), t.Ends, left)
	}
	t.Rows = func(yield func([]string, error) bool) {
		for _, row := range kept {
			if !yield(row, nil) {
				return
			}
		}
	}
	return t
}

func (t Table) brief() Table {
	var kept []int
	brief := t
	brief.Columns = nil
	for i, column := range t.Columns {
		if !slices.Contains(t.Minor, column.Name) {
			kept, brief.Columns = append(kept, i), append(brief.Columns, column)
		}
	}
	brief.Rows = func(yield func([]string, error) bool) {
		cells := make([]string, len(kept))
		for row, err := range t.Rows {
			for i := 0; i < len(kept) && err == nil; i++ {
				cells[i] = row[kept[i]]
			}
			if !yield(cells, err) {
				return
			}
		}
	}
	return brief
}
