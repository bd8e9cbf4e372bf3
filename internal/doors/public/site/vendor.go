package site

import (
	"io"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/disclosed"
)

// A dataFile is one table for programs, written as CSV and as JSON. Its columns are the same for every
// index and in every language, and a later release may only add to their end.
type dataFile = report.Report

// dailySet is the files in each index's folder.
var dailySet = []struct {
	name string
	of   func(*disclosed.Index) dataFile
}{
	{"levels", levelsFile},
	{"constituents", func(x *disclosed.Index) dataFile { return portfolioFile(x, "Members at the close", x.Close) }},
	{"next-open", func(x *disclosed.Index) dataFile { return portfolioFile(x, "Members at the next open", x.NextOpen) }},
	{"pro-forma", func(x *disclosed.Index) dataFile {
		return portfolioFile(x, "Announced baskets at the latest prices", x.ProForma...)
	}},
	{"actions", actionsFile},
}

func (s *Site) addData(name string, content func() dataFile) {
	for _, format := range []report.Format{report.CSV, report.JSON} {
		s.files[name+"."+string(format)] = file{draw: func(w io.Writer, _ []disclosed.Quote) error { return report.Write(w, format, content()) }}
	}
}

func textColumn[T any](name string, value func(T) string) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Text, Value: value}
}

func dateColumn[T any](name string, value func(T) time.Time) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Date, Value: func(row T) string { return value(row).Format(time.DateOnly) }}
}

func numberColumn[T any](name string, value func(T) decimal.NullDecimal) report.Field[T] {
	return report.Field[T]{Name: name, Kind: report.Number, Value: func(row T) string { return plain(value(row)) }}
}

func signedColumn[T any](name string, value func(T) decimal.NullDecimal) report.Field[T] {
	column := numberColumn(name, value)
	column.Kind = report.Signed
	return column
}

// indexFile heads a table with the index, and the published day that the set belongs to.
func indexFile(x *disclosed.Index, title string, table report.Table) dataFile {
	return dataFile{Title: title, Tables: []report.Table{table}, Facts: []report.Fact{
		{Name: "index", Value: x.ID}, {Name: "currency", Value: x.Currency},
		{Name: "as_of", Value: x.Latest().Date.Format(time.DateOnly), Kind: report.Date},
	}}
}

func dayColumns[T any](day func(T) disclosed.Day) []report.Field[T] {
	return []report.Field[T]{
		dateColumn("date", func(row T) time.Time { return day(row).Date }),
		numberColumn("level", func(row T) decimal.NullDecimal { return some(day(row).Level) }),
		numberColumn("total_return", func(row T) decimal.NullDecimal { return day(row).TotalReturn }),
		numberColumn("net_return", func(row T) decimal.NullDecimal { return day(row).NetReturn }),
		numberColumn("yield", func(row T) decimal.NullDecimal { return day(row).Yield }),
		signedColumn("change", func(row T) decimal.NullDecimal { return day(row).Change }),
		signedColumn("change_pct", func(row T) decimal.NullDecimal { return day(row).ChangePercent }),
		textColumn("status", func(row T) string {
			if day(row).Notice != 0 {
				return "restated"
			}
			return "published"
		}),
	}
}

func levelsFile(x *disclosed.Index) dataFile {
	return indexFile(x, "Levels as last published", report.List("levels", "", x.Days, dayColumns(func(d disclosed.Day) disclosed.Day { return d })...))
}

func (s *Site) indicesFile() dataFile {
	columns := slices.Concat([]report.Field[disclosed.Index]{
		textColumn("index", func(x disclosed.Index) string { return x.ID }),
		textColumn("name", func(x disclosed.Index) string { return x.Name.Default }),
		textColumn("folder", func(x disclosed.Index) string { return s.folders[x.ID] }),
		textColumn("currency", func(x disclosed.Index) string { return x.Currency }),
	}, dayColumns(func(x disclosed.Index) disclosed.Day { return x.Latest() }))
	return dataFile{Title: "Indices", Tables: []report.Table{report.List("indices", "", s.market.Indices, columns...)}}
}

// portfolioFile repeats the divisor on each row, so that the one table is enough to calculate a level.
func portfolioFile(x *disclosed.Index, title string, portfolios ...disclosed.Portfolio) dataFile {
	type row struct {
		disclosed.Member
		of *disclosed.Portfolio
	}
	var rows []row
	for i := range portfolios {
		for _, m := range portfolios[i].Members {
			rows = append(rows, row{m, &portfolios[i]})
		}
	}
	return indexFile(x, title, report.List("constituents", "", rows,
		dateColumn("date", func(r row) time.Time { return r.of.Date }),
		textColumn("index", func(row) string { return x.ID }),
		textColumn("symbol", func(r row) string { return r.Symbol }),
		textColumn("isin", func(r row) string { return r.ISIN }),
		textColumn("name", func(r row) string { return r.Name }),
		numberColumn("price", func(r row) decimal.NullDecimal { return r.Price }),
		textColumn("currency", func(r row) string { return r.of.Currency }),
		numberColumn("shares", func(r row) decimal.NullDecimal { return r.Shares }),
		numberColumn("free_float", func(r row) decimal.NullDecimal { return r.FreeFloat }),
		numberColumn("quantity", func(r row) decimal.NullDecimal { return some(r.Quantity) }),
		numberColumn("factor", func(r row) decimal.NullDecimal { return some(r.Factor) }),
		numberColumn("value", func(r row) decimal.NullDecimal { return some(r.Value) }),
		numberColumn("weight", func(r row) decimal.NullDecimal { return some(r.Weight) }),
		numberColumn("divisor", func(r row) decimal.NullDecimal { return r.of.Divisor }),
		numberColumn("dividend", func(r row) decimal.NullDecimal { return r.Dividend }),
		numberColumn("face", func(r row) decimal.NullDecimal { return r.Face }),
		numberColumn("accrued", func(r row) decimal.NullDecimal { return r.Accrued }),
		textColumn("quote_currency", func(r row) string { return r.QuoteCurrency }),
	))
}

func actionsFile(x *disclosed.Index) dataFile {
	return indexFile(x, "Coming corporate actions", report.List("actions", "", x.Actions,
		dateColumn("date", func(a disclosed.Action) time.Time { return a.Date }),
		textColumn("index", func(disclosed.Action) string { return x.ID }),
		textColumn("symbol", func(a disclosed.Action) string { return a.Symbol }),
		textColumn("isin", func(a disclosed.Action) string { return a.ISIN }),
		textColumn("name", func(a disclosed.Action) string { return a.Name }),
		textColumn("type", func(a disclosed.Action) string { return a.Kind }),
		textColumn("ratio", func(a disclosed.Action) string { return a.Ratio }),
		numberColumn("amount", func(a disclosed.Action) decimal.NullDecimal { return a.Amount }),
		textColumn("currency", func(a disclosed.Action) string { return a.Currency }),
		textColumn("new_symbol", func(a disclosed.Action) string { return a.NewSymbol }),
	))
}

// WriteQuotes writes indicative levels for programs, as JSON.
func WriteQuotes(w io.Writer, quotes []disclosed.Quote) error {
	return report.Write(w, report.JSON, dataFile{Title: "Indicative levels", Tables: []report.Table{report.List("levels", "", quotes,
		textColumn("index", func(q disclosed.Quote) string { return q.Index }),
		textColumn("time", func(q disclosed.Quote) string { return q.Time.Format(time.RFC3339) }),
		numberColumn("level", func(q disclosed.Quote) decimal.NullDecimal { return some(q.Level) }),
		signedColumn("change", func(q disclosed.Quote) decimal.NullDecimal { return q.Change }),
		signedColumn("change_pct", func(q disclosed.Quote) decimal.NullDecimal { return q.ChangePercent }),
		textColumn("status", func(disclosed.Quote) string { return "indicative" }),
	)}})
}
