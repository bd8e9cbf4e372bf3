package rulebook

import "github.com/indexledger/indexledger/events"

// A Review says who may be a member, and who of those is chosen.
type Review struct {
	Months    int // the window: that many complete calendar months
	Criteria  []Criterion
	Selection Selection
	Article   string // of the selection
}

// A Selection chooses among the eligible.
type Selection uint8

// The selections.
const (
	AllEligible Selection = iota
	// RankedByCapitalisation orders by the better (or worse) of two places, by size and by turnover.
	RankedByCapitalisation
	// RankedByFloatValue does the same, with free float × price as size.
	RankedByFloatValue
	// MostTradedOfIssuer takes one share an issuer and, beyond the maximum, the largest by free float × price.
	MostTradedOfIssuer
)

// A Criterion is met if all the tests of any one of its ways pass.
type Criterion struct {
	Name    string
	Article string
	For     Audience
	Ways    [][]Test
}

// An Audience is those to whom a criterion applies.
type Audience uint8

// The audiences.
const (
	Everyone Audience = iota
	Entrants
	Members
)

// A Test compares one measure of a security with what the rulebook asks.
type Test struct {
	Measure Measure
	AtLeast events.Number   // for a figure
	Above   events.Number   // for a figure, instead
	OneOf   []string        // for a word
	Fact    events.FactName // for the measure Fact
	Months  int             // for a monthly figure: in how many months of the window it must pass
	Preset  string          // for IssuerCapitalisation: whose rules value the shares
}

// A Measure is something that a review finds out about a security.
type Measure uint8

// The measures that are words, those that are figures, and those that are a figure for each month.
const (
	Kind Measure = iota
	Segment
	Status
	Fact
	Rating          // passes at OneOf[0] or better, and without a rating
	InMarketMoney   // yes if neither in another currency nor indexed to one
	YieldCalculable // no for a floater without a stated yield

	FreeFloat
	Capitalisation
	FloatValue
	IssuerCapitalisation
	Equity
	LesserProfit // of the last two financial years
	TradedDays   // as a part of the window's trading days
	MeanTurnover // a month, on all listings
	DaysSinceFirstTrade
	QuantityTraded // as a part of the shares
	ValueTraded    // as a part of all shares' value traded
	TradeCount

	MonthlyTurnover
	MonthlyForeignTurnover
	MonthlyTradedDays
	MonthlyFirms
)

func need(name, article string, tests ...Test) Criterion {
	return Criterion{Name: name, Article: article, Ways: [][]Test{tests}}
}

func (c Criterion) or(tests ...Test) Criterion {
	c.Ways = append(c.Ways, tests)
	return c
}

func (c Criterion) of(audience Audience) Criterion {
	c.For = audience
	return c
}

func is(m Measure, words ...string) Test      { return Test{Measure: m, OneOf: words} }
func atLeast(m Measure, n events.Number) Test { return Test{Measure: m, AtLeast: n} }
func positive(m Measure) Test                 { return Test{Measure: m, Above: "0"} }

func monthly(m Measure, n events.Number, months int) Test {
	return Test{Measure: m, AtLeast: n, Months: months}
}

func fact(name events.FactName, value string) Test {
	return Test{Measure: Fact, Fact: name, OneOf: []string{value}}
}
