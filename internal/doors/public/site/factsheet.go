package site

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
)

// How much of each list a factsheet shows at once. On a screen the rest unfolds; on paper it is left
// out, so that an index of any age prints on two pages.
const (
	shownMembers       = 10
	shownYears         = 9
	shownCloses        = 5
	shownAmendments    = 2
	shownAnnouncements = 4
	shownActions       = 4
	shownNotices       = 2
)

type factsheetView struct {
	closeRow
	Ticker         string // the exchange's own name for the level, if it is not the id
	CloseOf, State string
	Quote          quoteView
	Others         []fact // the latest of each other measure

	Charts        []chartView
	Returns       returnsTable
	Years         returnsTable
	Facts, Risk   []fact
	Members       membersView
	Rules         []topicView
	Amendments    datedList
	Announcements datedList
	Actions       datedList
	Notices       datedList

	Closes      []closeRow
	AnyRestated bool // among the closes
	Downloads   []download
}

// A fact is a named figure, and a remark on it.
type fact struct{ Name, Value, Remark string }

type download struct{ Title, CSV, JSON string }

func (p *page) factsheet(x *disclosed.Index) view {
	latest := x.Latest()
	body := factsheetView{
		closeRow: p.closeRow(x.ID, latest, nil), CloseOf: p.Text("factsheet.close_of", "date", p.Date(latest.Date, locale.Long)),
		State: p.state(x), Quote: p.quote(x.ID), Charts: p.charts(x), Facts: p.keyFacts(x), Risk: p.risk(x), Members: p.members(x.Close),
		Returns: p.returnsTable(x, func(s disclosed.Series) []disclosed.Return { return s.Spans }),
		Years:   p.returnsTable(x, func(s disclosed.Series) []disclosed.Return { return s.Years[max(0, len(s.Years)-shownYears):] }),
		Rules:   p.rules(x), Amendments: p.amendments(x), Announcements: p.announcements(x), Actions: p.actions(x), Notices: p.indexNotices(x),
	}
	if ticker := x.Series[0].Ticker; ticker != x.ID && len(x.Close.Members) > 0 { // one may end in their number
		body.Ticker = legible(ticker)
	}
	for _, s := range x.Series[1:] {
		if figure := latest.Figure(s.Measure); figure.Valid {
			body.Others = append(body.Others, fact{p.heading(s.Measure), p.number(figure), legible(s.Ticker)})
		}
	}
	for _, d := range slices.Backward(x.Days[max(0, len(x.Days)-shownCloses):]) {
		body.Closes, body.AnyRestated = append(body.Closes, p.closeRow(x.ID, d, nil)), body.AnyRestated || d.Notice != 0
	}
	for _, d := range dailySet {
		body.Downloads = append(body.Downloads, download{p.Text("download." + d.name), d.name + ".csv", d.name + ".json"})
	}
	return view{"factsheet", body.Name, body}
}

func (p *page) state(x *disclosed.Index) string {
	switch {
	case !x.Terminated.IsZero():
		return p.Text("factsheet.terminated", "date", p.Date(x.Terminated, locale.Short))
	case !x.Suspended.IsZero():
		return p.Text("factsheet.suspended", "date", p.Date(x.Suspended, locale.Short))
	}
	return ""
}

func (p *page) keyFacts(x *disclosed.Index) []fact {
	facts := []fact{
		{Name: p.Text("factsheet.base_date"), Value: p.Date(x.BaseDate, locale.Short)},
		{Name: p.Text("factsheet.base_value"), Value: p.number(x.BaseValue)},
		{Name: p.Text("factsheet.currency"), Value: x.Currency},
	}
	if n := len(x.Close.Members); n > 0 {
		facts = append(facts,
			fact{Name: p.Text("factsheet.member_count"), Value: p.Number(strconv.Itoa(n))},
			fact{Name: p.Text("factsheet.value"), Value: p.large(x.Close.Value) + " " + x.Close.Currency})
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return f.Value == "" })
}

// large writes a sum of money as 1.23 bn.
func (p *page) large(sum decimal.Decimal) string {
	for _, unit := range []struct {
		power int32
		key   string
	}{{12, "format.trillion"}, {9, "format.billion"}, {6, "format.million"}} {
		if sum.GreaterThanOrEqual(decimal.New(1, unit.power)) {
			return p.Text(unit.key, "number", p.Number(sum.Shift(-unit.power).StringFixed(2)))
		}
	}
	return p.Number(sum.StringFixed(0))
}

func (p *page) risk(x *disclosed.Index) []fact {
	level, byLevel := x.Series[0], func(a, b disclosed.Day) int { return a.Level.Cmp(b.Level) }
	high, low := slices.MaxFunc(x.Days, byLevel), slices.MinFunc(x.Days, byLevel)
	return slices.DeleteFunc([]fact{
		{Name: p.Text("factsheet.volatility"), Value: p.Percent(plain(level.Volatility))},
		{p.Text("factsheet.drawdown"), p.Percent(plain(level.Drawdown)), p.Period(level.Peak, level.Trough)},
		{p.Text("factsheet.high"), p.number(some(high.Level)), p.Date(high.Date, locale.Short)},
		{p.Text("factsheet.low"), p.number(some(low.Level)), p.Date(low.Date, locale.Short)},
	}, func(f fact) bool { return f.Value == "" })
}

// A returnsTable has a column for each period, and a row for each series.
type returnsTable struct {
	Periods             []string
	Rows                []returnsRow
	Annualised, Partial bool // whether a period is marked so
}

type returnsRow struct {
	Name    string
	Returns []move
}

// returnsTable takes its periods from the level. Another series may have been published for fewer days,
// and its figure is shown only if it runs from the same close.
func (p *page) returnsTable(x *disclosed.Index, returnsOf func(disclosed.Series) []disclosed.Return) returnsTable {
	var t returnsTable
	periods := returnsOf(x.Series[0])
	for _, r := range periods {
		heading := r.Period
		if p.Has("span." + r.Period) {
			heading = p.Text("span." + r.Period)
		}
		if r.Annualised || r.Partial {
			heading += "*"
		}
		t.Periods, t.Annualised, t.Partial = append(t.Periods, heading), t.Annualised || r.Annualised, t.Partial || r.Partial
	}
	for _, s := range x.Series {
		if len(returnsOf(s)) == 0 {
			continue
		}
		row := returnsRow{Name: p.heading(s.Measure)}
		for _, period := range periods {
			alike := slices.DeleteFunc(slices.Clone(returnsOf(s)), func(r disclosed.Return) bool { return !r.From.Equal(period.From) })
			row.Returns = append(row.Returns, p.returnOver(alike, period.Period))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

type membersView struct {
	Largest, Rest []memberRow
	Together      string // the weight of the largest
}

type memberRow struct {
	Symbol, Name, Price, Weight string
	Bar                         string // its length, in percent of the heaviest's
}

func (p *page) members(portfolio disclosed.Portfolio) membersView {
	var v membersView
	var together decimal.Decimal
	for i, m := range portfolio.Members {
		row := memberRow{Symbol: legible(m.Symbol), Name: legible(m.Name), Weight: p.Percent(m.Weight.Shift(2).StringFixed(2)), Bar: "0"}
		if m.Price.Valid {
			row.Price = p.Number(m.Price.Decimal.StringFixed(pricePlaces(m.Price.Decimal)))
		}
		if heaviest := portfolio.Members[0].Weight.InexactFloat64(); heaviest > 0 {
			row.Bar = strconv.FormatFloat(100*m.Weight.InexactFloat64()/heaviest, 'f', 1, 64)
		}
		if i < shownMembers {
			v.Largest, together = append(v.Largest, row), together.Add(m.Weight)
		} else {
			v.Rest = append(v.Rest, row)
		}
	}
	v.Together = p.Percent(together.Shift(2).StringFixed(2))
	return v
}

// pricePlaces keeps a penny share's price from reading as nothing.
func pricePlaces(price decimal.Decimal) int32 {
	if price.LessThan(decimal.New(1, 0)) {
		return 4
	}
	return 2
}

// A datedList is a list of a factsheet, in two parts: what shows at once, and what unfolds.
type datedList struct {
	Title        string
	Shown, Rest  []datedItem
	More, Online string // what leads to the rest on a screen, and what stands for it on paper
}

type datedItem struct {
	Date  link
	Badge string
	Lines []line
}

// A line is a statement, and what it replaces.
type line struct{ Text, Was string }

func (p *page) datedList(titleKey string, items []datedItem, shown int) datedList {
	shown = min(shown, len(items))
	count := p.Number(strconv.Itoa(len(items) - shown))
	return datedList{
		p.Text(titleKey), items[:shown], items[shown:],
		p.Text("factsheet.more", "count", count), p.Text("factsheet.more_online", "count", count),
	}
}

// dated returns an item, marked if it is a decision that does not hold yet.
func (p *page) dated(date time.Time, coming bool, lines ...line) datedItem {
	item := datedItem{Date: link{Text: p.Date(date, locale.Short)}, Lines: lines}
	if coming {
		item.Badge = p.Text("factsheet.coming")
	}
	return item
}

func (p *page) announcements(x *disclosed.Index) datedList {
	var items []datedItem
	for _, a := range slices.Backward(x.Announcements) {
		sentences := []string{p.Text("announcement." + string(a.Kind))}
		for _, detail := range []struct{ key, name, value string }{
			{"announcement.joining", "list", strings.Join(a.Joining, ", ")},
			{"announcement.leaving", "list", strings.Join(a.Leaving, ", ")},
			{"announcement.successor", "index", a.Successor},
			{"announcement.until", "date", p.Date(a.Until, locale.Short)},
		} {
			if detail.value != "" {
				sentences = append(sentences, p.Text(detail.key, detail.name, detail.value))
			}
		}
		items = append(items, p.dated(a.Date, a.Coming, line{Text: legible(strings.Join(sentences, " "))}))
	}
	return p.datedList("factsheet.announcements", items, shownAnnouncements)
}

func (p *page) actions(x *disclosed.Index) datedList {
	var items []datedItem
	for _, a := range x.Actions {
		terms := []string{a.Symbol, p.Text("action." + a.Kind), a.Ratio}
		if a.Amount.Valid {
			amount := a.Amount.Decimal.StringFixed(max(2, -a.Amount.Decimal.Exponent()))
			terms = append(terms, p.Number(amount)+"\u00a0"+a.Currency)
		}
		if a.NewSymbol != "" {
			terms = append(terms, "→\u00a0"+a.NewSymbol)
		}
		text := strings.Join(slices.DeleteFunc(terms, func(term string) bool { return term == "" }), " · ")
		items = append(items, p.dated(a.Date, false, line{Text: legible(text)}))
	}
	return p.datedList("factsheet.actions", items, shownActions)
}

func (p *page) indexNotices(x *disclosed.Index) datedList {
	var items []datedItem
	for _, n := range p.noticeRows(x.ID) {
		items = append(items, datedItem{Date: n.Issued, Lines: []line{{Text: p.Text("factsheet.restated") + ": " + n.Period}}})
	}
	return p.datedList("site.notices", items, shownNotices)
}
