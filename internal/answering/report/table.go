package report

import (
	"fmt"
	"iter"
	"slices"
)

// A Field is a column, and the way to fill it from an item.
type Field[T any] struct {
	Name  string
	Kind  Kind
	Value func(T) string
	Minor bool // whether a terminal leaves it out
	Time  bool // whether its text is an RFC 3339 time, which a workbook gives as a time of its own
}

// List returns a table with a row for each item. Its rows can be ranged over again.
func List[T any](name, title string, items []T, fields ...Field[T]) Table {
	return Stream(name, title, func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}, fields...)
}

// Stream returns a table with a row for each item, made only when it is written. The first error
// ends it.
func Stream[T any](name, title string, items iter.Seq2[T, error], fields ...Field[T]) Table {
	columns := make([]Column, len(fields))
	var minor, times []string
	for i, field := range fields {
		if columns[i] = (Column{Name: field.Name, Kind: field.Kind}); field.Minor {
			minor = append(minor, field.Name)
		}
		if field.Time {
			times = append(times, field.Name)
		}
	}
	rows := func(yield func([]string, error) bool) {
		for item, err := range items {
			if err != nil {
				yield(nil, err)
				return
			}
			row := make([]string, len(fields))
			for i, field := range fields {
				row[i] = field.Value(item)
			}
			if !yield(row, nil) {
				return
			}
		}
	}
	return Table{Name: name, Title: title, Columns: columns, Minor: minor, Times: times, Rows: rows}
}

// each calls write with every row, checked and signed, in a slice that is write's until it returns.
func (t Table) each(write func(row []string) error) error {
	if t.Rows == nil {
		return nil
	}
	cells, number := make([]string, len(t.Columns)), 0
	for row, err := range t.Rows {
		if err != nil {
			return err
		}
		if number++; len(row) != len(cells) {
			return fmt.Errorf("table %s row %d has %d cells for %d columns", t.Name, number, len(row), len(cells))
		}
		for i, column := range t.Columns {
			if err := column.Kind.check(row[i]); err != nil {
				return fmt.Errorf("table %s row %d, %s: %w", t.Name, number, column.Name, err)
			}
			cells[i] = column.Kind.written(row[i])
		}
		if err := write(cells); err != nil {
			return err
		}
	}
	return nil
}

// sampleRows is how many rows a writer sees before it must settle its columns' widths.
const sampleRows = 1000

// eachAfterSample is [Table.each], but first shows begin the leading rows, and whether they are all.
func (t Table) eachAfterSample(begin func(sample [][]string, all bool) error, write func(row []string) error) error {
	var sample [][]string
	begun := false
	release := func(all bool) error {
		begun = true
		err := begin(sample, all)
		for i := 0; err == nil && i < len(sample); i++ {
			err = write(sample[i])
		}
		return err
	}
	err := t.each(func(row []string) error {
		if begun {
			return write(row)
		}
		if sample = append(sample, slices.Clone(row)); len(sample) > sampleRows {
			return release(false)
		}
		return nil
	})
	if err != nil || begun {
		return err
	}
	return release(true)
}

func (t Table) header() []string {
	names := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		names[i] = column.Name
	}
	return names
}
