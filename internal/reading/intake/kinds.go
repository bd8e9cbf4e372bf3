package intake

import (
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/events"
)

// A field is one of our columns, in whichever table.
type field uint8

const (
	fDate field = iota
	fTime
	fSymbol
	fName
	fISIN
	fIssuer
	fKind
	fSegment
	fCurrency
	fStatus
	fUnderlying
	fRatio
	fShares
	fFreeFloat
	fFreeFloatShares
	fHolder
	fTradeID
	fOrderID
	fPrice
	fQuantity
	fMethod
	fBuyer
	fSeller
	fSide
	fClose
	fValuation
	fTurnover
	fYield
	fType
	fAmount
	fNewSymbol
	fRate
	fUnits
	fIndex
	fFactor
	fMultiplier
	fReferenceDate
	fReason
	fMinutes
	fFace
	fMaturity
	fCoupon
	fFrequency
	fIssueDate
	fDayCount
	fRecordDate
	fIndexedTo
	fIndexRate
	fFirstCoupon
	fEndOfMonth
	fCouponDays
	fFact
	fValue
	fLevel
	fTotalReturn
	fNetReturn
	fDivisor
	fTimezone
	fLanguage
	fID
	fEffective
	fPreset
	fLot
	fLots
	fVersion
	fCancelled
	fExDate
	fieldCount
)

var fieldNames = [fieldCount]string{
	fDate: "date", fTime: "time", fSymbol: "symbol", fName: "name", fISIN: "isin", fIssuer: "issuer",
	fKind: "kind", fSegment: "segment", fCurrency: "currency", fStatus: "status", fUnderlying: "underlying",
	fRatio: "ratio", fShares: "shares", fFreeFloat: "free_float", fFreeFloatShares: "free_float_shares",
	fHolder: "holder", fTradeID: "trade_id", fOrderID: "order_id", fPrice: "price", fQuantity: "quantity",
	fMethod: "method", fBuyer: "buyer", fSeller: "seller", fSide: "side", fClose: "close",
	fTurnover: "turnover", fYield: "yield", fType: "type", fAmount: "amount", fNewSymbol: "new_symbol",
	fRate: "rate", fUnits: "units", fIndex: "index", fFactor: "factor", fReferenceDate: "reference_date",
	fReason: "reason", fMinutes: "minutes", fFace: "face", fMaturity: "maturity", fCoupon: "coupon",
	fFrequency: "frequency", fIssueDate: "issue_date", fDayCount: "day_count", fRecordDate: "record_date",
	fIndexedTo: "indexed_to", fIndexRate: "index_rate", fFact: "fact", fValue: "value", fLevel: "level",
	fTotalReturn: "total_return", fNetReturn: "net_return", fDivisor: "divisor", fTimezone: "timezone", fLanguage: "language",
	fLot: "lot", fLots: "lots", fVersion: "version", fCancelled: "cancelled", fExDate: "ex_date",
	fID: "id", fEffective: "effective", fPreset: "preset", fMultiplier: "multiplier",
	fValuation: "valuation", fFirstCoupon: "first_coupon", fEndOfMonth: "end_of_month", fCouponDays: "coupon_days",
}

func (f field) String() string { return fieldNames[f] }

// A form is what a column's cells hold.
type form uint8

const (
	words form = iota
	dates
	figures
	counts // figures that are seldom fractions
)

// A column is a field's place in one table. Its other names are in lower case, without spaces or
// punctuation, and divided by spaces.
type column struct {
	field    field
	form     form
	required bool
	waivedBy []field  // columns with which a required one may be left out
	usual    string   // names that mean this column
	fallback string   // names that mean it only if the file has nothing better
	choices  []string // the words that it may hold
	alike    string   // words that make another name look like this column's
	// foreign marks a column of other people's files, by which ours are checked or worked out. It is not in the
	// template, and does not help to tell one table from another.
	foreign bool
}

func (c column) needed() column { c.required = true; return c }

func (c column) theirs() column { c.foreign = true; return c }

func (c column) or(fallback string) column { c.fallback += " " + fallback; return c }

// A kind is one of the tables.
type kind struct {
	name    string
	aliases string // other starts of a file's or a sheet's name
	columns []column
	build   func(*record) events.Event
	daily   bool // its events are checked by the sink, and their memory is used again
}

func (k *kind) has(f field) bool {
	return slices.ContainsFunc(k.columns, func(c column) bool { return c.field == f })
}

// Kinds returns the names of the tables.
func Kinds() []string {
	var names []string
	for _, k := range kinds() {
		names = append(names, k.name)
	}
	return names
}

func kindNamed(name string) *kind {
	if i := slices.Index(Kinds(), strings.ToLower(name)); i >= 0 {
		return kinds()[i]
	}
	return nil
}

// kindOfName returns the kind with which a file's or a sheet's name starts.
func kindOfName(name string) *kind {
	name = strings.ToLower(strings.TrimSpace(path.Base(strings.ReplaceAll(name, `\`, "/"))))
	for _, k := range kinds() {
		for start := range strings.FieldsSeq(k.name + " " + k.aliases) {
			// market_data.csv and indices-2024.csv are about something else.
			exact := k.name == "market" || k.name == "indices"
			if rest, ok := strings.CutPrefix(name, start); ok && (!exact || rest == "" || rest[0] == '.') {
				return k
			}
		}
	}
	return nil
}

// sharedKind reports whether some table has both columns.
func sharedKind(a, b string) bool {
	fieldOf := func(name string) field { return field(slices.Index(fieldNames[:], name)) }
	return slices.ContainsFunc(kinds(), func(k *kind) bool { return k.has(fieldOf(a)) && k.has(fieldOf(b)) })
}

var kinds = sync.OnceValue(tables)
