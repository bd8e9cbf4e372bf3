package intake

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// cell returns a column's cell, and whether it is filled.
func (r *record) cell(b *binding) (table.Cell, bool) {
	cell := r.row.Cell(b.at)
	if cell.Text == "" && b.required {
		r.fail(b.name, "is empty, and is needed")
	}
	return cell, cell.Text != ""
}

// text reads free text, such as a reason.
func (r *record) text(f field) string {
	b := &r.columns[f]
	cell, _ := r.cell(b)
	return r.words(b, cell)
}

func (r *record) words(b *binding, cell table.Cell) string {
	text, err := cell.Words()
	if err != nil {
		r.fail(b.name, err.Error())
	}
	return text
}

// name reads a symbol or an id, which a spreadsheet may have taken for a number or a date.
func (r *record) name(f field) string {
	b := &r.columns[f]
	if cell := r.row.Cell(b.at); cell.Kind == table.Text && isPlainName(cell.Text) {
		return cell.Text
	}
	cell, _ := r.cell(b)
	switch text := r.words(b, cell); {
	case cell.Kind == table.Moment || cell.Kind == table.Clock:
		r.fail(b.name, "the spreadsheet has made a date or time ("+text+") of this; format the column as text and enter it again")
	case table.IsShortened(text):
		r.fail(b.name, fmt.Sprintf("%.40q has lost digits: a spreadsheet shortened it; export the column again as text", text))
	default:
		return text
	}
	return ""
}

// id reads a trade's or an order's id. A spreadsheet may have formatted it as a number, and 102 235 or
// 102235.0 must not be taken for another trade than 102235.
func (r *record) id(f field) string {
	if cell := r.row.Cell(r.columns[f].at); isPlainName(cell.Text) {
		return cell.Text
	}
	id := r.name(f)
	if !strings.ContainsAny(id, " ,.") {
		return id
	}
	if m := formattedID().FindStringSubmatch(id); m != nil {
		return strings.NewReplacer(" ", "", ",", "").Replace(m[1])
	}
	return id
}

var formattedID = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:[ ,]\d{3})+)(?:[.,]00?)?$`)
})

// isPlainName reports whether text is only ASCII letters and digits, which need none of the slower checks.
func isPlainName(text string) bool {
	for i := range len(text) {
		if b := text[i]; b-'0' > 9 && (b|0x20)-'a' > 'z'-'a' {
			return false
		}
	}
	return text != ""
}

// choice reads one of a column's words, in any case or usual translation.
func (r *record) choice(f field) string {
	b := &r.columns[f]
	if cell := r.row.Cell(b.at); slices.Contains(b.choices, cell.Text) {
		return cell.Text
	}
	text := r.text(f)
	if text == "" {
		return ""
	}
	choice := chosen(b.choices, text)
	if choice == "" {
		r.fail(b.name, fmt.Sprintf("%.40q is not one of %s", text, strings.Join(b.choices, ", ")))
	}
	return choice
}

// chosen returns the one of the choices that text means, or nothing.
func chosen(choices []string, text string) string {
	plain := squash(text)
	for _, choice := range choices {
		if plain == squash(choice) || slices.Contains(strings.Fields(synonyms(choice)), plain) {
			return choice
		}
	}
	return ""
}

// synonyms returns the other squashed names of an enumerated word.
func synonyms(choice string) string {
	switch choice {
	case "buy":
		return "b bid покупка купля"
	case "sell":
		return "s ask offer продажа"
	case "ordinary":
		return "common обыкновенная обыкновенные простая простые"
	case "preferred":
		return "preference привилегированная привилегированные"
	case "continuous":
		return "непрерывный непрерывныйаукцион непрерывныйвстречныйаукцион"
	case "opening_auction":
		return "аукционоткрытия"
	case "closing_auction":
		return "аукционзакрытия"
	case "negotiated":
		return "переговорная переговорный адресная рпс"
	case "placement":
		return "размещение"
	case "repo":
		return "репо"
	case "split":
		return "сплит дробление"
	case "bonus":
		return "stockdividend bonusissue"
	case "merger":
		return "слияние присоединение"
	case "dividend":
		return "dividends cashdividend дивиденд дивиденды"
	case "closed":
		return "holiday выходной праздник закрыто"
	case "open":
		return "рабочий открыто"
	case "ACT/365":
		return "actual365 act365f"
	case "ACT/360":
		return "actual360"
	case "ACT/ACT":
		return "actualactual actacticma"
	}
	return ""
}

// snake writes a name as ours are: "Base Date" is base_date.
func snake(text string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(text, "-", " "))), "_")
}

// currencyCode returns a code in upper case. GBp is pence, and must not become pounds.
func currencyCode(text string) string {
	if text == "GBp" {
		return "GBX"
	}
	return strings.ToUpper(text)
}

func (r *record) currency(f field) string {
	text := r.text(f)
	if text != "GBP" && text != "GBp" && strings.EqualFold(text, "GBP") {
		r.fail(f.String(), fmt.Sprintf("%q could be pounds or pence; write GBP for pounds, or GBX for pence", text))
	}
	return r.reference.currencyCode(text)
}

func (r *record) date(f field) events.Date { return r.dateOf(&r.columns[f]) }

func (r *record) dateOf(b *binding) events.Date {
	stamp, ok := r.stamp(b)
	switch {
	case !ok:
	case stamp.Date == 0:
		r.fail(b.name, fmt.Sprintf("%.40q is a time of day, and a date is needed", r.row.Cell(b.at).Text))
	case stamp.Zoned && stamp.Seconds != 0:
		r.fail(b.name, fmt.Sprintf("%.40q is a moment, whose date depends on the time zone; write the date alone", r.row.Cell(b.at).Text))
	}
	return stamp.Date
}

// stamp reads a date, a time or both, and reports whether there is one.
func (r *record) stamp(b *binding) (table.Stamp, bool) {
	cell, filled := r.cell(b)
	if !filled {
		return table.Stamp{}, false
	}
	stamp, err := b.dates.Read(cell)
	if err != nil {
		r.fail(b.name, err.Error())
	}
	return stamp, err == nil
}

// figure reads a number as it is shown, and reports whether a percent sign follows it.
func (r *record) figure(b *binding) (events.Number, bool) {
	cell, filled := r.cell(b)
	if !filled {
		return "", false
	}
	n, percent, err := b.numbers.Read(cell)
	if err != nil {
		r.fail(b.name, err.Error())
	} else if b.scale != 0 {
		n = events.NumberOf(n.Decimal().Shift(b.scale))
	}
	return n, percent
}

func (r *record) number(f field) events.Number {
	b := &r.columns[f]
	n, percent := r.figure(b)
	if percent {
		r.fail(b.name, string(n)+"% has a percent sign, and a plain number is needed")
	}
	return n
}

// percent reads a column that is in percent, with the sign or without.
func (r *record) percent(f field) events.Number {
	n, _ := r.figure(&r.columns[f])
	return n
}

// fraction reads 0.35 or 35%.
func (r *record) fraction(f field) events.Number {
	b := &r.columns[f]
	n, percent := r.figure(b)
	switch {
	case n == "" || n == "0":
	case percent || b.percent:
		return hundredth(n)
	case inPercent(b.heading) && !b.named:
		r.fail(b.name, fmt.Sprintf("%s under the heading %.40q could be a fraction or a percent; write %[1]s%% in the cell, or if it is a fraction, say %[3]s",
			n, b.heading, flag("map", b.name+"="+b.heading)))
	}
	return n
}

func hundredth(n events.Number) events.Number { return events.NumberOf(n.Decimal().Shift(-2)) }

func (r *record) whole(f field) int64 {
	n := r.number(f)
	value, err := strconv.ParseInt(string(n), 10, 64)
	if n != "" && (err != nil || value <= 0) {
		r.fail(f.String(), string(n)+" is not a whole number above zero")
	}
	return value
}

// yesNo reads a truth value as [events.Yes] or [events.No]. It returns other text as it is, for the event to refuse.
func (r *record) yesNo(f field) string {
	text := r.text(f)
	switch yes, ok := yesOrNo(text); {
	case yes, text == "1":
		return events.Yes
	case ok, text == "0":
		return events.No
	}
	return text
}

// yesOrNo reads the words for a truth value, and reports whether text is one.
func yesOrNo(text string) (yes, ok bool) {
	switch strings.ToLower(text) {
	case "yes", "y", "true", "да", "истина", "иә", "тийм", "bəli":
		return true, true
	case "no", "n", "false", "нет", "ложь", "жоқ", "үгүй", "xeyr":
		return false, true
	}
	return false, false
}
