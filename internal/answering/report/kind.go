package report

import (
	"fmt"
	"strings"
	"time"
)

// A Kind says how to read a cell. Whatever the kind, "" is no value.
type Kind uint8

// The kinds.
const (
	Text    Kind = iota
	Number       // a plain decimal, written with exactly the places it is given
	Signed       // given like a Number, and written with + when above zero
	Integer      // a whole number
	Date         // 2024-12-31

	writtenFigure // one that already has a language's separators, and is escaped as text is
)

func (k Kind) isFigure() bool {
	return k == Number || k == Signed || k == Integer || k == writtenFigure
}

// check makes sure that a cell is what its kind says, since only text is escaped when written.
func (k Kind) check(cell string) error {
	switch {
	case cell == "" || k == Text || k == writtenFigure:
		return nil
	case k == Date:
		if _, err := time.Parse(time.DateOnly, cell); err != nil {
			return fmt.Errorf("%q is not a date", cell)
		}
		return nil
	}
	whole, fraction, pointed := strings.Cut(strings.TrimPrefix(cell, "-"), ".")
	if !isDigits(whole) || pointed && !isDigits(fraction) {
		return fmt.Errorf("%q is not a plain number", cell)
	}
	if k == Integer && (pointed || whole[0] == '0' && len(whole) > 1) {
		return fmt.Errorf("%q is not a plain whole number", cell)
	}
	return nil
}

func isDigits(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' })
}

// written returns a checked cell with the sign that its kind calls for.
func (k Kind) written(cell string) string {
	if k == Signed && strings.Trim(cell, "0.") != "" && cell[0] != '-' {
		return "+" + cell
	}
	return cell
}

// tail returns how many characters of a figure come from its decimal point on.
func tail(figure string) int {
	if point := strings.IndexByte(figure, '.'); point >= 0 {
		return len(figure) - point
	}
	return 0
}
