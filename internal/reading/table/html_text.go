package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"
)

// An htmlText gathers what a browser shows in one cell of a page.
type htmlText struct {
	// ofExcel says that Excel saved the page. It hides the end of a text that is too long for its column.
	ofExcel bool

	text   cellText      // with a textBreak between the parts that stand apart
	open   []htmlElement // from the outermost
	hiding int           // how many of them are hidden
}

type htmlElement struct {
	name   string
	hidden bool
}

const (
	textBreak      = "\x00" // a browser shows none that a page has
	maxHTMLNesting = 512    // of the elements in a cell
)

// isHidden reads an element's own attributes. Style sheets are not applied.
func isHidden(attributes []html.Attribute) bool {
	return hasStyle(attributes, "display:none") || slices.ContainsFunc(attributes, func(a html.Attribute) bool { return a.Key == "hidden" })
}

func hasStyle(attributes []html.Attribute, declaration string) bool {
	for _, a := range attributes {
		if a.Key != "style" {
			continue
		}
		for written := range strings.SplitSeq(strings.ToLower(strings.Join(strings.Fields(a.Val), "")), ";") {
			if strings.TrimSuffix(written, "!important") == declaration {
				return true
			}
		}
	}
	return false
}

// standsApart reports whether a person sees an element's text as separate from that around it:
// on another line, raised or lowered as a footnote's mark, or struck out.
func standsApart(name string) bool {
	switch name {
	case "br", "hr", "p", "div", "li", "ul", "ol", "dl", "dt", "dd", "pre", "center", "blockquote", "section", "h1", "h2", "h3", "h4", "h5", "h6",
		"sup", "sub", "s", "del", "strike":
		return true
	}
	return false
}

func hasNoEndTag(name string) bool {
	switch name {
	case "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr":
		return true
	}
	return false
}

func (t *htmlText) add(text string) {
	if t.hiding == 0 {
		t.text.add(strings.ReplaceAll(text, textBreak, " "))
	}
}

func (t *htmlText) tag(tag html.Token) {
	name, starts := tag.Data, tag.Type == html.StartTagToken
	if starts && (name == "p" || name == "li") && len(t.open) > 0 && t.open[len(t.open)-1].name == name {
		t.close(name) // their end tags are optional
	}
	hidden := isHidden(tag.Attr) || hasStyle(tag.Attr, "visibility:hidden")
	if hidden && t.ofExcel && name == "span" && t.text.Len() > 0 {
		if hidden = false; IsNumber(trim(t.text.String())) { // the rest of the figure, or another: there is no telling
			t.text.add(textBreak)
		}
	}
	if standsApart(name) && t.hiding == 0 && !hidden {
		t.text.add(textBreak)
	}
	switch {
	case tag.Type == html.EndTagToken:
		t.close(name)
	case starts && !hasNoEndTag(name):
		t.open = append(t.open, htmlElement{name, hidden})
		t.count(htmlElement{name, hidden}, 1)
	}
}

// close ends the innermost element of a name, with any that were left open inside it.
func (t *htmlText) close(name string) {
	for i, e := range slices.Backward(t.open) {
		if e.name == name {
			for _, inner := range t.open[i:] {
				t.count(inner, -1)
			}
			t.open = t.open[:i]
			return
		}
	}
}

func (t *htmlText) count(e htmlElement, change int) {
	if e.hidden {
		t.hiding += change
	}
}

// cell joins the parts with spaces, unless a space would pass for a thousands mark between two figures.
func (t *htmlText) cell() Cell {
	if t.text.Len() > MaxRowBytes {
		return Cell{Text: t.text.String()} // for grid.set to refuse
	}
	var parts []string
	for part := range strings.SplitSeq(t.text.String(), textBreak) {
		if part = trim(strings.Join(strings.FieldsFunc(part, func(r rune) bool { return r <= ' ' }), " ")); part != "" {
			parts = append(parts, part)
		}
	}
	text := strings.Join(parts, " ")
	if len(parts) > 1 && IsNumber(text) && strings.ContainsFunc(text[len(parts[0]):], unicode.IsDigit) {
		return Cell{fmt.Sprintf("has %.40q and %.40q apart, as on two lines or with a footnote; leave one figure in the cell", parts[0], parts[1]), Broken}
	}
	return Cell{Text: text}
}
