package events

// A Rulebook records the whole text of a rulebook: the criteria of its reviews, its deadlines, triggers,
// articles and readings. With an effective date it replaces the earlier text from that day, for every
// index that follows it.
type Rulebook struct {
	ID        string
	Effective Date
	Resolution
	// Settings are the keys of the rulebook's file, each named with its section: review.months, or
	// criterion.3.needs. A list is a run of settings with the same name.
	Settings []Parameter
}

func (e *Rulebook) fields(c *codec) {
	c.name("id", &e.ID, required)
	c.date("effective", &e.Effective, optional)
	if e.Effective == 0 {
		e.carry(c, optional)
	} else {
		e.carry(c, required)
	}
	list(c, &e.Settings, func(p *Parameter, c *codec) {
		if c.mode != describing {
			c.name("setting", &p.Name, required)
		}
		c.text(p.Name, &p.Value, required)
	})
	c.must(len(e.Settings) > 0, "title", "a rulebook needs one")
}
