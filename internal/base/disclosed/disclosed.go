// Package disclosed is what the public may know of a market, as plain data. The projections fill it,
// and the site is drawn from it alone. Whatever is added here is published.
package disclosed

import (
	"cmp"
	"time"

	"github.com/shopspring/decimal"
)

// A Disclosure is what is public at one moment.
type Disclosure struct {
	Market Market
	// Warnings say where the vendor's files lack something, or are not what the ledger will use. They
	// are for the operator, and are themselves confidential.
	Warnings []string
}

// A Market is everything that is public. It has no field for a trade, a firm, a holder, an actor or
// a proposal, and only a [Notice] has one for a reason. A date is midnight in UTC, and zero for none.
type Market struct {
	Name    Name
	Indices []Index  // each has at least one published day
	Notices []Notice // the oldest first
}

// A Name is what a market or an index is called.
type Name struct {
	Default      string
	Translations map[string]string // by language
}

// In returns the name in a language, or else the default one.
func (n Name) In(language string) string { return cmp.Or(n.Translations[language], n.Default) }

// An Index is what is public of one index.
type Index struct {
	ID        string
	Name      Name
	Currency  string
	BaseDate  time.Time
	BaseValue decimal.NullDecimal // none for a total, or an index that was taken over while running

	Series []Series // the level's first
	Days   []Day    // as last published, the oldest first
	Issued []Day    // as first published, the oldest first; those from before the ledger took over are left out

	Suspended, Terminated time.Time // since when

	Close    Portfolio   // on the last of the days; it has no members if they are not known
	NextOpen Portfolio   // likewise, or if the index has ended
	ProForma []Portfolio // each announced basket, the earliest first

	Rules         []Version      // the definition, then each amendment
	Announcements []Announcement // the earliest first
	Actions       []Action       // still to come, the earliest first
}

// Latest returns the last published day.
func (x *Index) Latest() Day { return x.Days[len(x.Days)-1] }

// A Measure is one of a day's figures, named as its column.
type Measure string

// The measures.
const (
	Level       Measure = "level"
	TotalReturn Measure = "total_return"
	NetReturn   Measure = "net_return"
	Yield       Measure = "yield"
)

// A Day is a published close.
type Day struct {
	Date                          time.Time
	Level                         decimal.Decimal
	Change, ChangePercent         decimal.NullDecimal
	TotalReturn, NetReturn, Yield decimal.NullDecimal
	Notice                        int // the number of the latest notice that restated the day, or zero
}

// Figure returns one of the day's figures.
func (d Day) Figure(m Measure) decimal.NullDecimal {
	switch m {
	case TotalReturn:
		return d.TotalReturn
	case NetReturn:
		return d.NetReturn
	case Yield:
		return d.Yield
	default:
		return decimal.NewNullDecimal(d.Level)
	}
}

// A Series is how one of an index's measures has done. A yield has only a measure and a ticker.
// Returns and risk are in percent.
type Series struct {
	Measure Measure
	Ticker  string // the exchange's own name for it, if it has one

	Spans, Years []Return
	Volatility   decimal.NullDecimal // a year, over all its days
	Drawdown     decimal.NullDecimal // the deepest fall from a peak to a later trough
	Peak, Trough time.Time
}

// A Return is a series' change over a period.
type Return struct {
	Period     string    // a span such as 3m or ytd, or a year
	From       time.Time // the close that it is measured from
	Percent    decimal.Decimal
	Annualised bool
	Partial    bool // a calendar year that the series covers only in part
}

// A Portfolio is an index's members at a close or an open. The level is the sum of their values over
// the divisor, and over the day's rate too if the index is in a currency of its own.
type Portfolio struct {
	Date     time.Time
	Currency string // of the prices and values: the market's
	Value    decimal.Decimal
	Divisor  decimal.NullDecimal
	Members  []Member // the heaviest first
}

// A Member is one security of a [Portfolio]. Its value is price × quantity × factor, and for a bond,
// whose price is in percent, × face / 100.
type Member struct {
	Symbol, ISIN, Name string
	QuoteCurrency      string // in which it trades

	Price, Face, Accrued decimal.NullDecimal
	Shares, FreeFloat    decimal.NullDecimal
	Quantity, Factor     decimal.Decimal
	Value, Weight        decimal.Decimal
	Dividend             decimal.NullDecimal // a share, that the total return earns that day
}

// A Version is an index's parameters from some date on.
type Version struct {
	Effective  time.Time           // zero for the definition
	Parameters map[string][]string // as market.toml names them
}

// An Announcement is a decision of the committee, without its reason.
type Announcement struct {
	Date             time.Time // from which it holds
	Coming           bool      // whether that day is still to come
	Kind             AnnouncementKind
	Joining, Leaving []string  // the symbols, of a basket
	Successor        string    // of a termination
	Until            time.Time // of a postponement
}

// An AnnouncementKind is one of the constants below, or the kind of a decision, such as suspend.
type AnnouncementKind string

// The announcements that are not recorded as decisions.
const (
	NewBasket  AnnouncementKind = "basket"
	Recapping  AnnouncementKind = "recapping"
	Adjustment AnnouncementKind = "adjustment"
)

// An Action is a corporate action of a member, as the actions table has it.
type Action struct {
	Date               time.Time // the ex-date
	Symbol, ISIN, Name string
	Kind               string
	Ratio              string // such as 2:1
	Amount             decimal.NullDecimal
	Currency           string // of the amount
	NewSymbol          string
}

// A Notice is a notice of restatement. The first of a market is number 1.
type Notice struct {
	Number      int
	Issued      time.Time
	Reason      string
	Corrections []Correction
}

// A Correction is one figure that a notice replaced. If none is corrected, it was withdrawn.
type Correction struct {
	Index                   string
	Date                    time.Time
	Measure                 Measure
	Published, Corrected    decimal.NullDecimal
	Difference, BasisPoints decimal.NullDecimal
}

// A Quote is an index's indicative level during a session.
type Quote struct {
	Index                 string
	Time                  time.Time // in market time
	Level                 decimal.Decimal
	Change, ChangePercent decimal.NullDecimal // from the last published close
}
