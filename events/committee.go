package events

import "strings"

// A Resolution is the committee's authority for a decision. KASE Art. 16.2 has the minutes record
// the reason for each use of its powers.
type Resolution struct {
	Reason  string
	Minutes string
	Decided Date // when the committee decided; zero in history that was imported
}

func (r *Resolution) carry(c *codec, need rule) {
	c.text("reason", &r.Reason, need)
	c.text("minutes", &r.Minutes, need)
	c.date("decided", &r.Decided, optional)
}

// SameMembers is the one symbol of a [Basket] that keeps the members and recalculates their factors.
const SameMembers = "*"

// A Basket is a rebalance: the whole membership of an index from a date's open.
type Basket struct {
	Date      Date
	Index     string
	Reference Date // whose closing prices are weighed; the previous trading day if not given
	Resolution
	Members []Member
}

// A Member is one security of a [Basket].
type Member struct {
	Symbol string
	Factor Number // on all members or none; pins the announced factor until the next rebalance
	// Multiplier is the committee's weight for this member, 1 if not given. Its value is multiplied by it
	// before capping, and its factor after, until the next basket that names members. A pinned factor includes it.
	Multiplier Number
}

// weight carries a member's factor and multiplier. A basket's line has two fields a member, so the
// two share one: 0.25, x0.5 or 0.25x0.5.
func (m *Member) weight(c *codec) {
	c.since(2, "multiplier", m.Multiplier != "")
	if c.mode == describing {
		c.number("factor", &m.Factor, positive)
		c.number("multiplier", &m.Multiplier, positive)
		return
	}
	text, multiplied := string(m.Factor), m.Multiplier != ""
	if multiplied {
		text += "x" + string(m.Multiplier)
	}
	if c.raw("factor", &text, optional); c.mode == decoding {
		var factor, multiplier string
		factor, multiplier, multiplied = strings.Cut(text, "x")
		m.Factor, m.Multiplier = Number(factor), Number(multiplier)
	}
	if m.Factor != "" {
		c.checkNumber("factor", m.Factor, positive)
	}
	if multiplied {
		c.checkNumber("multiplier", m.Multiplier, positive)
	}
}

func (e *Basket) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("index", &e.Index, required)
	c.date("reference_date", &e.Reference, optional)
	e.carry(c, optional)
	list(c, &e.Members, func(m *Member, c *codec) {
		c.name("symbol", &m.Symbol, required)
		m.weight(c)
	})
	c.must(len(e.Members) > 0, "symbol", "a basket needs members")
	for _, m := range e.Members {
		c.must((m.Factor == "") == (e.Members[0].Factor == ""), "factor", "give a factor on every row of a basket, or on none")
		c.must(m.Symbol != SameMembers || len(e.Members) == 1 && m.Factor == "", "symbol", "* must be the only row of its basket, and has no factor")
		c.must(m.Symbol != SameMembers || m.Multiplier == "", "multiplier", "* keeps the multipliers; to change one, name the members")
	}
}

// A Target is the trade or the order that a decision is about. It names the trade and not its event,
// so the decision follows the trade through corrections.
type Target struct {
	Date    Date
	Symbol  string
	TradeID string
	OrderID string
}

// An Exclusion leaves a trade or an order out of the calculation (KASE Art. 16.1).
type Exclusion struct {
	Target
	Index string // confines the decision to one index
	Resolution
}

func (e *Exclusion) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	c.name("trade_id", &e.TradeID, optional)
	c.name("order_id", &e.OrderID, optional)
	c.name("index", &e.Index, optional)
	e.carry(c, required)
	c.must((e.TradeID == "") != (e.OrderID == ""), "trade_id", "give either a trade_id or an order_id")
}

// A Reinstatement lets an excluded trade or order count again.
type Reinstatement Exclusion

func (e *Reinstatement) fields(c *codec) { (*Exclusion)(e).fields(c) }

// An Adjustment is an extraordinary change of a divisor at a date's open (KASE Art. 16.1).
type Adjustment struct {
	Date    Date
	Index   string
	Divisor Number // replaces the divisor, or
	Factor  Number // multiplies it
	Resolution
}

func (e *Adjustment) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("index", &e.Index, required)
	c.number("divisor", &e.Divisor, positive)
	c.number("factor", &e.Factor, positive)
	e.carry(c, required)
	c.must((e.Divisor == "") != (e.Factor == ""), "divisor", "give either a divisor or a factor")
}

// A DecisionKind is a kind of [Decision].
type DecisionKind string

// The decisions that change no figure.
const (
	NoChange          DecisionKind = "no-change"
	Postpone          DecisionKind = "postpone"
	Announce          DecisionKind = "announce"
	Consultation      DecisionKind = "consultation"
	MethodologyReview DecisionKind = "methodology-review"

	// These hold from the open of their date (KASE Art. 15).
	Suspend   DecisionKind = "suspend"
	Resume    DecisionKind = "resume"
	Terminate DecisionKind = "terminate"
)

// A Decision records something that the committee did about an index without changing its figures.
type Decision struct {
	Date  Date
	Index string
	Kind  DecisionKind
	Resolution
	Successor string // the index that follows a terminated one
	Until     Date   // to when a review is postponed
}

func (e *Decision) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("index", &e.Index, required)
	choice(c, "kind", &e.Kind, required, []DecisionKind{
		NoChange, Postpone, Announce, Consultation, MethodologyReview, Suspend, Resume, Terminate,
	})
	e.carry(c, required)
	c.name("successor", &e.Successor, optional)
	c.date("until", &e.Until, optional)
	c.must(e.Successor == "" || e.Kind == Terminate && e.Successor != e.Index, "successor", "only a terminated index has one, and it is another index")
	c.must(e.Until == 0 || e.Kind == Postpone && e.Until > e.Date, "until", "only a postponement has one, and it is after the date")
}
