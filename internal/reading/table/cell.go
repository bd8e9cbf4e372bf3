package table

import (
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Kind is what a file's format says about a cell. Delimited text says nothing.
type Kind uint8

// The kinds of cell.
const (
	Text    Kind = iota
	Numeric      // a plain decimal with a point, followed by % if it is shown as a percent
	Moment       // 2024-12-31, perhaps with a time of day
	Clock        // 17:00:00; the hours may pass 24
	Broken       // the text says what is wrong
)

// A Cell is one value, without the spaces around it.
type Cell struct {
	Text string
	Kind Kind
}

// A Row is a row that has something in it. It is valid until the next one is read; its texts last.
type Row struct {
	Number int // the line on which it starts, or its number in a workbook
	Cells  []Cell
	Fault  string // why its cells cannot be trusted
	Merged []int  // the columns whose values are those of a merged cell above

	constants []Cell // of the columns that [Sheet.AddConstant] made
}

// A Chunk is a run of rows. Chunks are independent, and parse their rows as they are ranged over.
type Chunk = iter.Seq[*Row]

// Cell returns the cell of a column, which is empty if the row is short or the column is negative.
func (r *Row) Cell(column int) Cell {
	if uint(column) < uint(len(r.Cells)) {
		return r.Cells[column]
	}
	if i := column - MaxColumns; uint(i) < uint(len(r.constants)) {
		return r.constants[i]
	}
	return Cell{}
}

// Filled returns the texts of the cells that have one.
func (r *Row) Filled() []string {
	var texts []string
	for _, cell := range r.Cells {
		if cell.Text != "" {
			texts = append(texts, cell.Text)
		}
	}
	return texts
}

// First returns the first text in the row, by which a person knows it.
func (r *Row) First() string {
	for _, cell := range r.Cells {
		if cell.Text != "" {
			return cell.Text
		}
	}
	return ""
}

func filled(cells []Cell) bool {
	for _, cell := range cells {
		if cell.Text != "" {
			return true
		}
	}
	return false
}

// Words returns a cell that is read as text, unless it was damaged on its way here.
func (c Cell) Words() (string, error) {
	if c.Kind == Broken {
		return "", errors.New(c.Text)
	}
	for i := range len(c.Text) {
		if b := c.Text[i]; b >= utf8.RuneSelf || b == '#' || b == '=' || b == '?' {
			return unusualWords(c.Text)
		}
	}
	return c.Text, nil
}

func unusualWords(text string) (string, error) {
	if err := CheckRuined(text); err != nil {
		return "", err
	}
	switch {
	case strings.ContainsRune(text, utf8.RuneError):
		return "", fmt.Errorf("%.40q has characters that cannot be read for certain; "+
			"name the file's encoding with --encoding, such as windows-1251; if that does not help, the text was ruined by being saved in the wrong encoding", text)
	case isSpreadsheetError(text):
		return "", fmt.Errorf("%.40q is a spreadsheet's error, not a value", text)
	case len(text) > 2 && strings.HasPrefix(text, `="`) && strings.HasSuffix(text, `"`):
		text = text[2 : len(text)-1] // how exporters keep Excel from dropping leading zeros
	}
	return strings.Map(func(r rune) rune {
		if r >= utf8.RuneSelf && unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, text), nil
}

func isSpreadsheetError(text string) bool {
	switch text {
	case "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!",
		"#Н/Д", "#ССЫЛКА!", "#ЗНАЧ!", "#ИМЯ?", "#ДЕЛ/0!", "#ЧИСЛО!", "#ПУСТО!":
		return true
	}
	return strings.HasPrefix(text, "###")
}

// trim removes spaces of every width, and the marks that editors leave unseen.
func trim(text string) string {
	if text == "" || visible(text[0]) && visible(text[len(text)-1]) {
		return text
	}
	return trimUnseen(text)
}

func visible(b byte) bool { return b-'!' <= '~'-'!' }

func trimUnseen(text string) string {
	const endOfFile = 0x1a // DOS's
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == endOfFile
	})
}

func isDigit(b byte) bool { return b-'0' <= 9 }

// digitRun returns the number of digits with which text starts.
func digitRun(text string) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}

func allDigits(text string) bool { return text != "" && digitRun(text) == len(text) }
