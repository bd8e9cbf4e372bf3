package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/internal/base/spreadsheet"
)

// A style is how a cell looks.
type style struct {
	kind   Kind
	places int
	bold   bool
	time   bool
	wrap   bool
	align  string
}

// cell returns a checked value as a spreadsheet's cell, or as p's formula for that row if p is not nil.
func (b *workbook) cell(kind Kind, value string, look style, p *program, row int) (cell excelize.Cell, err error) {
	look.kind = kind
	switch {
	case value == "":
		return cell, nil
	case kind.isFigure():
		const maxPlaces = 30 // of a number format
		look.places = min(max(tail(value)-1, 0), maxPlaces)
		if p == nil && strings.Trim(value, "0.") == "" {
			look.kind = Number // some readers ignore a format's section for zero, and would show +0.00
		}
		cell.Value, err = strconv.ParseFloat(value, 64) // a spreadsheet has no other kind of number
	case kind == Date:
		cell.Value, err = serialDay(value)
	case look.time:
		cell.Value, look.places, err = serialTime(value)
	default:
		cell.Value = value
		if len(value) > excelize.TotalCellChars && len(utf16.Encode([]rune(value))) > excelize.TotalCellChars {
			err = fmt.Errorf("the text has more than the %d characters that a cell can hold; ask for csv", excelize.TotalCellChars)
		}
	}
	if err != nil {
		return cell, err
	}
	if p != nil {
		cell = excelize.Cell{Formula: b.formula(p, row)}
	}
	cell.StyleID, err = b.styleID(look, p != nil)
	return cell, err
}

const unixEpoch, secondsPerDay = 25569, 24 * 60 * 60

// serialTime returns a time as spreadsheets count it, and the places of its seconds, of which they show
// three at most.
func serialTime(text string) (serial float64, places int, err error) {
	t, err := time.Parse(time.RFC3339Nano, text)
	if t.Nanosecond() > 0 {
		places = 3
	}
	return spreadsheet.Serial(t), places, err
}

// serialDay returns a date as spreadsheets count it. They disagree about the days before March 1900,
// which therefore stay text.
func serialDay(date string) (any, error) {
	t, err := time.Parse(time.DateOnly, date)
	if err != nil || date < "1900-03-01" {
		return date, err
	}
	return unixEpoch + t.Unix()/secondsPerDay, nil
}

func (b *workbook) styleID(s style, calculated bool) (int, error) {
	if calculated && s.kind == Text {
		return 0, nil // a formula in a cell formatted as text would stop working once edited
	}
	if id, ok := b.styles[s]; ok {
		return id, nil
	}
	id, err := b.file.NewStyle(&excelize.Style{
		CustomNumFmt: new(s.numberFormat()),
		Font:         &excelize.Font{Bold: s.bold, Family: "Calibri", Size: 11},
		Alignment:    &excelize.Alignment{Horizontal: s.align, Vertical: "top", WrapText: s.wrap},
	})
	b.styles[s] = id
	return id, err
}

func (s style) numberFormat() string {
	digits := strings.TrimSuffix("0."+strings.Repeat("0", s.places), ".")
	switch s.kind {
	case Text:
		if s.time {
			return "yyyy-mm-dd hh:mm:ss" + digits[1:]
		}
		return "@"
	case Date:
		return "yyyy-mm-dd"
	case Signed:
		return "+" + digits + ";-" + digits + ";" + digits
	default:
		return digits
	}
}
