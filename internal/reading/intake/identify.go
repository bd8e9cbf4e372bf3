package intake

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// An identity is what a sheet was found to be.
type identity struct {
	*match
	options Options // with any saved layout's, and the symbol that the file's name gives
	problem string  // why it cannot be read, if it cannot
	named   bool    // whether the sheet's own name gave its kind
	certain bool    // whether it is one of our tables, though it may have a problem
	notes   []string
}

// candidates returns the kinds that a sheet may be, and whether its own name chose the one.
func candidates(file string, sheet *table.Sheet, o Options) (found []*kind, named bool) {
	bySheet := kindOfName(sheet.Name)
	for _, k := range []*kind{kindNamed(o.As), bySheet, kindOfName(file)} {
		if k != nil {
			return []*kind{k}, bySheet != nil
		}
	}
	return kinds(), false
}

// identify finds a sheet's header, and what table that makes it. Layouts that depend on the securities are
// tried only in the last stage, when those are known.
func (s *session) identify(ctx context.Context, file string, sheet *table.Sheet) (identity, error) {
	if err := sheet.FindHeader(ctx, s.rater(file, sheet)); err != nil {
		return identity{}, err
	}
	o, err := s.optionsFor(file, sheet)
	if err != nil {
		return identity{}, err
	}
	id := identity{options: o}
	if _, flags := Describe(layoutOf(file, sheet, o)); o.Layout != "" && o.Layout != NoLayout {
		id.notes = append(id.notes, fmt.Sprintf("read with the layout %s: %s", o.Layout, flags))
	}
	settles, _ := o.forTable() // Validate has returned its error
	sheet.Assume(settles.Decimal, settles.Order)

	var possible []*kind
	possible, id.named = candidates(file, sheet, o)
	id.match, id.problem = choose(possible, &sheet.Header, o)
	if id.problem != "" && s.stage == stageData {
		if wide, problem := s.reference.matchWide(possible, sheet.Header.Cells, o); wide != nil {
			id.match, id.problem, id.certain = wide, cmp.Or(problem, doubtUnits(wide, sheet), doubtCloses(wide, file, sheet, o)), true
		} else {
			s.takeSymbolFromName(ctx, &id, possible, file, sheet)
		}
	}
	if id.problem == "" && s.stage == stageData {
		if id.problem = cmp.Or(id.doubtMethod(file, sheet), s.doubtSavedSymbol(id, file)); id.problem != "" {
			id.certain = true
		}
	}
	id.certain = id.certain || id.problem == "" || id.named || len(possible) == 1 && !sheet.Optional && id.known > 1
	if id.problem == "" {
		id.takeCurrencyFromHeading(&sheet.Header)
	}
	if id.problem == "" && s.stage >= id.stage() {
		err = id.reconsider(ctx, sheet)
	}
	return id, err
}

// rater scores a row as the header of one of our tables, of a wide one, or of a saved layout.
func (s *session) rater(file string, sheet *table.Sheet) table.Rater {
	possible, _ := candidates(file, sheet, s.Options)
	ordinary := rater(possible, s.Options)
	return func(cells []table.Cell) (known int, whole bool) {
		if len(s.layoutsFor(file, cells)) > 0 {
			return len(cells) + 1, true
		}
		if known, whole = ordinary(cells); !whole && known > 0 && s.stage == stageData {
			if wide, _ := s.reference.matchWide(possible, cells, s.Options); wide != nil {
				return wide.known, true
			}
		}
		return known, whole
	}
}

// takeSymbolFromName reads a table that has no symbols as that of the one security in its name.
func (s *session) takeSymbolFromName(ctx context.Context, id *identity, possible []*kind, file string, sheet *table.Sheet) {
	symbols, whose := s.reference.symbolsIn(sheet.Name), "sheet's"
	if len(symbols) == 0 {
		symbols, whose = s.reference.symbolsIn(stem(file)), "file's"
	}
	if len(symbols) == 0 || id.options.Set["symbol"] != "" {
		return
	}
	o := id.options
	o.Set = with(o.Set, "symbol", symbols[0])
	switch m, problem := choose(possible, &sheet.Header, o); {
	case problem == "" && len(symbols) > 1:
		id.certain = true
		id.problem = fmt.Sprintf("it has no column of symbols, and the %s name has several (%s); say which with %s", whose, quoteAll(symbols), flag("set", "symbol="+symbols[0]))
	case problem == "":
		m.fixed, id.match = o.Set, m
		if id.problem = s.doubtNamedSymbol(ctx, m, sheet, symbols[0]); id.problem != "" {
			id.certain = true
		}
		id.notes = append(id.notes, fmt.Sprintf("every row is taken to be of %s, as the %s name says", symbols[0], whose))
	case len(possible) > 1 || m.at[fSymbol] == atFixed:
		id.match, id.problem = m, problem // it lacks something else too
	}
}

// reconsider gives up the columns whose names promised more than their cells hold.
func (id *identity) reconsider(ctx context.Context, sheet *table.Sheet) error {
	// A "trading mode" is the method if it has our words in it, and otherwise a board.
	if at := id.at[fMethod]; at >= 0 && id.rank[fMethod] == rankUsual && slices.Contains(boardNames(), squash(sheet.Header.Cell(at).Text)) {
		other, err := sheet.Find(ctx, at, func(c table.Cell) bool { return methodNamed(c.Text) == "" })
		if err != nil {
			return err
		}
		if other.Text != "" {
			id.at[fMethod] = -1
			id.fix(fMethod)
		}
	}
	// An ex-date beats a bare date, unless there is none in it or the user named the date.
	if at := id.at[fExDate]; at >= 0 && id.at[fDate] >= 0 && id.rank[fExDate] != rankMapped {
		filled, err := hasValues(ctx, sheet, at)
		if !filled || id.rank[fDate] == rankMapped {
			id.at[fExDate] = -1
			id.options.Ignore = append(slices.Clone(id.options.Ignore), sheet.Header.Cell(at).Text)
		}
		return err
	}
	return nil
}

// stage returns the first in which all that the table is read by is known.
func (id *identity) stage() stage {
	switch {
	case id.problem != "", id.kind.daily, id.series != nil:
		return stageData
	case id.kind.has(fExDate) && (id.at[fRecordDate] >= 0 || id.headedCurrency), id.kind.has(fUnits):
		return stageActions
	}
	return stageReference
}

// top returns the header of a sheet that is refused.
func (id *identity) top(ctx context.Context, source string, sheet *table.Sheet) *Table {
	t, first := &Table{Source: source}, sheet.FirstRow(ctx)
	if id.certain {
		t.Kind = id.kind.name
	}
	for at, cell := range sheet.Header.Cells {
		c := Column{Heading: cell.Text, Sample: fmt.Sprintf("%.40s", first.Cell(at).Text)}
		if f := slices.Index(id.at[:], at); f >= 0 && id.certain {
			c.ReadAs = field(f).String()
		}
		if c.Heading != "" && !slices.ContainsFunc(id.series, func(s series) bool { return s.at == at }) {
			t.Columns = append(t.Columns, c)
		}
	}
	return t
}
