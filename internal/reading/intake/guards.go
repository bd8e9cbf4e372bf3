package intake

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A column that could change what a row means is understood, or the file is refused by that column's name.
// This file has the columns that are refused for what they hold, and the filter that settles most of them.

// A filter keeps the rows that have one of some values in a column.
type filter struct {
	binding
	values []string
}

func (o Options) filters(heading string) bool {
	for name := range o.Where {
		if sameName(name, heading) {
			return true
		}
	}
	return false
}

// bindFilters finds the columns of --where, by their own names or else by ours.
func (p *plan) bindFilters() {
	for _, name := range slices.Sorted(maps.Keys(p.options.Where)) {
		at := slices.IndexFunc(p.sheet.Header.Cells, func(c table.Cell) bool { return sameName(name, c.Text) })
		if f := slices.Index(fieldNames[:], name); at < 0 && f >= 0 {
			at = p.columns[f].at
		}
		if at < 0 {
			continue
		}
		p.used = append(p.used, "where "+name)
		i := slices.IndexFunc(p.filters, func(f filter) bool { return f.at == at })
		if heading := p.sheet.Header.Cell(at).Text; i < 0 {
			i, p.filters = len(p.filters), append(p.filters, filter{binding: binding{name: heading, at: at, heading: heading}})
		}
		p.filters[i].values = append(p.filters[i].values, p.options.Where[name]...)
	}
}

// wanted reports whether the row passes the filters. One whose cell cannot be read is refused.
func (r *record) wanted() bool {
	for i := range r.filters {
		f := &r.filters[i]
		text := r.words(&f.binding, r.row.Cell(f.at))
		if !slices.ContainsFunc(f.values, func(value string) bool { return strings.EqualFold(value, text) }) {
			r.filteredOut = tally(r.filteredOut, seenValue{text, r.row.Number, 1})
			return false
		}
	}
	return true
}

// A guard is a column that is not read, but whose values may show that it should be.
type guard struct {
	binding
	// judge returns why a file with these values in the column is refused, or nothing.
	judge func(g *guard, values []seenValue) string
	// board says that the column matters only in rows whose method is not given.
	board bool
}

// A seenValue is one of the different values of a guarded column.
type seenValue struct {
	text        string
	first, rows int
}

// maxListed is how many different values are remembered for a message.
const maxListed = 30

func boardNames() []string {
	return strings.Fields("board boardid boardname boardcode tradingboard session sessionid sessiontype tradesession tradingsession " +
		"market marketid marketcode markettype classcode tradingmode mode " +
		"режим режимторгов режимсделки кодрежима сессия торговаясессия типсессии рынок площадка класс кодкласса")
}

// bindGuards finds, among the columns that nothing has claimed, those to be watched.
func (p *plan) bindGuards(unclaimed []binding) {
	saysKind := func(word string) bool {
		return slices.Contains(strings.Fields("type tradetype kind flag flags action condition status state тип вид признак статус состояние"), word)
	}
	for _, b := range unclaimed {
		switch {
		case p.kind.daily && slices.Contains(boardNames(), squash(b.heading)):
			p.guards = append(p.guards, guard{b, p.judgeBoard, true})
		case (p.kind.has(fQuantity) || p.kind.has(fExDate)) && slices.ContainsFunc(wordsOf(b.heading), saysKind):
			p.guards = append(p.guards, guard{b, p.judgeKind, false})
		}
	}
}

// watch counts the row's values in the guarded columns.
func (r *record) watch() {
	if r.seen == nil {
		r.seen = make([][]seenValue, len(r.guards))
	}
	for i := range r.guards {
		text := r.row.Cell(r.guards[i].at).Text
		if text != "" && (!r.guards[i].board || r.row.Cell(r.columns[fMethod].at).Text == "") {
			r.seen[i] = tally(r.seen[i], seenValue{text, r.row.Number, 1})
		}
	}
}

// describeAll returns each value with its number of rows, in the order of the file.
func describeAll(values []seenValue) (texts []string) {
	for _, v := range slices.SortedFunc(slices.Values(values), func(a, b seenValue) int { return a.first - b.first }) {
		texts = append(texts, fmt.Sprintf("%.40q (%s)", v.text, counted(v.rows, "row")))
	}
	return texts
}

func tally(values []seenValue, more seenValue) []seenValue {
	for i := range values {
		if v := &values[i]; strings.EqualFold(v.text, more.text) {
			v.first, v.rows = min(v.first, more.first), v.rows+more.rows
			return values
		}
	}
	if len(values) > maxListed {
		return values
	}
	more.text = strings.Clone(more.text)
	return append(values, more)
}

// judgeGuards returns the faults that the workers' rows show together.
func (p *plan) judgeGuards(workers []record) (faults []commands.Fault) {
	for i := range p.guards {
		var values []seenValue
		for w := range workers {
			if seen := workers[w].seen; seen != nil {
				for _, v := range seen[i] {
					values = tally(values, v)
				}
			}
		}
		slices.SortFunc(values, func(a, b seenValue) int { return a.first - b.first })
		if g := &p.guards[i]; len(values) > 0 {
			if cause := g.judge(g, values); cause != "" {
				faults = append(faults, commands.Fault{Source: p.source, Column: g.heading, Cause: cause})
			}
		}
	}
	return faults
}

func methodNamed(text string) events.Method {
	return events.Method(chosen(strings.Fields(methodNames), text))
}

// judgeBoard refuses rows of several boards, since trades of a negotiated one would set the close.
func (p *plan) judgeBoard(g *guard, values []seenValue) string {
	allMethods := p.kind.has(fMethod) && !slices.ContainsFunc(values, func(v seenValue) bool { return methodNamed(v.text) == "" })
	if len(values) == 1 && (!allMethods || methodNamed(values[0].text) == events.Continuous) {
		return ""
	}
	commonest := slices.MaxFunc(values, func(a, b seenValue) int { return a.rows - b.rows })
	remedy := "keep the one that counts with " + flag("where", g.heading+"="+commonest.text) + ", which can be repeated for more"
	if allMethods {
		remedy = "read it as the method with " + flag("map", "method="+g.heading)
	}
	return fmt.Sprintf("has %s, and not every board or session may count; %s; if all do, say %s", strings.Join(describeAll(values), ", "), remedy, flag("ignore", g.heading))
}

// judgeKind refuses a column such as "type" if it says that some rows are not ordinary trades, or actions
// that will not happen. As often, it says only buy or sell.
func (p *plan) judgeKind(g *guard, values []seenValue) string {
	for _, v := range values {
		status, _ := tradeStatus(v.text)
		undecided := slices.Contains(strings.Fields("proposed recommended forecast estimated рекомендован рекомендовано рекомендация прогноз"), squash(v.text))
		remedy := "keep the rows that count with " + flag("where", g.heading+"=WORD")
		switch method := methodNamed(v.text); {
		case !p.kind.has(fMethod):
			if status != events.Cancelled && !undecided {
				continue
			}
		case status != "":
			remedy = "read it as the trade's status with " + flag("map", "status="+g.heading)
		case method != "" && method != events.Continuous && p.columns[fMethod].at < 0:
			remedy = "read it as the method with " + flag("map", "method="+g.heading) + ", or " + remedy
		default:
			continue
		}
		return fmt.Sprintf("says %.40q in row %d, which changes what the row means; %s; if it does not, say %s", v.text, v.first, remedy, flag("ignore", g.heading))
	}
	return ""
}

// checkUnclaimed refuses a column that nothing reads if its name is ruined, or is like that of a column that
// the table lacks.
func (p *plan) checkUnclaimed(ctx context.Context, unclaimed []binding) (faults []commands.Fault, err error) {
	for _, b := range unclaimed {
		var cause string
		if ruined := table.CheckRuined(b.heading); ruined != nil {
			cause = fmt.Sprintf("%v; if the column does not matter, say %s", ruined, flag("ignore", b.heading))
		} else if c, ok := p.missingLike(b.heading); ok && !slices.Contains(boardNames(), squash(b.heading)) {
			cause = fmt.Sprintf("looks like %s, which the table lacks; if it is, say %s, and if not, %s",
				c.field, flag("map", c.field.String()+"="+b.heading), flag("ignore", b.heading))
		} else {
			continue
		}
		filled, err := hasValues(ctx, p.sheet, b.at)
		if err != nil {
			return nil, err
		} else if filled {
			faults = append(faults, commands.Fault{Source: p.source, Row: p.sheet.Header.Number, Column: b.heading, Cause: cause})
		}
	}
	return faults, nil
}

func hasValues(ctx context.Context, sheet *table.Sheet, column int) (bool, error) {
	cell, err := sheet.Find(ctx, column, func(c table.Cell) bool { return !isPlaceholder(c.Text) })
	return cell.Text != "", err
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
