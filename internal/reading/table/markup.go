package table

import (
	"context"
	"encoding/xml"
	"regexp"
	"strconv"
	"strings"
	"sync"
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
