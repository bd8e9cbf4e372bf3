package intake

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// wordsOf splits a heading into words in lower case: couponRate, COUPON_RATE and "Coupon rate" alike.
func wordsOf(heading string) []string {
	var spaced strings.Builder
	var last rune
	for _, r := range heading {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		last = r
	}
	words := strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for i, word := range words {
		words[i] = squash(word)
	}
	return words
}

// The endings that add nothing to a column's name: its unit, if that is percent, or that it is a code.
const (
	percentEndings = "pct percent percentage perc inpercent pctpa pa annual годовых процентов процентовгодовых впроцентах проц"
	codeEndings    = "code id name firm код"
)

// inPercent reports whether a heading says that its figures are in percent.
func inPercent(heading string) bool {
	return strings.Contains(heading, "%") || slices.ContainsFunc(strings.Fields("pct percent percentage perc процентов процентах проц"),
		func(end string) bool { return strings.HasSuffix(squash(heading), end) })
}

func (c column) ownNames() []string { return append(strings.Fields(c.usual), squash(c.field.String())) }

// plainNames returns the names that can only mean the column: its own, with such an ending.
func (c column) plainNames() (names []string) {
	endings, own := "", c.ownNames()
	switch c.field {
	case fCoupon, fYield, fFreeFloat:
		endings = percentEndings
	case fIssuer, fBuyer, fSeller, fCurrency, fSegment:
		endings = codeEndings
	case fDayCount:
		endings = "convention basis"
	case fPrice, fClose:
		endings = moneyEndings
	case fAmount:
		endings, own = moneyEndings, append(own, strings.Fields(dividendNames)...)
	case fValue:
		if c.foreign {
			endings = moneyEndings
		}
	}
	for end := range strings.FieldsSeq(endings) {
		for _, name := range own {
			names = append(names, name+end)
		}
	}
	return names
}

// resembles reports whether a heading may be meant for the column: it has one of the column's names in it,
// or is that name mistyped or cut short.
func (c column) resembles(heading string) bool {
	const shortest = 4 // letters of a name that another can be said to start with
	parts, whole := wordsOf(heading), squash(heading)
	length := utf8.RuneCountInString(whole)
	if c.field == fIssuer && (whole == "issue" || whole == "issued") || c.field == fYield && strings.HasPrefix(whole, "div") {
		return false
	}
	// The issuer's country is not the issuer, nor is the date of a status that status.
	if c.form == words && slices.ContainsFunc(parts, func(word string) bool {
		return slices.Contains(strings.Fields("date time country address sector industry url website comment note inn bin lei дата время страна адрес отрасль инн бин"), word)
	}) || length > 100 {
		return false
	}
	for _, name := range slices.Concat(c.ownNames(), strings.Fields(c.alike)) {
		letters := utf8.RuneCountInString(name)
		switch {
		case hasRun(parts, name), letters > shortest && len(parts) == 1 && strings.HasPrefix(whole, name):
			return true
		case name != squash(c.field.String()):
		case letters > shortest+1 && levenshtein.ComputeDistance(whole, name) <= letters/10+1 && whole[:min(1, len(whole))] == name[:1],
			length >= shortest && len(parts) == 1 && !strings.Contains(c.field.String(), "_") && strings.HasPrefix(name, whole):
			return true
		}
	}
	return false
}

// hasRun reports whether some neighbouring words together make a name.
func hasRun(words []string, name string) bool {
	for i := range words {
		for j := i + 1; j <= len(words); j++ {
			if strings.Join(words[i:j], "") == name {
				return true
			}
		}
	}
	return false
}

// missingLike returns the optional column that the table lacks and that a heading resembles. Columns whose
// absence can move no figure are left out, and so is the bare date, which every other date would resemble.
func (p *plan) missingLike(heading string) (best column, found bool) {
	harmless := []field{fDate, fName, fISIN, fReason, fMinutes, fLot, fVersion, fValue}
	for _, c := range p.kind.columns {
		if c.required || p.columns[c.field].at >= 0 || slices.Contains(harmless, c.field) || !c.resembles(heading) ||
			c.foreign && c.field != fStatus && c.field != fLots && c.field != fExDate || p.needless(c.field) {
			continue
		}
		if !found || len(c.field.String()) > len(best.field.String()) { // free_float_shares rather than shares
			best, found = c, true
		}
	}
	return best, found
}

// rivalOf returns the column that was read under a vaguer name than an unclaimed heading has for it.
func (p *plan) rivalOf(heading string) (column, bool) {
	name := squash(heading)
	for _, c := range p.kind.columns {
		b := &p.columns[c.field]
		var better []string
		switch {
		case b.at < 0 || b.named:
		case c.field == fClose && b.guessed && sameCurrency(currencyIn(heading), p.reference.market().Definition().Currency):
			better = c.plainNames()
		case c.field == fAmount:
			better = strings.Fields("dividendpershare dps дивиденднаакцию")
		case c.field == fDate && p.kind.daily && squash(b.heading) == "date":
			better = []string{"tradedate", "tradingdate"}
		}
		if slices.Contains(better, name) {
			return c, true
		}
	}
	return column{}, false
}

// needless reports whether the table's other columns leave no use for a missing one.
func (p *plan) needless(f field) bool {
	if f == fRatio && p.kind.has(fUnderlying) {
		return p.columns[fUnderlying].at < 0
	}
	for _, pair := range [][2]field{{fFreeFloat, fFreeFloatShares}, {fFrequency, fCouponDays}, {fClose, fValuation}} {
		if i := slices.Index(pair[:], f); i >= 0 && p.columns[pair[1-i]].at >= 0 {
			return true
		}
	}
	return false
}
