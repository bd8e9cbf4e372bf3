package table

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/net/html"
)

// Many sites' "Excel" downloads are a web page, or the XML of Excel 2003, under a name that ends in .xls.

var markupPatterns = sync.OnceValue(func() (p struct{ start, charset *regexp.Regexp }) {
	p.start = regexp.MustCompile(`(?i)^<(\?xml|!doctype|!--|(html|head|body|meta|style|link|div|table|workbook)[\s>])`)
	p.charset = regexp.MustCompile(`(?i)<(?:\?xml|meta)[^>]*(?:encoding|charset)=["']?([\w-]+)`)
	return p
})

// isMarkup tells a document from a table whose header is such as <TICKER>,<DATE>.
func isMarkup(start string) bool { return markupPatterns().start.MatchString(start) }

func (f *File) openMarkup(ctx context.Context, head []byte) error {
	if m := markupPatterns().charset.FindSubmatch(head); m != nil && f.options.Encoding == "" && codePage(string(m[1])) != nil {
		f.options.Encoding = string(m[1])
	}
	t, _, err := newText(ctx, f, head)
	if err != nil {
		return err
	}
	document, err := t.whole(true, maxMarkupBytes)
	if err != nil {
		return err
	}
	var book *gridBook
	switch top := document[:min(len(document), headBytes)]; {
	case strings.Contains(top, "<office:document"):
		book, err = readODS(strings.NewReader(document))
	case strings.Contains(top, "<Workbook") || strings.Contains(top, "<ss:Workbook"):
		book, err = readSpreadsheetML(document)
	default:
		book, err = readHTML(document)
	}
	if err != nil {
		return err
	}
	book.format = t.describe(book.format)
	f.Sheets = book.sheets(f.options)
	return nil
}

// An htmlReader reads all the tables of a page as one sheet, as a spreadsheet does.
type htmlReader struct {
	sheet       *grid
	row, column int
	spannedTo   map[int]int // by column, the last row that a cell above covers
	groupMerges int         // how many of the sheet's merges were made before this group of rows

	open   bool // whether a cell is
	width  int
	text   cellText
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
	switch t.Data {
	case "br", "p", "div", "sup": // a footnote's mark must not join the figure before it
		h.text.add(" ")
		return nil
	case "table", "thead", "tbody", "tfoot", "tr", "td", "th":
	default:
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
	h.open, h.width, h.text, h.stored = true, 1, cellText{}, ""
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
	cell := Cell{Text: h.text.String()}
	if len(cell.Text) <= MaxRowBytes {
		cell.Text = trim(strings.Join(strings.FieldsFunc(cell.Text, func(r rune) bool { return r <= ' ' }), " "))
	}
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

// A spreadsheetMLReader reads the XML of Excel 2003.
type spreadsheetMLReader struct {
	book    gridBook
	style   string          // the one being defined
	percent map[string]bool // the styles that show a percent

	sheet             *grid
	row, column, next int
	cell              xml.StartElement
	kind              string // of the cell's data; empty if it has none
	text              cellText
	inData, inComment bool
}

func readSpreadsheetML(document string) (*gridBook, error) {
	s := &spreadsheetMLReader{book: gridBook{format: "XML of Excel 2003"}, percent: map[string]bool{}}
	p := newPart(strings.NewReader(document))
	p.decoder.Strict, p.decoder.Entity = false, xml.HTMLEntity // sites write it by hand, with bare ampersands
	return &s.book, p.tokens(func(token xml.Token) error {
		switch e := token.(type) {
		case xml.StartElement:
			return s.start(e)
		case xml.EndElement:
			return s.end(e.Name.Local)
		case xml.CharData:
			if s.inData {
				s.text.add(string(e))
			}
		}
		return nil
	})
}

func (s *spreadsheetMLReader) start(e xml.StartElement) (err error) {
	switch e.Name.Local {
	case "Style":
		s.style = attribute(e, "ID")
	case "NumberFormat":
		if code := attribute(e, "Format"); (code == "Percent" || formatOfCode(code) == percentFormat) && len(s.percent) < maxStyles {
			s.percent[s.style] = true
		}
	case "Worksheet":
		s.sheet, err = s.book.addSheet(attribute(e, "Name"), false)
		s.row = 0
	case "Visible":
		s.inData, s.text = true, cellText{}
	case "Row":
		s.row, s.next = max(countOf(e, "Index", 0), s.row+1), 1
	case "Cell":
		s.column = max(countOf(e, "Index", 0), s.next, 1)
		s.next = s.column + 1 + countOf(e, "MergeAcross", 0)
		s.cell, s.kind, s.text = e, "", cellText{}
	case "Comment":
		s.inComment = true
	case "Data":
		if !s.inComment {
			s.inData, s.kind = true, attribute(e, "Type")
		}
	}
	return err
}

func (s *spreadsheetMLReader) end(name string) error {
	switch {
	case name == "Comment":
		s.inComment = false
	case name == "Data":
		s.inData = false
	case s.sheet == nil:
	case name == "Visible":
		s.inData, s.sheet.hidden = false, strings.HasSuffix(s.text.String(), "Hidden")
	case name == "Cell" && s.row > 0 && s.column > 0:
		if err := s.sheet.mergeDown(s.row, s.row+countOf(s.cell, "MergeDown", 0), s.column); err != nil {
			return err
		}
		return s.sheet.set(s.row, s.column, s.value())
	}
	return nil
}

func (s *spreadsheetMLReader) value() Cell {
	switch text := trim(s.text.String()); {
	case text == "" && s.kind != "String" && attribute(s.cell, "Formula") != "":
		return uncalculatedCell
	case text == "":
		return Cell{}
	case s.kind == "Number" && s.percent[attribute(s.cell, "StyleID")]:
		return parsedNumberCell(text, percentFormat, false)
	case s.kind == "Number":
		return parsedNumberCell(text, plainFormat, false)
	case s.kind == "DateTime":
		return isoCell(text)
	case s.kind == "Boolean":
		return Cell{Text: strconv.FormatBool(text == "1")}
	case s.kind == "Error":
		return errorCell(text)
	default:
		return Cell{Text: text}
	}
}
