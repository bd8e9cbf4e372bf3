package intake

import (
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// The name of a file or a sheet, or a title, may contradict what its columns were taken for. Each function here
// returns why the table is refused for that, or nothing.

// doubtCloses is for a wide table, whose columns do not say what their figures are.
func doubtCloses(m *match, file string, sheet *table.Sheet, o Options) string {
	if m.kind.name != "prices" || o.As != "" {
		return ""
	}
	names := []string{sheet.Name}
	if kindOfName(sheet.Name) == nil {
		names = append(names, stem(file))
	}
	for _, title := range sheet.Titles {
		names = append(names, title.First())
	}
	for _, name := range names {
		word := wordAmong(adjustedWords, name)
		if word == "" && !says(closeWords, name) {
			word = wordAmong(notCloseWords, name)
		}
		if word != "" {
			return fmt.Sprintf("a table with a column for each symbol is read as plain closes, but %.60q says %q; if they are closes all the same, say --as prices", name, word)
		}
	}
	return ""
}

// doubtUnits is for a wide table of rates that has their units in a row above the header.
func doubtUnits(m *match, sheet *table.Sheet) string {
	for _, title := range sheet.Titles {
		if m.kind.name == "rates" && says(unitsWords, title.First()) && slices.ContainsFunc(title.Filled(), table.IsNumber) {
			return fmt.Sprintf("row %d seems to say for how many units each rate is; give that in a column such as JPY_quant", title.Number)
		}
	}
	return ""
}

func (id *identity) doubtMethod(file string, sheet *table.Sheet) string {
	const offBookNames = "repo negotiated otc репо рпс адресн- переговорн- внебирж-"
	if !id.kind.has(fMethod) || id.at[fMethod] >= 0 {
		return ""
	}
	for _, name := range []string{sheet.Name, stem(file)} {
		if says(offBookNames, name) {
			return fmt.Sprintf("no column gives the method, and the name %.60q suggests trades that seldom count; give it with --set method=repo, negotiated or continuous", name)
		}
	}
	return ""
}

// doubtSavedSymbol is for a layout that sets one symbol, on a file that is named after another.
func (s *session) doubtSavedSymbol(id identity, file string) string {
	saved := id.options.Set["symbol"]
	if saved == "" || s.Set["symbol"] != "" || id.at[fSymbol] != atFixed {
		return ""
	}
	at := slices.IndexFunc(s.layouts, func(l savedLayout) bool { return l.Name == id.options.Layout })
	if at < 0 { // the user named it
		return ""
	}
	usual := s.reference.symbolsIn(stem(s.layouts[at].File)) // such as an exchange that is listed itself
	named := slices.DeleteFunc(s.reference.symbolsIn(stem(file)), func(symbol string) bool { return slices.Contains(usual, symbol) })
	if len(named) == 0 || slices.ContainsFunc(s.reference.symbolsLike(saved), func(symbol string) bool { return slices.Contains(named, symbol) }) {
		return ""
	}
	return fmt.Sprintf("the layout %s takes every row to be of %s, but the file's name says %s; say which with %s", id.options.Layout, saved, named[0], flag("set", "symbol="+named[0]))
}

// doubtNamedSymbol is for a table whose symbol is taken from its name, if it has a column of other symbols after all.
func (s *session) doubtNamedSymbol(ctx context.Context, m *match, sheet *table.Sheet, symbol string) string {
	for at, cell := range sheet.FirstRow(ctx).Cells {
		heading := sheet.Header.Cell(at).Text
		if m.uses(at) || table.IsNumber(cell.Text) || s.ignores(heading) || says("exchange market venue source board биржа рынок площадка источник", heading) {
			continue
		}
		if found := s.reference.symbolsLike(cell.Text); len(found) > 0 && !slices.Contains(found, symbol) {
			return fmt.Sprintf("its name says %s, but the column %.40q has the symbol %s; say which with %s or %s",
				symbol, heading, found[0], flag("map", "symbol="+heading), flag("set", "symbol="+symbol))
		}
	}
	return ""
}
