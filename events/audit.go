package events

// A Publication records the closing values of an index as they were given to the public.
type Publication struct {
	Date        Date
	Index       string
	Level       Number // empty when a day that was published is withdrawn
	TotalReturn Number
	NetReturn   Number
	Yield       Number
	Basis       int64  // the log position that they came from; zero if published before the ledger took over
	Engine      string // the version that calculated them
	Reason      string // of a restatement
}

func (e *Publication) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("index", &e.Index, required)
	c.number("level", &e.Level, notNegative)
	c.number("total_return", &e.TotalReturn, notNegative)
	c.number("net_return", &e.NetReturn, notNegative)
	c.number("yield", &e.Yield, optional)
	c.count("basis", &e.Basis, optional)
	c.name("engine", &e.Engine, optional)
	c.text("reason", &e.Reason, optional)
	c.must(e.Level != "" || e.Reason != "", "level", "is empty, and is needed")
}

// A Correction voids a mistaken event. The log keeps both, and answers as known before the correction
// still use the mistake.
type Correction struct {
	Voids int64 // the event's position
	// Date and Of repeat the voided event's day and type, so that a reader knows what the correction
	// bears on without fetching that event.
	Date   Date
	Of     Type
	Reason string
	// Minutes and Decided are those of the meeting, if the committee decided the correction.
	Minutes string
	Decided Date
}

func (e *Correction) fields(c *codec) {
	c.count("voids", &e.Voids, required)
	c.date("date", &e.Date, optional)
	c.name("of", (*string)(&e.Of), required)
	c.text("reason", &e.Reason, required)
	c.text("minutes", &e.Minutes, optional)
	c.date("decided", &e.Decided, optional)
	c.since(2, "minutes", e.Minutes != "" || e.Decided != 0)
}
