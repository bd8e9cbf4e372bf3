package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
)

// An htmlReader reads all the tables of a page as one sheet, as a spreadsheet does.
type htmlReader struct {
	sheet       *grid
	row, column int
	spannedTo   map[int]int // by column, the last row that a cell above covers
	ofExcel     bool        // whether the page says that Excel saved it
	groupMerges int         // how many of the sheet's merges were made before this group of rows

	open   bool // whether a cell is
	width  int  // zero if it is hidden
	text   htmlText
	stored string // the number behind the text, which spreadsheets write beside it
	tables int    // that are not closed
}

func readHTML(document string) (*gridBook, error) {
	book := &gridBook{format: "HTML"}
	sheet, _ := book.addSheet("", false) // the first cannot be too many
	h := &htmlReader{sheet: sheet, spannedTo: map[int]int{}}
	tokens := html.NewTokenizer(strings.NewReader(document))
	tokens.SetMaxBuf(2 * MaxRowBytes)
	for raw := false; ; {
		var err error
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			return book, h.finish(tokens.Err())
		case html.TextToken:
			if h.open && !raw {
				h.text.add(string(tokens.Text()))
			}
		case html.StartTagToken, html.SelfClosingTagToken, html.EndTagToken:
			token := tokens.Token()
			raw = kind == html.StartTagToken && (token.Data == "script" || token.Data == "style")
			err = h.tag(token)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (h *htmlReader) finish(err error) error {
	switch {
	case !errors.Is(err, io.EOF):
		return &Error{h.row, "the page has a tag or a text of more than 2 MB"}
	case h.tables > 0:
		return errors.New("the page ends inside a table; was it cut short?")
	case len(h.sheet.rows) == 0:
		return errors.New("this is a web page or XML without a table; ask for the figures as CSV or .xlsx")
	}
	return nil
}

func (h *htmlReader) tag(t html.Token) error {
	starts := t.Type != html.EndTagToken
	if h.open && !isOfTable(t.Data) {
		if h.text.tag(t); len(h.text.open) > maxHTMLNesting {
			return &Error{h.row, fmt.Sprintf("a cell has elements more than %d deep", maxHTMLNesting)}
		}
		return nil
	}
	if t.Data == "meta" {
		h.ofExcel = h.ofExcel || slices.ContainsFunc(t.Attr, func(a html.Attribute) bool { return strings.HasPrefix(a.Val, "Microsoft Excel") })
	}
	if !isOfTable(t.Data) {
		return nil
	}
	err := h.closeCell() // end tags are optional
	switch {
	case t.Data == "table":
		if h.endRowGroup(); starts {
			h.tables++
		} else {
			h.tables = max(0, h.tables-1)
		}
	case t.Data == "thead", t.Data == "tbody", t.Data == "tfoot":
		h.endRowGroup()
	case !starts:
	case t.Data == "tr":
		h.row, h.column = h.row+1, 1
	case h.row > 0 && err == nil:
		err = h.openCell(t.Attr)
	}
	return err
}

// isOfTable reports whether an element is a table or a part of one. Those are read even if they are hidden, as a
// workbook's rows and columns are.
func isOfTable(name string) bool {
	return slices.Contains([]string{"table", "thead", "tbody", "tfoot", "tr", "td", "th"}, name)
}

// endRowGroup cuts short each rowspan that would reach into the next group of rows, or the next table.
func (h *htmlReader) endRowGroup() {
	for ; h.groupMerges < len(h.sheet.merges); h.groupMerges++ {
		m := &h.sheet.merges[h.groupMerges]
		m.bottom = min(m.bottom, int32(h.row))
	}
	h.spannedTo = map[int]int{}
}

func (h *htmlReader) openCell(attributes []html.Attribute) error {
	const widest, tallest = 1000, 1 << 16 // as browsers allow
	h.open, h.width, h.text, h.stored = true, 1, htmlText{ofExcel: h.ofExcel}, ""
	height := 1
	for _, a := range attributes {
		switch n, _ := strconv.Atoi(a.Val); a.Key {
		case "colspan":
			h.width = min(max(n, 1), widest)
		case "rowspan":
			if height = min(max(n, 1), tallest); a.Val == "0" { // to the end of its group
				height = maxMarkupBytes
			}
		case "x:num", "sdval":
			h.stored = a.Val
		}
	}
	for h.spannedTo[h.column] >= h.row {
		h.column++
	}
	for i := 0; i < h.width && height > 1 && h.column+i <= MaxColumns; i++ {
		h.spannedTo[h.column+i] = h.row + height - 1
	}
	return h.sheet.mergeDown(h.row, h.row+height-1, h.column)
}

func (h *htmlReader) closeCell() error {
	if !h.open {
		return nil
	}
	cell := h.text.cell()
	// What is shown may be rounded. A date has a number behind it too, and is read as it is shown.
	if stored, err := strconv.ParseFloat(h.stored, 64); err == nil {
		if f, ok := parseFigure(cell.Text); ok && f.percent {
			cell = numberCell(stored, percentFormat, false)
		} else if shown, ok := EstimateOf(cell); ok && shown.Near(stored, 0) && strings.TrimLeft(cell.Text, "0") != h.stored { // an id keeps its zeros
			cell = numberCell(stored, plainFormat, false)
		}
	}
	column := h.column
	h.open, h.column = false, h.column+h.width
	return h.sheet.set(h.row, column, cell)
}
