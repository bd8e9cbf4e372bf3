package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
)

// A workbook is an xlsx file (ECMA-376). It is read here, and not by the library that writes ours,
// because that one streams a cell's value without its type and number format. Without those, a date,
// a percent and the text "1.234" cannot be told from plain numbers.
type workbook struct {
	parts    map[string]*zip.File
	texts    []string
	formats  []numberFormat // by a cell's style
	from1904 bool
}

func (f *File) openWorkbook() error {
	var data []byte
	report := f.options.Progress
	f.options.Progress = nil // loading the bytes is quick beside parsing them, so Done reports the progress
	err := f.stream(true, func(r io.Reader) (err error) {
		if data, err = io.ReadAll(io.LimitReader(r, maxWorkbookBytes+1)); len(data) > maxWorkbookBytes {
			return fmt.Errorf("the workbook is larger than %d MB; save its tables as CSV", maxWorkbookBytes>>20)
		}
		return err
	})
	if err != nil {
		return err
	}
	f.options.Progress, f.size = report, int64(len(data))
	archive, err := zip.NewReader(bytes.NewReader(data), f.size)
	if err != nil {
		return damaged(err)
	}
	w := &workbook{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range archive.File {
		// Package zip holds each part to the size that it declares.
		if unpacked += min(part.UncompressedSize64, maxUnpackedBytes+1); unpacked > maxUnpackedBytes {
			return fmt.Errorf("the workbook unpacks to more than %d MB; save its tables as CSV", maxUnpackedBytes>>20)
		}
		w.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if w.parts["xl/workbook.xml"] == nil {
		return errors.New("this is an archive, but not an .xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	f.Sheets, err = w.load(f.options)
	return err
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}

func (w *workbook) load(o Options) ([]*Sheet, error) {
	targets := map[string]string{}
	err := w.elements("xl/_rels/workbook.xml.rels", func(_ *part, e xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		switch path.Base(attribute(e, "Type")) {
		case "worksheet":
			targets[attribute(e, "Id")] = target
		case "sharedStrings":
			return w.loadTexts(target)
		case "styles":
			return w.loadFormats(target)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var sheets []*Sheet
	err = w.elements("xl/workbook.xml", func(_ *part, e xml.StartElement) error {
		if flag := attribute(e, "date1904"); e.Name.Local == "workbookPr" && (flag == "1" || flag == "true") {
			w.from1904 = true
		}
		if target := targets[attribute(e, "id")]; e.Name.Local == "sheet" && target != "" {
			delete(targets, attribute(e, "id"))
			sheet := &Sheet{Name: attribute(e, "name"), Hidden: strings.HasSuffix(attribute(e, "state"), "idden"), options: o}
			sheet.source = &worksheet{book: w, sheet: sheet, path: target}
			sheets = append(sheets, sheet)
		}
		return nil
	})
	return sheets, err
}

func (w *workbook) loadTexts(name string) error {
	const overhead = 16 // of a string
	size := 0
	w.texts = nil
	return w.elements(name, func(p *part, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		text, _, err := p.content()
		if size += len(text) + overhead; size > maxStringsBytes {
			return fmt.Errorf("the workbook has more than %d MB of different texts; save its tables as CSV", maxStringsBytes>>20)
		}
		w.texts = append(w.texts, trim(text))
		return err
	})
}

func (w *workbook) loadFormats(name string) error {
	const maxStyles = 1 << 17 // twice what Excel allows
	custom, ofCells := map[int]numberFormat{}, false
	w.formats = nil
	return w.elements(name, func(_ *part, e xml.StartElement) error {
		id, _ := strconv.Atoi(attribute(e, "numFmtId")) // General if there is none
		switch e.Name.Local {
		case "numFmt":
			if !ofCells {
				custom[id] = formatOfCode(attribute(e, "formatCode"))
			}
		case "cellXfs":
			ofCells = true
		case "xf":
			if format, ok := custom[id]; ofCells && ok {
				w.formats = append(w.formats, format)
			} else if ofCells {
				w.formats = append(w.formats, builtInFormat(id))
			}
		}
		if len(custom)+len(w.formats) > maxStyles {
			return damaged(errors.New("it has more styles than a spreadsheet can"))
		}
		return nil
	})
}

// A part is one XML file of a workbook, being read.
type part struct {
	decoder *xml.Decoder
	// allowance bounds what one element can make the decoder hold.
	allowance io.LimitedReader
	closed    bool // whether the visitor read the element to its end
}

// elements calls visit at the start of each element of a part.
func (w *workbook) elements(name string, visit func(*part, xml.StartElement) error) error {
	file := w.parts[strings.ToLower(name)]
	if file == nil {
		return damaged(fmt.Errorf("it has no %.80s", name))
	}
	r, err := file.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	p := &part{allowance: io.LimitedReader{R: r}}
	p.decoder = xml.NewDecoder(&p.allowance)
	for depth := 0; ; {
		p.allowance.N = MaxRowBytes
		token, err := p.decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 && p.allowance.N > 0 {
			return nil
		} else if err != nil {
			return p.failure(err)
		}
		switch e := token.(type) {
		case xml.StartElement:
			p.closed = false
			if err := visit(p, e); err != nil {
				return err
			}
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

// content reads to the end of the cell or shared text that has just started. It returns the value,
// and whether it is a formula that was never calculated.
func (p *part) content() (value string, uncalculated bool, err error) {
	var text []byte
	var wanted, phonetic, formula bool
	for depth := 1; depth > 0; {
		token, err := p.decoder.RawToken()
		if err != nil {
			return "", false, p.failure(err)
		}
		switch e := token.(type) {
		case xml.StartElement:
			depth++
			wanted = e.Name.Local == "v" || e.Name.Local == "t" && !phonetic
			phonetic = phonetic || e.Name.Local == "rPh"
			formula = formula || e.Name.Local == "f"
		case xml.EndElement:
			depth--
			wanted, phonetic = false, phonetic && e.Name.Local != "rPh"
		case xml.CharData:
			if wanted {
				text = append(text, e...)
			}
		}
	}
	p.closed = true
	return unescape(string(text)), formula && len(text) == 0, nil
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
