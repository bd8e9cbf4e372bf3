package events

// A Market is the one market that a ledger keeps.
type Market struct {
	Name     string
	Currency string
	Timezone string // a name from the IANA database, such as Asia/Almaty
	Edition  int    // of the calculation, at which the ledger began; 1 if not given. See [Upgrade].
}

func (e *Market) fields(c *codec) {
	c.text("name", &e.Name, required)
	c.currency(&e.Currency, required)
	c.name("timezone", &e.Timezone, required)
	c.edition(&e.Edition, optional)
	c.since(2, "edition", e.Edition != 0)
}

// An Index defines an index or, if it has an effective date, amends its rules from that day's open.
//
// As recorded, a definition and an amendment that names a preset carry every resolved parameter, so
// the log never depends on what a later version's preset says. Other amendments carry what they change.
type Index struct {
	ID        string
	Effective Date
	Preset    string
	Resolution
	Parameters []Parameter
}

// A Parameter is one setting of an index, as market.toml names it. A list is a run of parameters
// with the same name, and an empty value unsets the parameter.
type Parameter struct{ Name, Value string }

func (e *Index) fields(c *codec) {
	c.name("id", &e.ID, required)
	c.date("effective", &e.Effective, optional)
	c.name("preset", &e.Preset, optional)
	if e.Effective == 0 {
		e.carry(c, optional)
	} else {
		e.carry(c, required)
	}
	list(c, &e.Parameters, func(p *Parameter, c *codec) {
		if c.mode != describing {
			c.name("parameter", &p.Name, required)
		}
		c.text(p.Name, &p.Value, optional)
	})
}

// A Rate is the price, in the market's currency, of some units of another currency.
type Rate struct {
	Date     Date
	Currency string
	Rate     Number
	Units    Number // 1 if not given
}

func (e *Rate) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.currency(&e.Currency, required)
	c.number("rate", &e.Rate, required|positive)
	c.number("units", &e.Units, positive)
}

// A DayStatus says whether the market trades on a day.
type DayStatus string

// The statuses of a day.
const (
	Open   DayStatus = "open"
	Closed DayStatus = "closed"
)

// A Calendar entry marks a holiday, or a weekend day on which the market works.
type Calendar struct {
	Date   Date
	Status DayStatus
}

func (e *Calendar) fields(c *codec) {
	c.date("date", &e.Date, required)
	choice(c, "status", &e.Status, required, []DayStatus{Open, Closed})
}
