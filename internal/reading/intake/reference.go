package intake

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// A reference is the reference data by which rows are read: the ledger's, with what the import itself has
// brought so far. It is safe for concurrent use.
type reference struct {
	zone   *time.Location
	ledger *aggregate.Market
	// These are worked out only if a table needs them.
	market  func() *aggregate.Market
	symbols func() map[string][]string // and ISINs, by their upper case
}

// A referenceRow is an event of the import that other rows are read by.
type referenceRow struct {
	source string
	number int
	event  events.Event
}

func isReference(event events.Event) bool {
	switch e := event.(type) {
	case *events.Market, *events.Security, *events.Lot, *events.Calendar:
		return true
	case *events.Action:
		return e.NewSymbol != ""
	}
	return false
}

func newReference(o Options, rows []referenceRow) *reference {
	ref := &reference{zone: o.Ledger.Zone(), ledger: o.Ledger}
	rows = slices.SortedFunc(slices.Values(rows), func(a, b referenceRow) int { return cmp.Or(cmp.Compare(a.source, b.source), a.number-b.number) })
	offered := make([]events.Event, len(rows))
	for i, row := range rows {
		offered[i] = row.event
		if market, ok := row.event.(*events.Market); ok {
			ref.zone, _ = loadZone(market.Timezone) // it was loaded when the row was read
		}
	}
	ref.market = sync.OnceValue(func() *aggregate.Market {
		const afterAnyLog = math.MaxInt64 / 2
		var records []events.Record
		for i, twin := range o.Ledger.Twins(offered) {
			if twin == 0 {
				records = append(records, events.Record{Position: afterAnyLog + int64(i), Event: offered[i]})
			}
		}
		if len(records) == 0 {
			return o.Ledger
		}
		market, _ := o.Ledger.With(records) // the ledger finds the faults again, and refuses them
		return market
	})
	ref.symbols = sync.OnceValue(func() map[string][]string {
		symbols := map[string][]string{}
		for _, s := range ref.market().Securities() {
			for _, symbol := range []string{s.Symbol(0), s.Symbol(math.MaxInt32), s.Listing(math.MaxInt32).ISIN} {
				if upper := strings.ToUpper(symbol); symbol != "" && !slices.Contains(symbols[upper], symbol) {
					symbols[upper] = append(symbols[upper], symbol)
				}
			}
		}
		return symbols
	})
	return ref
}

// symbolsLike returns the symbol that is text, or else those that are text in another case.
func (ref *reference) symbolsLike(text string) []string {
	found := ref.symbols()[strings.ToUpper(text)]
	if slices.Contains(found, text) {
		return []string{text}
	}
	return found
}

// symbolsIn returns the symbols that the name of a file or a sheet has as whole words. A symbol may have
// punctuation in it, and BRK.B is not also BRK.
func (ref *reference) symbolsIn(name string) (found []string) {
	const longestName = 255
	letters := []rune(name)
	letters = letters[:min(len(letters), longestName)]
	inWord := func(i int) bool {
		return i >= 0 && i < len(letters) && (unicode.IsLetter(letters[i]) || unicode.IsDigit(letters[i]))
	}
	for start := 0; start < len(letters); start++ {
		for end := len(letters); end > start && !inWord(start-1); end-- {
			if symbols := ref.symbolsLike(string(letters[start:end])); !inWord(end) && len(symbols) > 0 {
				found, start = append(found, symbols...), end
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

// stem returns a file's name without its folder and its ending.
func stem(file string) string {
	name := path.Base(strings.ReplaceAll(file, `\`, "/"))
	if strings.EqualFold(path.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return strings.TrimSuffix(name, path.Ext(name))
}

// currencyCode returns a code as the ledger keeps it. RUR and SUR, the rouble's older codes, are RUB, unless
// the ledger already uses that code itself.
func (ref *reference) currencyCode(text string) string {
	code := currencyCode(text)
	if code != "RUR" && code != "SUR" || ref.ledger.Definition().Currency == code {
		return code
	}
	if _, err := ref.ledger.Rate(code, math.MaxInt32); err == nil {
		return code
	}
	if slices.ContainsFunc(ref.ledger.Securities(), func(s *aggregate.Security) bool { return s.Listing(math.MaxInt32).Currency == code }) {
		return code
	}
	return "RUB"
}

// trading reports what the calendar says of a day, or else whether it is a weekday.
func (ref *reference) trading(day events.Date) bool {
	if status := ref.market().Calendar(day); status != "" {
		return status == events.Open
	}
	return day.Weekday() != time.Saturday && day.Weekday() != time.Sunday
}

// A listing is what rows of daily data are checked against.
type listing struct {
	day      events.Date
	security *aggregate.Security // nil if the symbol is not known, which the ledger will refuse
	currency string
	bond     bool
	lot      events.Number
}

// listing looks a symbol up, once for each run of rows of one day.
func (r *record) listing(symbol string, day events.Date) *listing {
	l := r.listings[symbol]
	if l != nil && (l.day == day || l.security == nil) {
		return l
	}
	const mostRemembered = 1 << 16
	if r.listings == nil || len(r.listings) > mostRemembered {
		r.listings = map[string]*listing{}
	}
	l = &listing{day: day}
	r.listings[strings.Clone(symbol)] = l
	market, named := r.reference.market(), &events.Price{Date: day, Symbol: symbol}
	market.Respell(named)
	if s, err := market.SecurityOn(named.Symbol, day); err == nil {
		l.security, l.currency, l.bond, l.lot = s, s.Listing(day).Currency, s.Listing(day).Kind.IsBond(), private.Of(market).Lot(s, day)
	}
	return l
}
