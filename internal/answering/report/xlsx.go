package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	summarySheet  = "summary"
	firstFactRow  = 3 // below the title and an empty row
	maxSheetWidth = 70
)

// A workbook is a report on its way into a spreadsheet: a sheet for each table, and a summary.
type workbook struct {
	file     *excelize.File
	programs map[reference][]*program
	styles   map[style]int
	sheets   []string // of each table
	lastRows []int    // of each table written so far
	maxRows  int
}

func writeXLSX(w io.Writer, r Report) error { return writeWorkbook(w, r, excelize.TotalRows) }

func writeWorkbook(w io.Writer, r Report, maxRows int) (err error) {
	programs, err := compile(r)
	if err != nil {
		return err
	}
	b := workbook{file: excelize.NewFile(), programs: programs, styles: map[style]int{}, maxRows: maxRows}
	defer func() {
		if closing := b.file.Close(); err == nil { // removes the temporary files of long sheets
			err = closing
		}
	}()
	if err := b.addSheets(r); err != nil {
		return err
	}
	for i, t := range r.Tables {
		if err := b.writeTable(i, t); err != nil {
			return err
		}
	}
	if err := b.writeSummary(r); err != nil {
		return err
	}
	return b.file.Write(w)
}

// addSheets puts the sheets in order. The summary leads only when it is calculated from the rest.
func (b *workbook) addSheets(r Report) error {
	for _, t := range r.Tables {
		b.sheets = append(b.sheets, sheetName(t.Name, b.sheets))
	}
	order := slices.Concat(b.sheets, []string{summarySheet})
	if len(r.Formulas) > 0 {
		order = slices.Concat([]string{summarySheet}, b.sheets)
		if err := b.file.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}); err != nil {
			return err
		}
	}
	err := b.file.SetSheetName(b.file.GetSheetName(0), order[0])
	for i := 1; err == nil && i < len(order); i++ {
		_, err = b.file.NewSheet(order[i])
	}
	return err
}

// sheetName returns a name that a spreadsheet allows and that no other sheet has.
func sheetName(table string, taken []string) string {
	const longest = 27 // leaves room for a number within a sheet name's 31 characters
	letters := []rune(strings.Map(func(r rune) rune {
		if strings.ContainsRune(`:\/?*[]'`, r) || r > 0xFFFF {
			return '_'
		}
		return r
	}, harmless(cmp.Or(table, "table"))))
	stem := string(letters[:min(len(letters), longest)])
	name := stem
	clashes := func(other string) bool { return strings.EqualFold(name, other) }
	// Excel keeps the name History for itself.
	for n := 2; clashes(summarySheet) || clashes("History") || slices.ContainsFunc(taken, clashes); n++ {
		name = stem + " " + strconv.Itoa(n)
	}
	return name
}

func (b *workbook) writeTable(place int, t Table) error {
	sheet, err := b.newTableSheet(b.sheets[place], t)
	if err != nil {
		return err
	}
	last, cells := 1, make([]any, len(t.Columns))
	begin := func(sample [][]string, _ bool) error { return b.writeHeader(sheet, t.Columns, sample) }
	err = t.eachAfterSample(begin, func(row []string) (err error) {
		if last++; last > b.maxRows {
			return fmt.Errorf("table %s has more than the %d rows that a sheet can hold; ask for fewer, or for csv", t.Name, b.maxRows-1)
		}
		for i, column := range t.Columns {
			look := style{time: slices.Contains(t.Times, column.Name), wrap: column.Kind == Text && isLong(row[i])}
			if cells[i], err = b.cell(column.Kind, row[i], look, programFor(b.programs[reference{table: place, place: i}], last-2), last); err != nil {
				return fmt.Errorf("table %s row %d, %s: %w", t.Name, last-1, column.Name, err)
			}
		}
		return sheet.SetRow("A"+strconv.Itoa(last), cells)
	})
	if err != nil {
		return err
	}
	b.lastRows = append(b.lastRows, last)
	return sheet.Flush()
}

func (b *workbook) writeHeader(sheet *excelize.StreamWriter, columns []Column, sample [][]string) (err error) {
	cells := make([]any, len(columns))
	for i, column := range columns {
		widest, look := displayWidth(column.Name), style{bold: true}
		for _, row := range sample {
			widest = max(widest, displayWidth(row[i]))
		}
		if column.Kind != Text {
			look.align = "right"
		}
		if cells[i], err = b.cell(Text, column.Name, look, nil, 1); err != nil {
			return err
		}
		if err := setWidth(sheet, i+1, widest); err != nil {
			return err
		}
	}
	if err := sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}); err != nil {
		return err
	}
	return sheet.SetRow("A1", cells)
}

// setWidth leaves room to spare, since a figure that does not fit is shown as ####.
func setWidth(sheet *excelize.StreamWriter, column, characters int) error {
	return sheet.SetColWidth(column, column, float64(min(max(characters, 8)+3, maxSheetWidth)))
}

func (b *workbook) writeSummary(r Report) error {
	sheet, err := b.newSheet(summarySheet)
	if err != nil {
		return err
	}
	var names, values int
	for _, fact := range r.Facts {
		names, values = max(names, displayWidth(fact.Name)), max(values, displayWidth(fact.Value))
	}
	if err := errors.Join(setWidth(sheet, 1, names), setWidth(sheet, 2, max(values, noteColumnWidth*min(len(r.Notes), 1)))); err != nil {
		return err
	}
	// put writes some text, and a fact's value beside it. It does nothing after an error.
	put := func(row int, text string, look style, fact Fact, p *program) {
		cells := make([]any, 2)
		if err == nil {
			cells[0], err = b.cell(Text, text, look, nil, row)
		}
		if err == nil {
			cells[1], err = b.cell(fact.Kind, fact.Value, style{align: "left", wrap: isLong(fact.Value)}, p, row)
		}
		if err == nil {
			err = sheet.SetRow("A"+strconv.Itoa(row), cells)
		}
	}
	put(1, r.Title, style{bold: true}, Fact{}, nil)
	for i, fact := range r.Facts {
		put(firstFactRow+i, fact.Name, style{}, fact, programFor(b.programs[reference{table: factsTable, place: i}], 0))
	}
	for i, note := range r.Notes {
		if err == nil {
			err = b.writeNote(sheet, firstFactRow+len(r.Facts)+1+i, note)
		}
	}
	if err != nil {
		return err
	}
	return sheet.Flush()
}
