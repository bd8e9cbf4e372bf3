package intake

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// flag writes an option as it is typed at a terminal, so that it can be copied from a refusal.
func flag(name, value string) string {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("=_-./:+", r)
	}
	switch {
	case !strings.ContainsFunc(value, func(r rune) bool { return !plain(r) }):
	case strings.ContainsAny(value, "\"$`\\!"):
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	default: // which every system's shell understands
		value = `"` + value + `"`
	}
	return "--" + name + " " + strings.Map(func(r rune) rune {
		if unicode.IsControl(r) { // a heading may have two lines, and names are compared without spaces
			return ' '
		}
		return r
	}, value)
}

func flags(name string, values []string) string {
	var all []string
	for _, value := range values[:min(len(values), maxListed)] {
		all = append(all, flag(name, value))
	}
	return strings.Join(all, " ")
}

func isAdjusted(heading string) bool {
	name := squash(heading)
	return strings.Contains(name, "adj") || strings.Contains(name, "скорр")
}

// splitsColumn returns a heading such as Stock Splits, or nothing.
func splitsColumn(header *table.Row) string {
	for _, heading := range header.Filled() {
		if name := squash(heading); strings.Contains(name, "split") || strings.Contains(name, "сплит") || strings.Contains(name, "дроблени") {
			return heading
		}
	}
	return ""
}

// remedy says how to give a table the first of the columns that it lacks.
func (m *match) remedy(header *table.Row, o Options) string {
	lacking := m.missing[0]
	c := m.kind.columns[slices.IndexFunc(m.kind.columns, func(c column) bool { return c.field == lacking })]
	var like []string
	for at, cell := range header.Cells {
		if cell.Text == "" || m.uses(at) || o.ignores(cell.Text) {
			continue
		}
		if err := table.CheckRuined(cell.Text); err != nil {
			return err.Error()
		}
		if strings.ContainsRune(cell.Text, unicode.ReplacementChar) {
			return "some of their letters cannot be read for certain; name the file's encoding with --encoding, such as windows-1251, " +
				"or if they were ruined by being saved in the wrong encoding, import the original file"
		}
		if c.alike += " " + strings.ReplaceAll(c.fallback, "|", ""); c.resembles(cell.Text) || lacking == fClose && isAdjusted(cell.Text) {
			like = append(like, cell.Text)
		}
	}
	mapping := "rename one, or name it with " + flag("map", lacking.String()+"=NAME")
	switch {
	case len(like) == 1 && lacking == fClose && isAdjusted(like[0]):
		return fmt.Sprintf("%.40q is adjusted for later splits and dividends, which the ledger would then count twice; export the plain close, or to take it all the same, say %s",
			like[0], flag("map", "close="+like[0]))
	case lacking == fDate && m.kind.has(fExDate):
		return "an action counts from its ex-date, and a date of payment or announcement cannot give it; " + mapping
	case len(like) == 1:
		return fmt.Sprintf("if %.40q is that column, say %s", like[0], flag("map", lacking.String()+"="+like[0]))
	case lacking == fSymbol:
		return "if all its rows are of one security, put the symbol in the file's name or say --set symbol=SYMBOL; otherwise " + mapping
	case lacking == fType && splitsColumn(header) != "":
		return "if all its rows are splits, say --set type=split " + flag("map", "ratio="+splitsColumn(header))
	case lacking == fStatus && m.kind.name == "calendar":
		return "if all its rows are holidays, say --set status=closed; otherwise " + mapping
	case lacking == fType:
		return "if all its rows are dividends, say --set type=dividend; otherwise " + mapping
	case slices.Contains([]field{fDate, fCurrency, fIndex, fKind, fStatus, fFact}, lacking):
		return mapping + ", or give every row the same with " + flag("set", lacking.String()+"=VALUE")
	}
	return mapping
}

// unknownKind says why a header is none of the tables, and how it could be the nearest.
func unknownKind(all []*match, header *table.Row, o Options) string {
	problem := fmt.Sprintf("neither its name nor its columns (%s) say what table this is; start the name with the kind, or use --as with one of %s",
		quoteAll(header.Filled()), strings.Join(Kinds(), ", "))
	for _, heading := range header.Filled() {
		if err := table.CheckRuined(heading); err != nil {
			return err.Error()
		}
	}
	// Of those that lack one column or two, prices are what such a file most often is.
	var nearest *match
	for _, m := range all {
		if m.kind.name == "actions" && len(m.missing) == 1 && splitsColumn(header) != "" {
			nearest = m
			break
		}
		adjusted := m.kind.name == "prices" && slices.ContainsFunc(header.Filled(), isAdjusted)
		if (len(m.missing) == 1 && m.known > 1 || adjusted) && (nearest == nil || m.kind.name == "prices" && (adjusted || m.known >= nearest.known)) {
			nearest = m
		}
	}
	if nearest == nil || len(nearest.missing) == 0 {
		return problem
	}
	return fmt.Sprintf("%s. With --as %s it would still need %s: %s", problem, nearest.kind.name, list(nearest.missing), nearest.remedy(header, o))
}

// An Unclear is a refusal of files, with the header of each table that has a fault, so that a person can be
// asked what its columns are.
type Unclear struct {
	error
	Tables []Table
}

func (u *Unclear) Unwrap() error { return u.error }

// A Table is the top of a table that was refused.
type Table struct {
	Source  string
	Kind    string // as far as it is known
	Columns []Column
}

// A Column is one of a [Table]'s.
type Column struct {
	Heading string
	Sample  string // its cell in the first row
	ReadAs  string // the one of ours that it was taken for, if any
}

// Columns returns the names of a kind's columns, or of every kind's if there is no such kind.
func Columns(kindName string) []string {
	var names []string
	for _, k := range kinds() {
		for _, c := range k.columns {
			if k.name == kindName || kindNamed(kindName) == nil {
				names = append(names, c.field.String())
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
