package report

import "slices"

// brief returns the report without its minor facts and columns.
func (r Report) brief() Report {
	r.Facts = slices.DeleteFunc(slices.Clone(r.Facts), func(f Fact) bool { return slices.Contains(r.Minor, f.Name) })
	r.Tables = slices.Clone(r.Tables)
	for i, t := range r.Tables {
		if len(t.Minor) > 0 && t.Rows != nil {
			r.Tables[i] = t.brief()
		}
	}
	return r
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
