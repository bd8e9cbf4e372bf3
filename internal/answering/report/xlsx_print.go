package report

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"
)

const (
	paperA4         = 9
	noteColumnWidth = maxSheetWidth // in characters
	margin          = 0.4           // in inches
	lineHeight      = 15            // in points
)

// newSheet starts a sheet that prints one page wide, under its name.
func (b *workbook) newSheet(name string) (*excelize.StreamWriter, error) {
	const asManyAsItTakes = 0
	err := errors.Join(
		// A streamed sheet's size is not known in time, and readers that stream it would believe the default, A1.
		b.file.SetSheetDimension(name, ""),
		b.file.SetSheetProps(name, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		b.file.SetPageLayout(name, &excelize.PageLayoutOptions{
			Size: new(paperA4), Orientation: new("landscape"), FitToWidth: new(1), FitToHeight: new(asManyAsItTakes),
		}),
		b.file.SetPageMargins(name, &excelize.PageLayoutMarginsOptions{
			Left: new(margin), Right: new(margin), Top: new(margin), Bottom: new(2 * margin), Header: new(0.0), Footer: new(margin),
		}),
		b.file.SetHeaderFooter(name, &excelize.HeaderFooterOptions{OddFooter: "&L&A&R&P / &N"}),
	)
	if err != nil {
		return nil, err
	}
	return b.file.NewStreamWriter(name)
}

// newTableSheet starts a sheet whose header is on every page. Minor columns at its end, such as hashes,
// are not printed, since they would shrink the rest.
func (b *workbook) newTableSheet(name string, t Table) (*excelize.StreamWriter, error) {
	define := func(what, cells string) error {
		return b.file.SetDefinedName(&excelize.DefinedName{Name: what, RefersTo: fmt.Sprintf("'%s'!%s", name, cells), Scope: name})
	}
	printed := len(t.Columns)
	for printed > 1 && slices.Contains(t.Minor, t.Columns[printed-1].Name) {
		printed--
	}
	err := define("_xlnm.Print_Titles", "$1:$1")
	if last, _ := excelize.ColumnNumberToName(printed); err == nil && printed < len(t.Columns) {
		err = define("_xlnm.Print_Area", "$A:$"+last)
	}
	if err != nil {
		return nil, err
	}
	return b.newSheet(name)
}

// isLong reports whether a text needs more than one line of the widest column.
func isLong(text string) bool { return len(text) > maxSheetWidth && displayWidth(text) > maxSheetWidth }

// writeNote wraps a note over the summary's two columns. On one line, it would shrink the printed page.
func (b *workbook) writeNote(sheet *excelize.StreamWriter, row int, note string) error {
	cell, err := b.cell(Text, note, style{wrap: true}, nil, row)
	if err != nil {
		return err
	}
	number := strconv.Itoa(row)
	// A spreadsheet does not fit a row to a merged cell.
	height := min(lineHeight*max(1, len(wrap(harmless(note), noteColumnWidth+10))), excelize.MaxRowHeight)
	return errors.Join(sheet.SetRow("A"+number, []any{cell}, excelize.RowOpts{Height: float64(height)}), sheet.MergeCell("A"+number, "B"+number))
}
