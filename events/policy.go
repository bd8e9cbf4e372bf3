package events

// A Policy turns the two-person policy on or off. While it is on, whatever would change the rules or a
// published figure is a [Proposal] until a second person approves it.
type Policy struct {
	TwoPerson bool
	Reason    string
}

func (e *Policy) fields(c *codec) {
	state := "off"
	if e.TwoPerson {
		state = "on"
	}
	choice(c, "two_person", &state, required, []string{"on", "off"})
	if c.mode == decoding {
		e.TwoPerson = state == "on"
	}
	c.text("reason", &e.Reason, optional)
}

// A Preview keeps a fingerprint of what a [Proposal] would have done when it was made, so that an
// approval can tell whether it would still do the same.
type Preview struct {
	Proposal    int64 // its position
	Fingerprint string
}

func (e *Preview) fields(c *codec) {
	c.count("proposal", &e.Proposal, required)
	c.name("fingerprint", &e.Fingerprint, required)
}

// An Acknowledgement records that its actor read an alert about a market day before the day was published.
type Acknowledgement struct {
	Date    Date
	Kind    string // the alert's
	Message string // as the alert read
	Note    string // what was checked, and why the day can be published
}

func (e *Acknowledgement) fields(c *codec) {
	c.date("date", &e.Date, required)
	c.name("kind", &e.Kind, required)
	c.text("message", &e.Message, required)
	c.text("note", &e.Note, required)
}
