package events

import "time"

// A Method is the way in which a trade was concluded.
type Method string

// The trading methods. The first three are KASE's "open" methods (Art. 2.5).
const (
	Continuous     Method = "continuous"
	OpeningAuction Method = "opening_auction"
	ClosingAuction Method = "closing_auction"
	Block          Method = "block"
	Negotiated     Method = "negotiated"
	Placement      Method = "placement"
	Repo           Method = "repo"
)

var methods = []Method{Continuous, OpeningAuction, ClosingAuction, Block, Negotiated, Placement, Repo}

// A Trade is one deal. It records its market date beside its instant, so that no later change to the
// time-zone database can move it to another day.
type Trade struct {
	Date     Date
	ID       string // unique within the day and symbol; an import derives one if it is empty
	Time     time.Time
	Symbol   string
	Price    Number // in the listing's currency; for a bond, clean and in percent of face
	Quantity Number
	Method   Method
	Buyer    string // a member firm
	Seller   string
}

func (e *Trade) fields(c *codec) {
	c.day(&e.Date)
	c.name("trade_id", &e.ID, optional)
	c.instant(&e.Time, e.Date)
	c.name("symbol", &e.Symbol, required)
	c.number("price", &e.Price, required|positive)
	c.number("quantity", &e.Quantity, required|positive)
	choice(c, "method", &e.Method, required, methods)
	c.name("buyer", &e.Buyer, optional)
	c.name("seller", &e.Seller, optional)
}

// A Side says whether an order is to buy or to sell.
type Side string

// The sides of an order.
const (
	Buy  Side = "buy"
	Sell Side = "sell"
)

// An Order is a bid or an offer. Orders price a bond on a day without trades (KASE Art. 8.9).
type Order struct {
	Date   Date
	ID     string // as a trade's
	Time   time.Time
	Symbol string
	Side   Side
	Price  Number
}

func (e *Order) fields(c *codec) {
	c.day(&e.Date)
	c.name("order_id", &e.ID, optional)
	c.instant(&e.Time, e.Date)
	c.name("symbol", &e.Symbol, required)
	choice(c, "side", &e.Side, required, []Side{Buy, Sell})
	c.number("price", &e.Price, required|positive)
}

// A Price is a stated price: an official close, a valuation, or both.
type Price struct {
	Date     Date
	Symbol   string
	Close    Number
	Turnover Number // in the listing's currency; ignored if the day has the trades themselves
	Yield    Number // percent a year
	// Valuation is a figure that no trade need stand behind. An index may take it, but it is never the
	// security's closing price (KASE Art. 6.4, 9.3).
	Valuation Number
}

func (e *Price) fields(c *codec) {
	c.day(&e.Date)
	c.name("symbol", &e.Symbol, required)
	c.number("close", &e.Close, positive)
	c.number("turnover", &e.Turnover, notNegative)
	c.number("yield", &e.Yield, optional)
	c.number("valuation", &e.Valuation, positive)
	c.since(2, "valuation", e.Valuation != "")
	c.must(e.Close != "" || e.Valuation != "", "close", "is empty, and is needed unless there is a valuation")
}
