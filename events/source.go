package events

import "time"

// The events of this file record what a source of data said, and how its files are read. None bears on a
// figure by itself.

// A RevisionStatus says what became of a trade.
type RevisionStatus string

// The statuses of a revised trade.
const (
	Cancelled RevisionStatus = "cancelled"
	Corrected RevisionStatus = "corrected"
)

// A Revision is an exchange's word that one of its trades was cancelled, or has other values. It may come
// before the trade does. Whichever write brings the second of the two also voids the trade, by a
// [Correction], and records the corrected one in its place.
type Revision struct {
	Date    Date
	Symbol  string
	TradeID string
	Status  RevisionStatus

	// The rest is given only for a corrected trade.
	Version  int64 // from 1; of several corrections, the highest counts
	Time     time.Time
	Price    Number
	Quantity Number
	Method   Method
	Buyer    string
	Seller   string
}

func (e *Revision) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	c.name("trade_id", &e.TradeID, required)
	choice(c, "status", &e.Status, required, []RevisionStatus{Cancelled, Corrected})
	if e.Status != Corrected {
		bare := Revision{Date: e.Date, Symbol: e.Symbol, TradeID: e.TradeID, Status: e.Status}
		if c.mode == decoding { // into an event that may have held another
			*e = bare
		}
		c.must(*e == bare, "status", "a cancelled trade has no new values")
		return
	}
	c.count("version", &e.Version, required)
	c.instant(&e.Time, e.Date)
	c.number("price", &e.Price, required|positive)
	c.number("quantity", &e.Quantity, required|positive)
	choice(c, "method", &e.Method, required, methods)
	c.name("buyer", &e.Buyer, optional)
	c.name("seller", &e.Seller, optional)
}

// Trade returns the trade as corrected, or nil if it was cancelled.
func (e *Revision) Trade() *Trade {
	if e.Status != Corrected {
		return nil
	}
	return &Trade{
		Date: e.Date, ID: e.TradeID, Time: e.Time, Symbol: e.Symbol, Price: e.Price, Quantity: e.Quantity,
		Method: e.Method, Buyer: e.Buyer, Seller: e.Seller,
	}
}

// A Lot says how many units of a security make a lot, from a date. An import multiplies lots by it, and
// records units, so a later lot changes no recorded trade.
type Lot struct {
	Symbol string
	Date   Date
	Size   Number
}

func (e *Lot) fields(c *codec) {
	c.name("symbol", &e.Symbol, required)
	c.date("date", &e.Date, optional)
	c.number("lot", &e.Size, required|positive)
}

// A Layout is a saved way of reading one source's files: the options of an import, and the header by
// which such a file is known.
type Layout struct {
	Name string
	// File is the name of the file that it was saved from, if its options hold only for files so named.
	File     string
	Settings []LayoutSetting
}

// A LayoutSetting is one option of an import, such as where with BOARDID=TQBR, or one column of the header.
type LayoutSetting struct{ Option, Value string }

func (e *Layout) fields(c *codec) {
	c.name("name", &e.Name, required)
	c.text("file", &e.File, optional)
	list(c, &e.Settings, func(s *LayoutSetting, c *codec) {
		c.name("option", &s.Option, required)
		c.text("value", &s.Value, required)
	})
}
