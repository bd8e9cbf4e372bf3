package table

import (
	"encoding/xml"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// An odsReader reads the content of an OpenDocument spreadsheet (ISO/IEC 26300).
type odsReader struct {
	book   gridBook
	style  string          // the one being defined
	hidden map[string]bool // the styles of hidden sheets

	sheet          *grid
	row, rowRepeat int
	column         int
	cell           *xml.StartElement // nil outside a cell
	text           cellText
	paragraphs     int
	inParagraph    bool
	skipping       int // the depth inside a comment or a drawing, whose text is not the cell's
}

func readODS(content io.Reader) (*gridBook, error) {
	o := &odsReader{book: gridBook{format: "ods"}, hidden: map[string]bool{}}
	return &o.book, newPart(content).tokens(func(token xml.Token) error {
		switch e := token.(type) {
		case xml.StartElement:
			if o.skipping > 0 || o.cell != nil && (e.Name.Local == "annotation" || e.Name.Space == "draw") || e.Name.Local == "dde-links" {
				o.skipping++
				return nil
			}
			return o.start(e)
		case xml.EndElement:
			if o.skipping > 0 {
				o.skipping--
				return nil
			}
			return o.end(e.Name.Local)
		case xml.CharData:
			if o.inParagraph && o.skipping == 0 {
				o.text.add(string(e))
			}
		}
		return nil
	})
}

// countOf reads an attribute that counts rows or columns. The bound keeps sums of them from overflowing.
func countOf(e xml.StartElement, name string, otherwise int) int {
	n, err := strconv.Atoi(attribute(e, name))
	if err != nil || n < 1 {
		return otherwise
	}
	return min(n, 1<<30)
}

func (o *odsReader) start(e xml.StartElement) (err error) {
	switch e.Name.Local {
	case "style":
		o.style = attribute(e, "name")
	case "table-properties":
		if attribute(e, "display") == "false" && len(o.hidden) < maxSheets {
			o.hidden[o.style] = true
		}
	case "table":
		o.sheet, err = o.book.addSheet(attribute(e, "name"), o.hidden[attribute(e, "style-name")])
		o.row, o.rowRepeat = 1, 0
	case "table-row":
		o.row += o.rowRepeat
		o.rowRepeat, o.column = countOf(e, "number-rows-repeated", 1), 1
	case "table-cell", "covered-table-cell":
		o.cell, o.text, o.paragraphs = &e, cellText{}, 0
	case "p":
		if o.paragraphs++; o.paragraphs > 1 {
			o.text.add("\n")
		}
		o.inParagraph = o.cell != nil
	case "s":
		o.text.add(strings.Repeat(" ", min(countOf(e, "c", 1), 100)))
	case "tab":
		o.text.add("\t")
	case "line-break":
		o.text.add("\n")
	}
	return err
}

func (o *odsReader) end(name string) error {
	if name == "p" {
		o.inParagraph = false
	}
	if name != "table-cell" && name != "covered-table-cell" || o.cell == nil || o.sheet == nil || o.column == 0 {
		return nil
	}
	cell, first, height := o.value(*o.cell), o.column, countOf(*o.cell, "number-rows-spanned", 1)
	o.column, o.cell = first+countOf(*o.cell, "number-columns-repeated", 1), nil
	for column := first; height > 1 && column < min(o.column, MaxColumns+1); column++ {
		if err := o.sheet.mergeDown(o.row, o.row+height-1, column); err != nil {
			return err
		}
	}
	// Empty cells are repeated up to the sheet's last row and column, and cost nothing.
	for row := o.row; cell.Text != "" && row < o.row+o.rowRepeat; row++ {
		for column := first; column < o.column; column++ {
			if err := o.sheet.set(row, column, cell); err != nil {
				return err
			}
		}
	}
	return nil
}

func (o *odsReader) value(e xml.StartElement) Cell {
	text := trim(o.text.String())
	if slices.ContainsFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == "value-type" && a.Value == "error" }) {
		return errorCell(text)
	}
	switch attribute(e, "value-type") {
	case "float", "currency":
		return parsedNumberCell(attribute(e, "value"), plainFormat, false)
	case "percentage":
		return parsedNumberCell(attribute(e, "value"), percentFormat, false)
	case "date":
		// LibreOffice cuts a time to hundredths, and so stores many a whole second as the one before and .99.
		stored := attribute(e, "date-value")
		if strings.HasSuffix(stored, ".99") && !strings.Contains(text, ".99") && !strings.Contains(text, ",99") {
			stored += "99"
		}
		return isoCell(stored)
	case "time": // such as PT17H05M00S
		if since, err := time.ParseDuration(strings.ToLower(strings.TrimPrefix(attribute(e, "time-value"), "PT"))); err == nil && since >= 0 {
			return serialCell(since.Seconds()/secondsPerDay, clockFormat, false)
		}
	case "boolean":
		return Cell{Text: attribute(e, "boolean-value")}
	case "":
		if attribute(e, "formula") != "" && o.paragraphs == 0 {
			return uncalculatedCell
		}
	}
	if text == "" {
		text = trim(attribute(e, "string-value"))
	}
	return Cell{Text: text}
}

// isoCell reads a spreadsheet's date as XML formats store it: 2024-12-31 or 2024-12-31T17:00:00.000.
func isoCell(text string) Cell {
	t, err := time.Parse("2006-01-02T15:04:05", text)
	if err != nil {
		return Cell{text, Moment} // a date alone, or something that the column's reader will refuse
	}
	if t = t.Round(time.Millisecond); t.Year() < 1900 { // how a time without a date is stored
		return Cell{t.Format("15:04:05.999"), Clock}
	}
	return Cell{t.Format(time.DateTime + ".999"), Moment}
}
