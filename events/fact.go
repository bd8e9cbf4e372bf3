package events

// A FactName names something that reviews and alerts ask about a security or its issuer.
type FactName string

// The facts. The first four are yes until a [Fact] says otherwise, and the next nine are no.
const (
	Resident    FactName = "resident"
	FullyPlaced FactName = "fully_placed"
	LocalLaw    FactName = "local_law"
	QuotedClean FactName = "quoted_clean"

	LocalBusiness    FactName = "local_business"
	MarketMaker      FactName = "market_maker"
	Bankrupt         FactName = "bankrupt"
	Merger           FactName = "merger"
	Demerger         FactName = "demerger"
	ControlChange    FactName = "control_change"
	NewSubsidiary    FactName = "new_subsidiary"
	Liquidation      FactName = "liquidation"
	DelistingApplied FactName = "delisting_applied"

	Rating     FactName = "rating"      // on the scale of S&P and Fitch, or of Moody's
	Equity     FactName = "equity"      // a Number
	NetProfit  FactName = "net_profit"  // a Number, one fact a financial year
	IndexRatio FactName = "index_ratio" // a Number that multiplies the face of a bond indexed to CPI
)

var factNames = []FactName{
	Resident, FullyPlaced, LocalLaw, QuotedClean, LocalBusiness, MarketMaker, Bankrupt, Merger, Demerger,
	ControlChange, NewSubsidiary, Liquidation, DelistingApplied, Rating, Equity, NetProfit, IndexRatio,
}

// The values of a fact that is neither a rating nor a number.
const (
	Yes = "yes"
	No  = "no"
)

// A Fact gives a fact's value from a date.
type Fact struct {
	Date   Date
	Symbol string
	Name   FactName
	Value  string
}

func (e *Fact) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	choice(c, "fact", &e.Name, required, factNames)
	switch e.Name {
	case Rating:
		c.name("value", &e.Value, required)
	case Equity, NetProfit:
		c.number("value", (*Number)(&e.Value), required)
	case IndexRatio:
		c.number("value", (*Number)(&e.Value), required|positive)
	default:
		choice(c, "value", &e.Value, required, []string{Yes, No})
	}
}
