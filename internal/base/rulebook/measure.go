package rulebook

// A Measure is something that a review finds out about a security.
type Measure uint8

// The measures.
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
	DaysSinceFirstTrade

	TradedDays     // as a part of the window's trading days
	MeanTurnover   // a month, on all listings
	QuantityTraded // as a part of the shares
	ValueTraded    // as a part of all shares' value traded
	TradeCount

	MonthlyTurnover
	MonthlyForeignTurnover
	MonthlyTradedDays
	MonthlyFirms
)

var measureWords = [...]string{
	Kind: "kind", Segment: "segment", Status: "status", Rating: "rating", InMarketMoney: "in_market_currency", YieldCalculable: "has_yield",

	FreeFloat: "free_float", Capitalisation: "capitalisation", FloatValue: "free_float_value", IssuerCapitalisation: "issuer_capitalisation",
	Equity: "equity", LesserProfit: "net_profit_of_two_years", DaysSinceFirstTrade: "days_since_first_trade",

	TradedDays: "traded_days", MeanTurnover: "mean_turnover", QuantityTraded: "shares_traded", ValueTraded: "part_of_market", TradeCount: "trades",

	MonthlyTurnover: "monthly_turnover", MonthlyForeignTurnover: "monthly_foreign_turnover", MonthlyTradedDays: "monthly_traded_days",
	MonthlyFirms: "monthly_firms",
}

// String returns the measure's word in a rulebook's file. A [Fact] has none, as it goes by its own name.
func (m Measure) String() string { return measureWords[m] }

// IsFigure reports whether the measure is a number, and not a word.
func (m Measure) IsFigure() bool { return m >= FreeFloat }

// IsFraction reports whether the measure is a part of a whole, and so is shown in percent.
func (m Measure) IsFraction() bool {
	return m == FreeFloat || m == TradedDays || m == QuantityTraded || m == ValueTraded || m == MonthlyTradedDays
}

// OverWindow reports whether the measure is one figure for the review's whole window.
func (m Measure) OverWindow() bool { return m >= TradedDays && !m.Monthly() }

// Monthly reports whether the measure is a figure for each month.
func (m Measure) Monthly() bool { return m >= MonthlyTurnover }
