package intake

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A column that could change what a row means is understood, or the file is refused by that column's name.
// This file has the columns that are refused for what they hold.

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
		"режим режимторгов режимсделки кодрежима кодрежиматоргов идентификаторрежима идентификаторрежиматоргов сессия торговаясессия типсессии рынок площадка класс кодкласса")
}

// bindGuards finds, among the columns that nothing has claimed, those to be watched.
func (p *plan) bindGuards(unclaimed []binding) {
	const kindWords = "type tradetype kind flag flags action condition status state category segment bazar " +
		"тип вид признак статус состояние категория сегмент мәртебесі түрі төлөв төрөл növü"
	happens := p.kind.has(fQuantity) || p.kind.has(fExDate) // a trade or an action, which can be called off
	isQuote := func(b binding) bool {
		return slices.Contains(strings.Fields("quote quotecurrency котируемаявалюта"), squash(b.heading))
	}
	for _, b := range unclaimed {
		switch name := squash(b.heading); {
		case p.kind.daily && slices.Contains(boardNames(), name):
			p.guards = append(p.guards, guard{b, p.judgeBoard, true})
		case happens && says(cancelledWords, b.heading):
			p.guards = append(p.guards, guard{b, allOf("mark a row that does not count", isUnmarked), false})
		case happens && says(kindWords, b.heading) && !says("order member participant заявки участника", b.heading):
			p.guards = append(p.guards, guard{b, p.judgeKind, false})
		case p.kind.has(fMultiplier) && says(kindWords+" change изменение операция", b.heading):
			p.guards = append(p.guards, guard{b, allOf("mark one that leaves, and a basket lists all who stay", func(text string) bool { return !says(leavingWords, text) }), false})
		case p.kind.has(fUnits) && p.columns[fUnits].at < 0 && slices.Contains(strings.Fields("колво кратность quantity qty amount"), name):
			p.guards = append(p.guards, guard{b, judgeUnits, false})
		case p.kind.has(fUnits) && (isQuote(b) || !slices.ContainsFunc(unclaimed, isQuote) && slices.Contains(strings.Fields("base basecurrency базоваявалюта"), name)):
			p.guards = append(p.guards, guard{b, allOf("mean a rate that is not in the market's currency", p.isMarketCurrency), false})
		case p.kind.has(fTime) && slices.Contains([]string{"timezone", "tz", "часовойпояс"}, name):
			p.guards = append(p.guards, guard{b, allOf("mean that the times are not the market's, and then they need their offset", p.isMarketZone), false})
		case (p.kind.has(fQuantity) || p.kind.has(fShares)) && slices.Contains([]string{"unit", "units", "едизм", "единицаизмерения"}, name):
			p.guards = append(p.guards, guard{b, allOf("mean that the figures are not single shares", func(text string) bool { return scaleIn(text) == 0 && !says("lot- лот-", text) }), false})
		case p.kind.has(fClose) && strings.EqualFold(b.heading, "<PER>"):
			p.guards = append(p.guards, guard{b, allOf("mean that a row is not one day", func(text string) bool { return strings.EqualFold(text, "D") }), false})
		}
	}
}

// allOf returns a judge that refuses the first value that is not harmless, for what it may mean.
func allOf(meaning string, harmless func(text string) bool) func(*guard, []seenValue) string {
	return func(g *guard, values []seenValue) string {
		for _, v := range values {
			if !harmless(v.text) {
				return fmt.Sprintf("says %.40q in row %d, which may %s; keep the rows that are right with %s, or if all are, say %s",
					v.text, v.first, meaning, flag("where", g.heading+"=WORD"), flag("ignore", g.heading))
			}
		}
		return ""
	}
}

// judgeUnits refuses a column that looks as if it said for how many units each rate is.
func judgeUnits(g *guard, values []seenValue) string {
	isRound := func(v seenValue) bool { return strings.TrimRight(v.text, "0 ") == "1" }
	if slices.ContainsFunc(values, func(v seenValue) bool { return !isRound(v) }) || len(values) == 1 && values[0].text == "1" {
		return ""
	}
	return fmt.Sprintf("looks like units, which the table lacks; if it is, say %s, and if not, %s", flag("map", "units="+g.heading), flag("ignore", g.heading))
}

func isUnmarked(text string) bool {
	yes, known := yesOrNo(text)
	return known && !yes || text == "0" || isPlaceholder(text)
}

func (p *plan) isMarketCurrency(text string) bool {
	currency := p.reference.market().Definition().Currency
	return currency == "" || sameCurrency(text, currency) || table.IsNumber(text)
}

func (p *plan) isMarketZone(text string) bool {
	return p.reference.zone != nil && text == p.reference.zone.String()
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
	if len(values) == 1 && !allMethods && p.kind.has(fMethod) && says(offBookWords, values[0].text) {
		return fmt.Sprintf("says %.40q, and such trades seldom count; give their method, as in --set method=repo, or if they are ordinary ones, say %s",
			values[0].text, flag("ignore", g.heading))
	}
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
		undecided := says(undecidedWords, v.text) && !says("approved утвержд-", v.text) || strings.HasPrefix(squash(v.text), "неутвержд")
		remedy := "keep the rows that count with " + flag("where", g.heading+"=WORD")
		switch method := methodNamed(v.text); {
		case !p.kind.has(fMethod):
			if !says(cancelledWords, v.text) && !undecided {
				continue
			}
		case status != "":
			remedy = "read it as the trade's status with " + flag("map", "status="+g.heading)
		case method != "" && method != events.Continuous && p.columns[fMethod].at < 0:
			remedy = "read it as the method with " + flag("map", "method="+g.heading) + ", or " + remedy
		case says(cancelledWords, v.text), says(offBookWords, v.text) && p.columns[fMethod].at < 0:
		default:
			continue
		}
		return fmt.Sprintf("says %.40q in row %d, which changes what the row means; %s; if it does not, say %s", v.text, v.first, remedy, flag("ignore", g.heading))
	}
	return ""
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
