package report

import (
	"encoding/csv"
	"io"
	"strings"
)

// writeCSV writes the first table, or the facts as one row if there is no table.
func writeCSV(w io.Writer, r Report) error {
	var t Table
	if len(r.Tables) > 0 {
		t = r.Tables[0]
	} else {
		t = factsAsRow(r.Facts)
	}
	out := csv.NewWriter(w)
	header := t.header()
	for i := range header {
		header[i] = inert(header[i])
	}
	if err := out.Write(header); err != nil {
		return err
	}
	err := t.each(func(row []string) error {
		for i, column := range t.Columns {
			if column.Kind == Text {
				row[i] = inert(row[i])
			}
		}
		return out.Write(row)
	})
	if err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}

func factsAsRow(facts []Fact) Table {
	fields := make([]Field[[]Fact], len(facts))
	for i, fact := range facts {
		fields[i] = Field[[]Fact]{Name: fact.Name, Kind: fact.Kind, Value: func(facts []Fact) string { return facts[i].Value }}
	}
	return List("facts", "", [][]Fact{facts}, fields...)
}

// inert keeps a spreadsheet from taking text for a formula.
func inert(text string) string {
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
