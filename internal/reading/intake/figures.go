package intake

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A Figure is one day's value in someone else's history of an index.
type Figure struct {
	Row   int
	Date  events.Date
	Value events.Number
}

const figuresKind = "figures"

// Figures reads a measure (level, total_return, net_return, yield, divisor or value) from a table of
// dates and figures, in the order of its rows. If the table has several indices, only index is read.
func Figures(ctx context.Context, in Input, measure, index string, o Options) ([]Figure, Reading, error) {
	if err := o.Validate(); err != nil {
		return nil, Reading{}, err
	}
	k, err := figuresOf(measure, index)
	if err != nil {
		return nil, Reading{}, err
	}
	sheet, m, err := findFigures(ctx, in, k, index, o)
	if err != nil {
		return nil, Reading{}, err
	}

	var mu sync.Mutex
	byIndex := map[string][]Figure{}
	out, err := newPlan(ctx, sourceName(in.Name, sheet), sheet, m, o, &reference{}).run(ctx, func(rows []commands.Row) error {
		mu.Lock()
		defer mu.Unlock()
		for _, row := range rows {
			if e, ok := row.Event.(*events.Publication); ok {
				byIndex[e.Index] = append(byIndex[e.Index], Figure{row.Number, e.Date, e.Level})
			}
		}
		return nil
	})
	if err != nil {
		return nil, Reading{}, err
	} else if len(out.faults) > 0 {
		return nil, Reading{}, refusal(out.faults)
	} else if err := o.checkUse([]*outcome{out}); err != nil {
		return nil, Reading{}, refusal([]commands.Fault{faultOf(out.reading.Source, err)})
	}

	reading, names := out.reading, slices.Sorted(maps.Keys(byIndex))
	chosen := slices.Index(names, index)
	if chosen < 0 {
		chosen = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, index) })
	}
	switch {
	case len(names) == 0:
		return nil, reading, nil
	case len(names) > 1 && names[0] == "":
		cause := "names no index, and other rows do; fill in the index on every row"
		return nil, Reading{}, refusal([]commands.Fault{{Source: reading.Source, Row: byIndex[""][0].Row, Cause: cause}})
	case len(names) > 1 && chosen < 0:
		cause := fmt.Sprintf("it has figures for %s, and none for %s", quoteAll(names), index)
		return nil, Reading{}, refusal([]commands.Fault{{Source: reading.Source, Cause: cause}})
	case len(names) > 1:
		reading.Notes = append(reading.Notes, "read only the rows of "+index)
	case chosen < 0 && names[0] != "":
		reading.Notes = append(reading.Notes, fmt.Sprintf("the file calls its index %.40q", names[0]))
	}
	found := slices.DeleteFunc(byIndex[names[max(chosen, 0)]], func(f Figure) bool { return f.Value == "" })
	slices.SortFunc(found, func(a, b Figure) int { return a.Row - b.Row })
	reading.Rows = len(found)
	return found, reading, nil
}

// figuresOf returns the table that holds a measure. Its rows travel as publications of a level.
func figuresOf(measure, index string) (*kind, error) {
	columns := []column{
		{field: fLevel, usual: closeNames + " indexlevel indexvalue значениеиндекса уровень", fallback: squash(index) + " | значение price цена | value last"},
		{field: fTotalReturn, usual: totalReturnNames},
		{field: fNetReturn, usual: "netreturnindex nettotalreturn ntr чистаядоходность"},
		{field: fYield, usual: yieldNames},
		{field: fDivisor, usual: "делитель"},
		{field: fValue, usual: "marketvalue marketcap capitalization capitalisation капитализация"},
	}
	i := slices.IndexFunc(columns, func(c column) bool { return c.field.String() == measure })
	if i < 0 {
		return nil, fmt.Errorf("%q is not level, total_return, net_return, yield, divisor or value", measure)
	}
	value := columns[i]
	value.form, value.required = figures, true
	build := func(r *record) events.Event {
		e := &events.Publication{Index: r.text(fIndex)}
		switch {
		case isPlaceholder(r.row.Cell(r.columns[value.field].at).Text):
			if e.Index == "" {
				return nil
			}
			// An index without figures still counts, or another's would be taken for the file's only ones.
		case value.field == fYield:
			e.Date, e.Level = r.date(fDate), r.percent(fYield)
		default:
			e.Date, e.Level = r.date(fDate), r.number(value.field)
		}
		return e
	}
	return &kind{name: figuresKind, build: build, columns: []column{dateColumn().needed(), indexColumn().or("secid ticker symbol тикер"), value}}, nil
}

// findFigures returns the one sheet that has the figures.
func findFigures(ctx context.Context, in Input, k *kind, index string, o Options) (*table.Sheet, *match, error) {
	options, _ := o.forTable() // Validate has returned its error
	file, err := table.Open(ctx, in.Open, options)
	if err != nil {
		return nil, nil, refusal([]commands.Fault{faultOf(in.Name, err)})
	}
	var (
		faults  []commands.Fault
		sheets  []*table.Sheet
		matches []*match
	)
	for _, sheet := range slices.DeleteFunc(slices.Clone(file.Sheets), func(s *table.Sheet) bool { return s.Hidden }) {
		m, err := matchFigures(ctx, sheet, k, o)
		switch {
		case err != nil:
			faults = append(faults, faultOf(sourceName(in.Name, sheet), err))
		case strings.EqualFold(sheet.Name, index), kindOfName(sheet.Name) == kindNamed("published"):
			return sheet, m, nil
		default:
			sheets, matches = append(sheets, sheet), append(matches, m)
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, nil, ctx.Err()
	case len(sheets) == 1:
		return sheets[0], matches[0], nil
	case len(sheets) > 1:
		cause := fmt.Sprintf("the sheets %q and %q both have figures; name the right one %s", sheets[0].Name, sheets[1].Name, index)
		faults = []commands.Fault{{Source: in.Name, Cause: cause}}
	case len(faults) == 0:
		faults = []commands.Fault{faultOf(in.Name, table.ErrEmpty)}
	}
	return nil, nil, refusal(faults)
}

func matchFigures(ctx context.Context, sheet *table.Sheet, k *kind, o Options) (*match, error) {
	if err := sheet.FindHeader(ctx, rater([]*kind{k}, o)); err != nil {
		return nil, err
	}
	// The Moscow Exchange's VALUE is turnover, and stands beside the CAPITALIZATION that we call value.
	if _, set := o.Map["value"]; k.has(fValue) && !set && slices.Contains(o.names(sheet.Header.Cells), "capitalization") {
		o.Map = with(o.Map, "value", "capitalization")
	}
	m, problem := choose([]*kind{k}, &sheet.Header, o)
	if problem != "" {
		return nil, &table.Error{Row: sheet.Header.Number, Cause: problem}
	}
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		if f := slices.Index(fieldNames[:], ours); m.at[f] < 0 || m.rank[f] != rankMapped {
			return nil, fmt.Errorf("%s: no table that takes %s has a column %q", flag("map", ours+"="+o.Map[ours]), ours, o.Map[ours])
		}
	}
	return m, nil
}
