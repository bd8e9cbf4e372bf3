package intake

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A heading may say in what unit its cells are: Close ($), Shares (mln), Time (UTC). The unit is then
// applied or checked, or the column is refused.

// moneyEndings are the currencies that a heading may name in letters.
const moneyEndings = "usd eur gbp cny rub kzt mnt azn руб рублей врублях тенге тг втенге"

// currencyIn returns the code of the currency that a heading names, or nothing.
func currencyIn(heading string) string {
	if at := strings.IndexAny(heading, "$€₽₸₮₼"); at >= 0 {
		if before := strings.TrimSuffix(heading[:at], "US"); heading[at] == '$' && before != strings.TrimRightFunc(before, unicode.IsUpper) {
			return "" // another country's dollar, such as C$
		}
		return codeOfCurrency(string([]rune(heading[at:])[0]))
	}
	parts := wordsOf(heading)
	for ending := range strings.FieldsSeq(moneyEndings) {
		start, ends := strings.CutSuffix(squash(heading), ending)
		if ends && start != "" && (parts[len(parts)-1] == ending || slices.Contains(strings.Fields("price close value amount dividend coupon"), start)) {
			return codeOfCurrency(ending)
		}
	}
	return ""
}

// codeOfCurrency reads a currency's sign, name or code.
func codeOfCurrency(written string) string {
	switch strings.TrimSuffix(strings.ToLower(written), ".") {
	case "руб", "рубль", "рубли", "рублей", "врублях", "р", "₽":
		return "RUB"
	case "тенге", "теңге", "втенге", "тг", "₸":
		return "KZT"
	case "₮", "төгрөг", "тугрик":
		return "MNT"
	case "₼", "манат", "manat":
		return "AZN"
	case "$":
		return "USD"
	case "€", "евро":
		return "EUR"
	}
	return currencyCode(written)
}

func sameCurrency(written, code string) bool {
	isRouble := func(code string) bool { return code == "RUB" || code == "RUR" || code == "SUR" }
	written = codeOfCurrency(written)
	return written == code || isRouble(written) && isRouble(code)
}

// actionCurrency leaves out a heading's currency where it says nothing: without an amount, or if it is the security's own.
func (r *record) actionCurrency(e *events.Action) string {
	code := r.currency(fCurrency)
	if r.headedCurrency && (e.Amount == "" || sameCurrency(code, r.listing(e.Symbol, e.Date).currency)) {
		return ""
	}
	return code
}

// takeCurrencyFromHeading gives a table without a column of currencies the one that its price or amount is headed with.
func (id *identity) takeCurrencyFromHeading(header *table.Row) {
	if !id.kind.has(fCurrency) || id.at[fCurrency] >= 0 {
		return
	}
	for _, f := range []field{fPrice, fClose, fValuation, fAmount} {
		if code := currencyIn(header.Cell(id.at[f]).Text); code != "" {
			id.fixed = with(id.fixed, fCurrency.String(), code)
			id.fix(fCurrency)
			id.headedCurrency = true
			return
		}
	}
}

// scaleIn returns the power of ten in which a heading says that its figures are.
func scaleIn(heading string) int32 {
	if strings.Contains(heading, "'000") || strings.Contains(heading, "(000") {
		return 3
	}
	for _, word := range wordsOf(heading) {
		switch word {
		case "thousand", "thousands", "ths", "тыс", "тысяч":
			return 3
		case "mln", "mn", "million", "millions", "млн":
			return 6
		case "bln", "bn", "billion", "billions", "млрд":
			return 9
		}
	}
	return 0
}

var universalTime = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:^|[^a-z])(?:utc|gmt)(?: ?([+-]\d\d?)(?::?00)?)?(?:$|[^a-z0-9:+-])`)
})

// offsetIn returns the seconds east of UTC in which a heading says that its times are.
func offsetIn(heading string) (offset int32, stated bool) {
	m := universalTime().FindStringSubmatch(heading)
	if m == nil {
		return 0, false
	}
	hours, _ := strconv.ParseInt(m[1], 10, 8) // none is UTC itself
	return int32(hours) * 60 * 60, true
}

// checkUnits refuses a column whose heading has a unit that its field cannot be in.
func (p *plan) checkUnits() (faults []commands.Fault) {
	for _, c := range p.kind.columns {
		b, cause := &p.columns[c.field], ""
		switch {
		case b.at < 0 || b.named:
		case inPercent(b.heading) && slices.Contains([]field{fAmount, fShares, fFreeFloatShares, fQuantity, fFace, fRate}, c.field):
			cause = fmt.Sprintf("is in percent, and so is not the %s; set it aside with %s", c.field, flag("ignore", b.heading))
		case c.field == fCoupon && currencyIn(b.heading) != "":
			cause = "is in money, and the coupon is a rate; give it in percent a year"
		}
		if cause != "" {
			faults = append(faults, commands.Fault{Source: p.source, Row: p.sheet.Header.Number, Column: b.heading, Cause: cause})
		}
	}
	return faults
}
