package intake

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/currency"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A wide table has a column of dates, and then a column of closes for each symbol, or of rates for each currency.

// A series is one such column.
type series struct {
	binding
	subject string  // the symbol or the currency
	units   binding // for how many units a rate is, if another column says
}

// subjectOf returns the symbol or the currency that a heading of a wide table names, or nothing.
func (ref *reference) subjectOf(kind, heading string) string {
	if kind == "prices" {
		if found := ref.symbolsLike(heading); len(found) == 1 {
			return found[0]
		}
		return ""
	}
	// USD, or the pair USD/KZT in a market of tenge.
	code, quote := strings.ToUpper(heading), ref.market().Definition().Currency
	if len(code) > 3 && quote != "" && sameCurrency(strings.TrimLeft(code[3:], "/_- "), quote) {
		code = code[:3]
	}
	if _, err := currency.ParseISO(code); err != nil && code != "SUR" {
		return ""
	}
	return ref.currencyCode(code)
}

// unitsOf returns the currency for which a column such as JPY_quant gives the units, or nothing.
func (ref *reference) unitsOf(heading string) string {
	words := wordsOf(heading)
	if len(words) == 2 && says(unitsWords, words[1]) {
		return ref.subjectOf("rates", words[0])
	}
	return ""
}

// matchWide reads a header as a wide table of prices or rates. It returns no match if the header is not like
// one, and a problem if it is, but some of its columns name nothing.
func (ref *reference) matchWide(candidates []*kind, header []table.Cell, o Options) (best *match, problem string) {
	names := o.names(header)
	var strangers []string
	for _, k := range candidates {
		if k.name != "prices" && k.name != "rates" {
			continue
		}
		// A table that has its figures in one column is not wide, whatever its other columns are called.
		if long := k.match(names, o); long.at[fClose] >= 0 || long.at[fRate] >= 0 || long.at[fSymbol] >= 0 && o.Set["symbol"] == "" {
			return nil, ""
		}
		wide := &kind{name: k.name, daily: k.daily, build: (*record).wideRow, columns: []column{dateColumn().needed()}}
		m := wide.match(names, o)
		unknown := ref.claimSeries(m, header, o)
		if m.at[fDate] >= 0 && len(m.series) > 0 && (best == nil || len(unknown) < len(strangers)) {
			best, strangers = m, unknown
		}
	}
	if len(strangers) == 0 {
		return best, ""
	}
	what, remedy := "symbol", "add it to the securities table, or set it aside with "
	if best.kind.name == "rates" {
		what, remedy = "currency", "set it aside with "
	}
	return best, fmt.Sprintf("the table has a column for each %s, but %s names none; %s%s", what, quoteAll(strangers), remedy, flags("ignore", strangers))
}

// claimSeries gives a match its columns of figures, and returns the headings that name nothing.
func (ref *reference) claimSeries(m *match, header []table.Cell, o Options) (unknown []string) {
	units := map[string]int{}
	for at, cell := range header {
		if cell.Text == "" || at == m.at[fDate] || o.ignores(cell.Text) || o.filters(cell.Text) {
			continue
		}
		if subject := ref.subjectOf(m.kind.name, cell.Text); subject != "" {
			m.series = append(m.series, series{binding: binding{name: cell.Text, at: at, heading: cell.Text}, subject: subject, units: binding{at: -1}})
		} else if code := ref.unitsOf(cell.Text); code != "" && m.kind.name == "rates" {
			units[code] = at
		} else if !isRemarks(cell.Text) {
			unknown = append(unknown, cell.Text)
		}
	}
	for i := range m.series {
		if at, ok := units[m.series[i].subject]; ok {
			m.series[i].units = binding{name: header[at].Text, at: at, heading: header[at].Text}
		}
	}
	m.known += len(m.series)
	return unknown
}

// isRemarks reports whether a heading is that of a column for people, which no vendor would give a symbol.
func isRemarks(heading string) bool {
	return slices.Contains(strings.Fields("remark remarks comment comments notes weekday № примечание примечания комментарий деньнедели"), squash(heading))
}

// bindSeries gives all the columns of figures one reader, so that any of them can show the decimal mark.
func (p *plan) bindSeries(ctx context.Context, all []series) {
	if p.series = all; all == nil {
		return
	}
	var places []int
	for _, s := range all {
		places = append(places, s.at)
	}
	numbers := p.sheet.NumbersAcross(ctx, places, false)
	for i := range all {
		if all[i].numbers = numbers; all[i].units.at >= 0 {
			all[i].units.numbers = p.sheet.Numbers(ctx, all[i].units.at, true)
		}
	}
}

// wideRow makes an event of each figure of a row.
func (r *record) wideRow() events.Event {
	day := r.date(fDate)
	if day == 0 {
		return nil
	}
	plain := func(b *binding) events.Number {
		n, percent := r.figure(b)
		if percent {
			r.fail(b.name, string(n)+"% has a percent sign, and a plain number is needed")
		}
		return n
	}
	for i := range r.series {
		switch s := &r.series[i]; {
		case !r.hasFigure(&s.binding):
			r.blanks++
		case r.kind.daily:
			r.prices = append(r.prices, events.Price{Date: day, Symbol: s.subject, Close: plain(&s.binding)})
			r.emit(&r.prices[len(r.prices)-1])
		case s.units.at >= 0 && !r.hasFigure(&s.units): // taken as 1, it could make the rate a hundred times too high
			r.fail(s.units.name, "is empty, and says for how many "+s.subject+" the rate is")
		default:
			r.emit(&events.Rate{Date: day, Currency: s.subject, Rate: plain(&s.binding), Units: plain(&s.units)})
		}
	}
	return nil
}
