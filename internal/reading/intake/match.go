package intake

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/indexledger/indexledger/internal/reading/table"
)

// squash normalises a name to its lower-case letters and digits: "<Trade Date>" is tradedate.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		switch r = unicode.ToLower(r); {
		case r == 'ё':
			return 'е'
		case r == 'ı':
			return 'i'
		case unicode.IsLetter(r), unicode.IsDigit(r), r == '№', r == '#':
			return r
		}
		return -1
	}, name)
}

// The ranks of a column's names, best first. Fallbacks take as many ranks as they have groups.
const (
	rankMapped = iota
	rankOwn
	rankUsual
	rankFallback
	rankPlain = rankFallback + 3 // a name with a unit after it, such as coupon_pct
)

func (c column) names(rank int, mapped map[string]string) []string {
	switch rank {
	case rankMapped:
		if theirs, ok := mapped[c.field.String()]; ok {
			return []string{squash(theirs)}
		}
		return nil
	case rankOwn:
		return []string{squash(c.field.String())}
	case rankUsual:
		return strings.Fields(c.usual)
	case rankPlain:
		return c.plainNames()
	}
	if groups := strings.Split(c.fallback, "|"); rank-rankFallback < len(groups) {
		return strings.Fields(groups[rank-rankFallback])
	}
	return nil
}

// A match is a header read as one kind of table.
type match struct {
	kind           *kind
	at             [fieldCount]int // each field's place in the header, or -1
	rank           [fieldCount]int
	known          int
	score          int
	missing        []field
	doubtful       string            // why it is not clear which of two columns is meant
	fixed          map[string]string // the values of --set
	headedCurrency bool              // whether the fixed currency is from a heading
	series         []series          // of a wide table
}

// atFixed is the place of a column that the header lacks and --set gives.
const atFixed = table.MaxColumns

func squashAll(header []table.Cell) []string {
	names := make([]string, len(header))
	for i, cell := range header {
		names[i] = squash(cell.Text)
	}
	return names
}

// match gives each of the kind's columns the best of the squashed names.
func (k *kind) match(names []string, o Options) *match {
	m := &match{kind: k, fixed: o.Set}
	for f := range m.at {
		m.at[f] = -1
	}
	// Our own columns choose first, apart from what the user has mapped.
	for _, foreign := range []bool{false, true} {
		for rank := rankMapped; rank <= rankPlain; rank++ {
			for _, c := range k.columns {
				if m.at[c.field] < 0 && (c.foreign == foreign || rank == rankMapped) {
					m.claim(c, rank, names, c.names(rank, o.Map))
				}
			}
		}
	}
	for _, c := range k.columns {
		m.fix(c.field)
	}
	for _, c := range k.columns {
		if m.needs(c) && m.at[c.field] < 0 {
			m.missing = append(m.missing, c.field)
		}
	}
	if k.name == "shares" && m.at[fShares] < 0 && m.at[fFreeFloat] < 0 && m.at[fFreeFloatShares] < 0 {
		m.missing = append(m.missing, fShares)
	}
	return m
}

// fix gives a column that the header lacks the value of --set, if it has one. A list of securities that
// were all one would be no list.
func (m *match) fix(f field) {
	if m.at[f] < 0 && m.fixed[f.String()] != "" && (f != fSymbol || m.kind.name != "securities") {
		m.at[f], m.rank[f] = atFixed, rankMapped
	}
}

func (m *match) claim(c column, rank int, names, wanted []string) {
	for i, name := range names {
		if !slices.Contains(wanted, name) || m.uses(i) {
			continue
		}
		if first := m.at[c.field]; first >= 0 && c.foreign && c.field == fValue {
			return // one is enough for a check
		} else if first >= 0 {
			m.doubtful = fmt.Sprintf("columns %d (%s) and %d (%s) could both be %s; rename one", first+1, names[first], i+1, name, c.field)
			if name != names[first] {
				m.doubtful += fmt.Sprintf(", or say which with %s or %s", flag("map", c.field.String()+"="+names[first]), flag("map", c.field.String()+"="+name))
			}
			return
		}
		m.at[c.field], m.rank[c.field] = i, rank
		if c.foreign && !m.standsIn(c.field) {
			continue
		}
		m.known++
		if m.score++; rank < rankFallback {
			m.score++
		}
	}
}

// standsIn reports whether a column takes the place of a required one that the header lacks.
func (m *match) standsIn(f field) bool {
	return slices.ContainsFunc(m.kind.columns, func(c column) bool { return m.at[c.field] < 0 && slices.Contains(c.waivedBy, f) })
}

// needs reports whether a table with this header must have the column, and fill it in every row.
func (m *match) needs(c column) bool {
	return c.required && !slices.ContainsFunc(c.waivedBy, func(f field) bool { return m.at[f] >= 0 })
}

func (m *match) uses(column int) bool { return slices.Contains(m.at[:], column) }

// whole reports whether the header has every column that the kind needs. A date column may hold the
// time as well.
func (m *match) whole() bool {
	return len(m.missing) == 0 || len(m.missing) == 1 && m.missing[0] == fTime && m.at[fDate] >= 0
}

// convincing reports whether columns alone show the table to be of this kind. A table that lacks one
// of its own columns must not pass for a simpler kind.
func (m *match) convincing(all []*match, names []string) bool {
	if len(m.missing) > 0 {
		return false
	}
	guessed := func(f field) bool { return m.rank[f] >= rankFallback }
	elsewhere := func(fields ...field) bool {
		return slices.ContainsFunc(all, func(other *match) bool {
			return slices.ContainsFunc(fields, func(f field) bool { return other.at[f] >= 0 && !m.uses(other.at[f]) })
		})
	}
	bars := hasRange(names)
	switch m.kind.name {
	case "securities":
		// A date and a symbol start nearly every table.
		described := slices.ContainsFunc([]field{fName, fISIN, fIssuer, fKind, fSegment, fStatus, fUnderlying}, func(f field) bool { return m.at[f] >= 0 && !guessed(f) })
		return (described || m.at[fDate] < 0) &&
			!elsewhere(fTime, fClose, fValuation, fPrice, fQuantity, fShares, fFreeFloat, fHolder, fAmount, fExDate, fIndex, fFace, fMaturity, fFact, fLevel)
	case "indices":
		return m.at[fPreset] >= 0
	case "shares":
		return !guessed(fShares) && !elsewhere(fHolder, fTime)
	case "trades":
		return !bars || !guessed(fQuantity) || m.at[fTradeID] >= 0
	case "prices":
		return bars && !elsewhere(fTradeID, fOrderID, fSide) || !guessed(fClose) || !elsewhere(fTime, fTradeID, fOrderID, fSide)
	case "calendar":
		return !elsewhere(fSymbol)
	case "baskets":
		return !elsewhere(fTradeID, fOrderID)
	case "published":
		return !guessed(fIndex)
	}
	return true
}

// hasRange reports whether a table gives highs and lows. Each row is then a whole day, and its price the close.
func hasRange(names []string) bool {
	has := func(spellings string) bool {
		return slices.ContainsFunc(strings.Fields(spellings), func(name string) bool { return slices.Contains(names, name) })
	}
	return has("high макс максимум") && has("low мин минимум")
}

// rater returns the function that scores a row as the header of a table of any of these kinds.
func rater(candidates []*kind, o Options) table.Rater {
	return func(cells []table.Cell) (known int, whole bool) {
		names := o.names(cells)
		for _, k := range candidates {
			m := k.match(names, o)
			known, whole = max(known, m.known), whole || m.whole() && (len(candidates) == 1 || m.known > 1)
		}
		return known, whole
	}
}

// choose returns the one of the candidates that a header is, or says why there is none.
func choose(candidates []*kind, header *table.Row, o Options) (best *match, problem string) {
	names := o.names(header.Cells)
	all := make([]*match, len(candidates))
	for i, k := range candidates {
		all[i] = k.match(names, o)
	}
	slices.SortStableFunc(all, func(a, b *match) int { return b.score - a.score })
	fitting := slices.DeleteFunc(slices.Clone(all), func(m *match) bool { return !m.convincing(all, names) })
	switch best = all[0]; {
	case len(all) == 1 && !best.whole():
		return best, fmt.Sprintf("a table of %s needs %s, and the columns are %s; %s",
			best.kind.name, list(best.missing), quoteAll(header.Filled()), best.remedy(header, o))
	case len(all) == 1:
		return best, best.doubtful
	case len(fitting) == 0:
		return best, unknownKind(all, header, o)
	case len(fitting) > 1 && fitting[0].score == fitting[1].score:
		return best, fmt.Sprintf("the columns fit both %s and %s; start the name with the kind, or say which with --as %[1]s or --as %[2]s", fitting[0].kind.name, fitting[1].kind.name)
	}
	return fitting[0], fitting[0].doubtful
}

func list(fields []field) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.String()
	}
	return strings.Join(names, " and ")
}

// quoteAll lists users' texts in a message of bounded length.
func quoteAll(texts []string) string {
	const most = 30
	var quoted []string
	for _, text := range texts[:min(len(texts), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", text))
	}
	if len(texts) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(texts)-most))
	}
	return strings.Join(quoted, ", ")
}
