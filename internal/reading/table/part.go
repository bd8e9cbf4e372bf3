package table

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A part is one XML file of a workbook, being read.
type part struct {
	decoder *xml.Decoder
	// allowance bounds what one element can make the decoder hold.
	allowance io.LimitedReader
	closed    bool // whether the visitor read the element to its end
}

// asUTF8 reads XML in UTF-8 or UTF-16, the two that the formats allow.
func asUTF8(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(64) // an error comes again with the first read
	if r = buffered; len(head) > 0 {
		if wide, _ := wideEncoding(head, ""); wide != nil {
			r = wide.NewDecoder().Reader(r)
		}
	}
	return r
}

func newPart(r io.Reader) *part {
	p := &part{allowance: io.LimitedReader{R: asUTF8(r)}}
	p.decoder = xml.NewDecoder(&p.allowance)
	p.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return p
}

func (p *part) next() (xml.Token, error) {
	p.allowance.N = MaxRowBytes
	return p.decoder.RawToken()
}

// tokens calls visit with each token, and fails if the XML ends before its elements do.
func (p *part) tokens(visit func(xml.Token) error) error {
	for depth := 0; ; {
		token, err := p.next()
		if errors.Is(err, io.EOF) && depth == 0 && p.allowance.N > 0 {
			return nil
		} else if err != nil {
			return p.failure(err)
		}
		p.closed = false
		if err := visit(token); err != nil {
			return err
		}
		switch token.(type) {
		case xml.StartElement:
			if !p.closed {
				depth++
			}
		case xml.EndElement:
			depth--
		}
	}
}

func (p *part) failure(err error) error {
	if p.allowance.N <= 0 {
		return fmt.Errorf("the workbook has a cell of more than %d MB", MaxRowBytes>>20)
	}
	return damaged(err)
}

// A content is what an xlsx cell or shared text holds. Some programs write both a value and a text.
type content struct {
	value, text string // of <v>, and of <t>
	formula     bool
	hasValue    bool // even an empty one
}

// content reads to the end of the cell or shared text that has just started.
func (p *part) content() (c content, err error) {
	var value, text []byte
	var into *[]byte
	phonetic := false
	for depth := 1; depth > 0; {
		token, err := p.decoder.RawToken()
		if err != nil {
			return c, p.failure(err)
		}
		switch e := token.(type) {
		case xml.StartElement:
			depth, into = depth+1, nil
			switch name := e.Name.Local; {
			case name == "v":
				into, c.hasValue = &value, true
			case name == "t" && !phonetic:
				into = &text
			case name == "rPh":
				phonetic = true
			case name == "f":
				c.formula = true
			}
		case xml.EndElement:
			depth, into, phonetic = depth-1, nil, phonetic && e.Name.Local != "rPh"
		case xml.CharData:
			if into != nil {
				*into = append(*into, e...)
			}
		}
	}
	p.closed = true
	c.value, c.text = unescape(string(value)), unescape(string(text))
	return c, nil
}

// unescape reads the _x000D_ with which the format writes characters that XML cannot hold.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	var out strings.Builder
	for text != "" {
		if len(text) >= 7 && strings.HasPrefix(text, "_x") && text[6] == '_' {
			if code, err := strconv.ParseUint(text[2:6], 16, 16); err == nil {
				out.WriteRune(rune(code))
				text = text[7:]
				continue
			}
		}
		out.WriteByte(text[0])
		text = text[1:]
	}
	return strings.ReplaceAll(out.String(), "\r\n", "\n")
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
