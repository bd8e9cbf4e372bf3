package report

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// harmless returns text on one line, without the characters that could command a terminal or
// reorder the figures beside it.
func harmless(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r >= ' ' && r <= '~':
			return r
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// displayWidth returns how many of a terminal's columns harmless text takes.
func displayWidth(text string) (columns int) {
	for _, r := range text {
		if r <= '~' {
			columns++
		} else if !unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			columns++
			if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
				columns++
			}
		}
	}
	return columns
}

// wrap breaks harmless text at spaces into lines of at most limit columns. A longer word stays whole.
func wrap(text string, limit int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && displayWidth(lines[last])+1+displayWidth(word) <= limit {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }
