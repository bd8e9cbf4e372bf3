package console

import (
	"html/template"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/doors/web/console/wording"
	"github.com/indexledger/indexledger/projections"
)

func functions() template.FuncMap {
	return template.FuncMap{
		"figure": figure, "maybe": maybe, "percent": percent, "count": count, "grouped": grouped, "label": label,
		"signed":    func(d decimal.NullDecimal) string { return signed(query.Maybe(d)) },
		"direction": func(d decimal.NullDecimal) string { return direction(query.Maybe(d)) },
		"longDate":  longDate, "stamp": stamp, "indexPath": indexPath, "summary": projections.Summary, "sentence": sentence, "prose": prose,
		"words": wording.Message, "round": wording.Round, "price": price,
		"points": func(d decimal.Decimal) string { return signed(d.StringFixed(2)) },
	}
}

// grouped sets a plain decimal for reading: thousands apart, and a true minus. It changes no digit.
func grouped(plain string) string {
	digits, negative := strings.CutPrefix(plain, "-")
	end := strings.IndexFunc(digits+".", func(r rune) bool { return r < '0' || r > '9' })
	for at := end - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	if negative {
		return "−" + digits
	}
	return digits
}

var longNumber = regexp.MustCompile(`(^|[ (])\d{5,}`)

// prose rounds and groups the long numbers in a text that has no ids among them, such as a formula's figures.
func prose(text string) string {
	return longNumber.ReplaceAllStringFunc(wording.Round(text), func(match string) string {
		digits := strings.TrimLeft(match, " (")
		return match[:len(match)-len(digits)] + grouped(digits)
	})
}

// direction returns the class of a change: up, down or none.
func direction(plain string) string {
	switch {
	case strings.Trim(plain, "-0.") == "":
		return ""
	case plain[0] == '-':
		return "down"
	}
	return "up"
}

// signed gives a change its sign, so that colour is never the only thing to tell it by (MSE 4.2).
func signed(plain string) string {
	if direction(plain) == "up" {
		return "+" + grouped(plain)
	}
	return grouped(plain)
}

func figure(d decimal.Decimal) string    { return grouped(query.Figure(d)) }
func maybe(d decimal.NullDecimal) string { return grouped(query.Maybe(d)) }
func count(n int64) string               { return grouped(strconv.FormatInt(n, 10)) }

// price rounds a price to two places, or to four if it is below one.
func price(d decimal.NullDecimal) string {
	switch {
	case !d.Valid:
		return ""
	case d.Decimal.Abs().LessThan(decimal.NewFromInt(1)):
		return d.Decimal.StringFixed(4)
	}
	return grouped(d.Decimal.StringFixed(2))
}

// percent shows a fraction as a percentage, to two places.
func percent(fraction decimal.Decimal) string { return grouped(fraction.Shift(2).StringFixed(2)) + "%" }

func longDate(d events.Date) string { return d.Time().Format("2 January 2006") }
func stamp(t time.Time) string      { return t.Format(time.DateTime) }

// sentence starts one of the ledger's messages with a capital.
func sentence(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

var labels = map[string]string{
	"bp": "Basis points", "difference_bp": "Basis points", "largest_points": "Largest, points", "largest_bp": "Largest, bp",
	"largest_on": "On", "change_pct": "Change, %", "by_event": "By event", "as": "Read as", "trade_id": "Trade", "order_id": "Order",
	"return_pct": "Return, %", "annualised_pct": "A year, %", "volatility_pct": "Volatility, %", "drawdown_pct": "Drawdown, %", "turnover_pct": "Turnover, %",
	"last": "Last trade", "vwap": "Weighted mean", "mid": "Mid of the orders", "stated": "Stated close", "current_weight": "Weight now", "counts": "Rows", "restated": "Restated figures", "isin": "ISIN", "id": "ID", "total_return_points": "Total return, points", "net_return_points": "Net return, points",
}

// label returns the heading for a column's or a field's name. A rulebook's own symbols stay as they are.
func label(name string) string {
	if text, ok := labels[name]; ok {
		return text
	}
	if len(name) == 1 || name != strings.ToLower(name) {
		return name
	}
	return sentence(strings.ReplaceAll(name, "_", " "))
}
