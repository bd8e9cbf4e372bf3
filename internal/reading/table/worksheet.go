package table

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/indexledger/indexledger/events"
)

// A worksheet is one sheet of a workbook, in any format.
type worksheet struct {
	format   string
	from1904 bool
	sheet    *Sheet
	rows     func(ctx context.Context, yield func(Row) error) error

	findMerges func(ctx context.Context) ([]merge, error)
	mergesOnce sync.Once
	merges     []merge // by their top rows
	mergesErr  error
}

func (w *worksheet) describe() string { return w.format }

func (w *worksheet) header(ctx context.Context, rate Rater) (heading, error) {
	var h heading
	err := w.rows(ctx, func(row Row) error {
		if !h.add(&row, rate) {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return h, err
}

// dataRows yields the rows below the header, each with the values of the merged cells that cover it.
func (w *worksheet) dataRows(ctx context.Context, yield func(Row) error) error {
	w.mergesOnce.Do(func() {
		w.merges, w.mergesErr = w.findMerges(ctx)
		slices.SortFunc(w.merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	})
	if w.mergesErr != nil {
		return w.mergesErr
	}
	filler := newMergeFiller(w.merges, w.sheet.Header.Number)
	return w.rows(ctx, func(row Row) error {
		if row.Number <= w.sheet.Header.Number {
			return nil
		}
		if own, err := filler.fill(&row); !own {
			return err
		}
		return yield(row)
	})
}

func (w *worksheet) chunks(ctx context.Context, _ bool, yield func(Chunk) error) error {
	var rows []Row
	size := 0
	flush := func() error {
		chunk := rows
		rows, size = nil, 0
		return yield(func(yield func(*Row) bool) {
			for i := range chunk {
				if !yield(&chunk[i]) {
					return
				}
			}
		})
	}
	err := w.dataRows(ctx, func(row Row) error {
		rows = append(rows, row)
		for _, cell := range row.Cells {
			size += cellBytes + len(cell.Text)
		}
		if size < chunkBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// rows streams an xlsx sheet.
func (w *workbook) rows(ctx context.Context, path string, yield func(Row) error) error {
	var row Row
	var column, size int
	finish := func() error {
		if err := ctx.Err(); err != nil || len(row.Cells) == 0 {
			return err
		}
		return yield(row)
	}
	err := w.elements(path, func(p *part, e xml.StartElement) error {
		switch e.Name.Local {
		case "row":
			err := finish()
			number, _ := strconv.Atoi(attribute(e, "r")) // the next one if it is not given
			row, column, size = Row{Number: max(number, row.Number+1)}, 0, 0
			return err
		case "c":
			column = columnOf(attribute(e, "r"), column+1)
			cell, err := w.cell(p, e)
			if err != nil || cell.Text == "" {
				return err
			}
			if size += len(cell.Text); column > MaxColumns || size > MaxRowBytes {
				return &Error{row.Number, fmt.Sprintf("the row has more than %d cells or %d MB", MaxColumns, MaxRowBytes>>20)}
			}
			row.Cells = append(row.Cells, make([]Cell, max(0, column-len(row.Cells)))...)
			row.Cells[column-1] = cell
		}
		return nil
	})
	if err != nil {
		return err
	}
	return finish()
}

// columnOf returns the column of a reference such as AB12, counting from 1.
func columnOf(reference string, otherwise int) int {
	column := 0
	for i := 0; i < len(reference) && reference[i]-'A' < 26 && column <= MaxColumns; i++ {
		column = column*26 + int(reference[i]-'A') + 1
	}
	if column == 0 {
		return otherwise
	}
	return column
}

func (w *workbook) cell(p *part, e xml.StartElement) (Cell, error) {
	kind := attribute(e, "t")
	style, _ := strconv.Atoi(attribute(e, "s")) // the first if it is not given
	c, err := p.content()
	value := c.value
	if c.text != "" && (kind == "inlineStr" || value == "") {
		value = c.text
	}
	// A spreadsheet stores the result "" as an empty value of the kind str.
	emptyResult := kind == "str" && c.hasValue && !w.recalculates
	switch {
	case c.formula && (value == "" && !emptyResult || value == "0" && kind != "s" && w.recalculates):
		return uncalculatedCell, err
	case value == "":
		return Cell{}, err
	}
	switch kind {
	case "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(w.texts) {
			return Cell{}, damaged(errors.New("a cell's text is missing"))
		}
		return Cell{Text: w.texts[i]}, nil
	case "b":
		return Cell{Text: strconv.FormatBool(isTrue(value))}, nil
	case "e":
		return errorCell(value), nil
	case "", "n":
		format := plainFormat
		if uint(style) < uint(len(w.formats)) {
			format = w.formats[style]
		}
		return parsedNumberCell(value, format, w.from1904), nil
	}
	return Cell{Text: trim(value)}, nil
}

var uncalculatedCell = Cell{"is a formula that was never calculated; open the workbook in a spreadsheet, recalculate it and save it", Broken}

// errorCell keeps #N/A as text, since it can stand for a missing price. [Cell.Words] refuses either.
func errorCell(text string) Cell {
	if isSpreadsheetError(text) {
		return Cell{Text: text}
	}
	return Cell{fmt.Sprintf("%.40q is a spreadsheet's error, not a value", text), Broken}
}

// spreadsheetDigits is how many digits a spreadsheet keeps. Any after them are the noise of binary
// fractions, as in 0.15000000000000002.
const spreadsheetDigits = 15

func parsedNumberCell(value string, format numberFormat, from1904 bool) Cell {
	float, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return Cell{fmt.Sprintf("%.40q is not a number", value), Broken}
	}
	return numberCell(float, format, from1904)
}

// numberCell returns a spreadsheet's number as its format shows it: a figure, a percent, a date or a time.
func numberCell(float float64, format numberFormat, from1904 bool) Cell {
	const lastSerial = 2958465 // 9999-12-31
	if format >= dateFormat && float >= 0 && float <= lastSerial {
		return serialCell(float, format, from1904)
	}
	if math.Abs(float) >= 1e15 {
		return Cell{fmt.Sprintf("%g has lost digits, as a spreadsheet keeps only %d; enter it as text", float, spreadsheetDigits), Broken}
	}
	suffix := ""
	if format == percentFormat {
		float, suffix = float*100, "%"
	}
	n, err := events.ParseNumber(strconv.FormatFloat(float, 'e', spreadsheetDigits-1, 64))
	if err != nil {
		return Cell{err.Error(), Broken}
	}
	return Cell{string(n) + suffix, Numeric}
}

// serialCell reads a count of days. It holds a time to the millisecond and little better.
func serialCell(serial float64, format numberFormat, from1904 bool) Cell {
	const millisPerDay = 1000 * secondsPerDay
	millis := int64(math.Round(serial * millisPerDay))
	const firstMoment = 1000 // below it a time is a duration, such as a ratio of 100:1 that was mistaken for one
	if format == clockFormat && serial < firstMoment || serial < 1 {
		return Cell{fmt.Sprintf("%02d", millis/3600000) + time.UnixMilli(millis).UTC().Format(":04:05.999"), Clock}
	}
	// Day 60 is 29 February 1900, which never was, so the count starts a day early for all later ones.
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 61 {
		return Cell{strconv.FormatFloat(serial, 'f', -1, 64) + " is shown as a date in early 1900; check the cell and its format", Broken}
	}
	layout := time.DateTime + ".999"
	if format == dateFormat && millis%millisPerDay == 0 {
		layout = time.DateOnly
	}
	return Cell{time.UnixMilli(epoch.UnixMilli() + millis).UTC().Format(layout), Moment}
}

// A numberFormat is what a cell's format makes of its number.
type numberFormat uint8

const (
	plainFormat numberFormat = iota
	percentFormat
	dateFormat
	momentFormat
	clockFormat
)

// builtInFormat follows ECMA-376 Part 1, 18.8.30.
func builtInFormat(id int) numberFormat {
	switch {
	case id == 9, id == 10:
		return percentFormat
	case id == 22:
		return momentFormat
	case id >= 18 && id <= 21, id >= 45 && id <= 47:
		return clockFormat
	case id >= 14 && id <= 17, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return dateFormat
	}
	return plainFormat
}

func formatOfCode(code string) numberFormat {
	var signs strings.Builder // the code without its literal text, colours and locale
	for code = strings.ReplaceAll(strings.ToLower(code), "general", ""); code != ""; {
		sign := code[0]
		code = code[1:]
		switch sign {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '[':
			var inside string
			if inside, code, _ = strings.Cut(code, "]"); strings.Trim(inside, "hms") == "" {
				signs.WriteByte('h')
			}
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		default:
			signs.WriteByte(sign)
		}
	}
	switch date, clock := strings.ContainsAny(signs.String(), "dy"), strings.ContainsAny(signs.String(), "hs"); {
	case date && clock:
		return momentFormat
	case clock:
		return clockFormat
	case date, strings.Contains(signs.String(), "mm"):
		return dateFormat
	case strings.Contains(signs.String(), "%"):
		return percentFormat
	}
	return plainFormat
}
