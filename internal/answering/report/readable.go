package report

import (
	"regexp"
	"strings"
)

// longWhole is the whole part of a figure of five digits or more. Four are read at a glance, and may be a year.
var longWhole = regexp.MustCompile(`(^|[ (+-])[1-9]\d{4,}`)

// Grouped sets apart the thousands of each long figure in a text, and changes no digit: 1190050.105
// becomes 1,190,050.105. The text must hold no ids or positions.
func Grouped(text string) string {
	return longWhole.ReplaceAllStringFunc(text, func(match string) string {
		start := strings.IndexAny(match, "123456789")
		for at := len(match) - 3; at > start; at -= 3 {
			match = match[:at] + "," + match[at:]
		}
		return match
	})
}

var abbreviations = strings.NewReplacer("_bp", ", basis points", "_pct", ", %", "iosco", "IOSCO", "_", " ")

// inWords returns the heading for the name of a column or a fact. A rulebook's own symbols stay as they are.
func inWords(name string) string {
	if len(name) < 2 || name != strings.ToLower(name) {
		return name
	}
	letters := []rune(abbreviations.Replace(name))
	return strings.ToUpper(string(letters[0])) + string(letters[1:])
}
