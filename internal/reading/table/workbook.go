package table

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
	"sync/atomic"
)

// A workbook is an xlsx file (ECMA-376). It is read here, and not by the library that writes ours,
// because that one streams a cell's value without its type and number format. Without those, a date,
// a percent and the text "1.234" cannot be told from plain numbers.
type workbook struct {
	parts    map[string]*zip.File
	texts    []string
	formats  []numberFormat // by a cell's style
	from1904 bool
	// recalculates says that the workbook asks to be calculated when it is opened, as those do that programs
	// write with a placeholder for each formula's value.
	recalculates bool
	mergeCount   atomic.Int64 // of the sheets that have been read
}

var errTooManyTexts = fmt.Errorf("the workbook has more than %d MB of different texts; save its tables as CSV", maxStringsBytes>>20)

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
	if bytes.HasPrefix(data, []byte(compoundSignature)) {
		book, err := readXLS(data, f.options)
		if err == nil {
			f.Sheets = book.sheets(f.options)
		}
		return err
	}
	return f.openArchive(data)
}

// openArchive opens an .xlsx or .ods workbook.
func (f *File) openArchive(data []byte) error {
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
	if w.parts["content.xml"] != nil && w.parts["mimetype"] != nil {
		return w.read("content.xml", func(content io.Reader) error {
			book, err := readODS(content)
			f.Sheets = book.sheets(f.options)
			return err
		})
	}
	main, err := w.mainPart()
	if err == nil {
		f.Sheets, err = w.load(main, f.options)
	}
	return err
}

// mainPart returns the name of the part that lists the sheets, which the package's relationships give.
func (w *workbook) mainPart() (string, error) {
	const relationships = "_rels/.rels"
	main := "xl/workbook.xml"
	if w.parts[relationships] != nil {
		err := w.elements(relationships, func(_ *part, e xml.StartElement) error {
			if target := targetOf(e, "."); path.Base(attribute(e, "Type")) == "officeDocument" && w.parts[strings.ToLower(target)] != nil {
				main = target
			}
			return nil
		})
		if err != nil {
			return "", err
		}
	}
	if w.parts[strings.ToLower(main)] == nil || path.Ext(main) == ".bin" || strings.HasPrefix(main, "word/") {
		return "", errors.New("this is an archive, but not an .xlsx or .ods workbook; unpack it, or save it as .xlsx or CSV")
	}
	return main, nil
}

// targetOf returns the part that a relationship points to, from a part in a folder.
func targetOf(relationship xml.StartElement, folder string) string {
	target, absolute := strings.CutPrefix(attribute(relationship, "Target"), "/")
	if absolute {
		return target
	}
	return path.Join(folder, target)
}

func isTrue(flag string) bool { return flag == "1" || flag == "true" }

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged (%w); open it in a spreadsheet and save it again", err)
}

func (w *workbook) load(main string, o Options) ([]*Sheet, error) {
	targets := map[string]string{}
	err := w.elements(path.Join(path.Dir(main), "_rels", path.Base(main)+".rels"), func(_ *part, e xml.StartElement) error {
		target := targetOf(e, path.Dir(main))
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
	err = w.elements(main, func(_ *part, e xml.StartElement) error {
		w.from1904 = w.from1904 || e.Name.Local == "workbookPr" && isTrue(attribute(e, "date1904"))
		w.recalculates = w.recalculates || e.Name.Local == "calcPr" && isTrue(attribute(e, "fullCalcOnLoad"))
		if target := targets[attribute(e, "id")]; e.Name.Local == "sheet" && target != "" {
			delete(targets, attribute(e, "id"))
			sheet := &Sheet{Name: attribute(e, "name"), Hidden: strings.HasSuffix(attribute(e, "state"), "idden"), options: o}
			rows := func(ctx context.Context, yield func(Row) error) error { return w.rows(ctx, target, yield) }
			merges := func(ctx context.Context) ([]merge, error) { return w.merges(ctx, target) }
			sheet.source = &worksheet{format: "xlsx", from1904: w.from1904, sheet: sheet, rows: rows, findMerges: merges}
			sheets = append(sheets, sheet)
		}
		return nil
	})
	return sheets, err
}

func (w *workbook) loadTexts(name string) error {
	size := 0
	w.texts = nil
	return w.elements(name, func(p *part, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		c, err := p.content()
		if size += len(c.text) + stringBytes; size > maxStringsBytes {
			return errTooManyTexts
		}
		w.texts = append(w.texts, trim(c.text))
		return err
	})
}

func (w *workbook) loadFormats(name string) error {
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

// elements calls visit at the start of each element of a part.
func (w *workbook) elements(name string, visit func(*part, xml.StartElement) error) error {
	return w.read(name, func(r io.Reader) error {
		p := newPart(r)
		return p.tokens(func(token xml.Token) error {
			if e, ok := token.(xml.StartElement); ok {
				return visit(p, e)
			}
			return nil
		})
	})
}

func (w *workbook) read(name string, use func(io.Reader) error) error {
	file := w.parts[strings.ToLower(name)]
	if file == nil {
		return damaged(fmt.Errorf("it has no %.80s", name))
	}
	r, err := file.Open()
	if err != nil {
		return damaged(err)
	}
	defer r.Close()
	return use(r)
}
