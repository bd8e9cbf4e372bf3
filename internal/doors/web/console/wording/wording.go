// Package wording fits the ledger's messages and figures to a page.
//
// The ledger's messages name the remedy as the command line has it. Someone at the console has no flags,
// so here they get the name of the page or the field instead.
package wording

import (
	"regexp"
	"strings"

	"github.com/shopspring/decimal"
)

// phrases are tried in order, so a longer one must come before any that it contains.
var phrases = []struct {
	pattern *regexp.Regexp
	with    string
}{
	{regexp.MustCompile("find its data with `log --date \\S+` and void it"), "find its data in the log and void it"},
	{regexp.MustCompile("find it with `log --date \\S+` and void it with `correct`"), "undo the import"},
	{regexp.MustCompile("`alerts --date \\S+` and `explain` show why"), "its day's page shows why"},
	{regexp.MustCompile("void it with `correct (\\d+)`"), "have the committee void event $1"},
	{regexp.MustCompile("`restatements` shows what is then to be restated, with `publish --reason`"), "They then wait to be restated"},
	{regexp.MustCompile(`see restatements, then publish --reason`), "it must be restated"},
	{regexp.MustCompile(`(?:restate it with|until) publish --reason( makes it restated)?`), "publish a restatement"},
	{regexp.MustCompile(`have the committee void that event first`), "import the file again with a reason for correcting"},
	{regexp.MustCompile(`import it at the command line with --correct --reason`), "import it with a reason for correcting"},
	{regexp.MustCompile(`propose it, or import it at the command line`), "propose it on the committee's page"},
	{regexp.MustCompile(`import --correct`), "an import that has a reason for correcting"},
	{regexp.MustCompile(`--correct(?: --reason)?`), "a reason for correcting"},
	{regexp.MustCompile("`indexledger template` writes a workbook"), "the Import page has a workbook"},
	{regexp.MustCompile(" that `indexledger presets` lists"), ""},
	{regexp.MustCompile("`(?:indexledger )?upgrade(?: --dry-run)?`"), "the preview of the upgrade"},
	{regexp.MustCompile(`--decimal comma or --decimal point`), "the field “Decimal mark”"},
	{regexp.MustCompile(`publish --through`), "publish through"},
	{regexp.MustCompile(`a --reason`), "a reason"},
}

// fields has the label of the form's field for each flag that has one.
var fields = map[string]string{
	"as": "Read as", "decimal": "Decimal mark", "date-order": "Dates", "encoding": "Encoding", "map": "Columns",
	"set": "In every row", "settlement": "Days to settle", "where": "Keep only rows with", "ignore": "Set aside", "known-at": "As known at", "date": "Day",
}

var (
	flag    = regexp.MustCompile("(^|[\\s(`])--([a-z][a-z-]*)")
	command = regexp.MustCompile("`(?:indexledger )?([^`]*)`")
)

// Message returns one of the ledger's messages without the command line's flags and commands.
func Message(text string) string {
	if !strings.Contains(text, "--") && !strings.Contains(text, "`") && !strings.Contains(text, "command line") && !strings.Contains(text, "void that event") {
		return text
	}
	for _, p := range phrases {
		text = p.pattern.ReplaceAllString(text, p.with)
	}
	text = flag.ReplaceAllStringFunc(text, func(match string) string {
		before, name, _ := strings.Cut(match, "--")
		label, ok := fields[name]
		if !ok {
			label = strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "-", " ")
		}
		return before + "“" + label + "”"
	})
	return command.ReplaceAllString(text, "$1")
}

// longFraction matches a figure with more places than anything is published to.
var longFraction = regexp.MustCompile(`\d+\.\d{7,}`)

// Round shortens each figure of a text that has over six places: to two from 1,000 up, to four from 1 up,
// and below that to six significant digits. Downloads have every digit.
func Round(text string) string {
	return longFraction.ReplaceAllStringFunc(text, func(figure string) string {
		whole, fraction, _ := strings.Cut(figure, ".")
		places := 4
		switch significant := strings.TrimLeft(fraction, "0"); {
		case len(whole) > 3:
			places = 2
		case whole == "0" && significant != "":
			places = min(len(fraction), 6+len(fraction)-len(significant))
		}
		return decimal.RequireFromString(figure).StringFixed(int32(places))
	})
}
