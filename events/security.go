package events

import "github.com/shopspring/decimal"

// A SecurityKind is a class of security.
type SecurityKind string

// The kinds of security.
const (
	Ordinary       SecurityKind = "ordinary"
	Preferred      SecurityKind = "preferred"
	Fund           SecurityKind = "fund"
	GovernmentBond SecurityKind = "government_bond"
	CorporateBond  SecurityKind = "corporate_bond"
)

// IsBond reports whether securities of this kind are priced in percent of their face.
func (k SecurityKind) IsBond() bool { return k == GovernmentBond || k == CorporateBond }

// A Status is a security's standing on the exchange's list.
type Status string

// The statuses of a security.
const (
	Listed    Status = "listed"
	Suspended Status = "suspended"
	Delisted  Status = "delisted"
)

// A Security lists a security or, with a later date, changes those of its fields that are filled.
type Security struct {
	Symbol     string
	Date       Date
	Name       string
	ISIN       string
	Issuer     string
	Kind       SecurityKind
	Segment    string
	Currency   string // GBX is pence: a hundredth of GBP
	Status     Status
	Underlying string // makes this a foreign listing of that share
	Ratio      Number // shares to one unit of a foreign listing
}

func (e *Security) fields(c *codec) {
	c.name("symbol", &e.Symbol, required)
	c.date("date", &e.Date, optional)
	c.text("name", &e.Name, optional)
	c.name("isin", &e.ISIN, optional)
	c.text("issuer", &e.Issuer, optional)
	choice(c, "kind", &e.Kind, optional, []SecurityKind{Ordinary, Preferred, Fund, GovernmentBond, CorporateBond})
	c.name("segment", &e.Segment, optional)
	c.currency(&e.Currency, optional)
	choice(c, "status", &e.Status, optional, []Status{Listed, Suspended, Delisted})
	c.name("underlying", &e.Underlying, optional)
	c.number("ratio", &e.Ratio, positive)
	c.must(e.Symbol != SameMembers, "symbol", "* is kept for baskets")
}

// Shares states how many shares or bonds are outstanding from a date, how many of them float freely,
// or both. The figures are those after any corporate action of the same date.
type Shares struct {
	Date            Date
	Symbol          string
	Shares          Number
	FreeFloat       Number // a fraction, from 0 to 1
	FreeFloatShares Number
}

func (e *Shares) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	c.number("shares", &e.Shares, positive)
	c.number("free_float", &e.FreeFloat, notNegative)
	c.number("free_float_shares", &e.FreeFloatShares, notNegative)
	c.must(e.Shares != "" || e.FreeFloat != "" || e.FreeFloatShares != "", "shares", "the row gives neither shares nor a free float")
	c.must(e.FreeFloat == "" || e.FreeFloatShares == "", "free_float", "give free_float or free_float_shares, not both")
	if e.FreeFloat.Decimal().GreaterThan(decimal.NewFromInt(1)) {
		c.fail("free_float", string(e.FreeFloat)+" is more than all the shares; write a fraction such as 0.35, or 35%")
	}
	if e.Shares != "" && e.FreeFloatShares.Decimal().GreaterThan(e.Shares.Decimal()) {
		c.fail("free_float_shares", string(e.FreeFloatShares)+" is more than the "+string(e.Shares)+" shares outstanding")
	}
}

// A HolderKind is a class of shareholder. Each rulebook's free float leaves out other classes.
type HolderKind string

// The kinds of holder.
const (
	StateHolder      HolderKind = "state"
	CompanyHolder    HolderKind = "company"
	PensionHolder    HolderKind = "pension"
	EmployeeHolder   HolderKind = "employee"
	InsiderHolder    HolderKind = "insider"
	RelatedHolder    HolderKind = "related"
	IndividualHolder HolderKind = "individual"
	FundHolder       HolderKind = "fund"
)

var holderKinds = []HolderKind{
	StateHolder, CompanyHolder, PensionHolder, EmployeeHolder, InsiderHolder, RelatedHolder, IndividualHolder, FundHolder,
}

// A Register is the whole list of a share's notable holders on a date.
type Register struct {
	Date    Date
	Symbol  string
	Holders []Holder
}

// A Holder is one entry of a [Register].
type Holder struct {
	Name   string
	Kind   HolderKind
	Shares Number
}

func (e *Register) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("symbol", &e.Symbol, required)
	list(c, &e.Holders, func(h *Holder, c *codec) {
		c.text("holder", &h.Name, required)
		choice(c, "kind", &h.Kind, required, holderKinds)
		c.number("shares", &h.Shares, required|notNegative)
	})
}
