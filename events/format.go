package events

// FormatOf returns the earliest version of the stored format that can hold an event: its type's, or a later
// one if it uses a field or a word that the type gained since. It then names that field.
func FormatOf(e Event) (format int, field string) {
	c := codec{mode: describing, format: e.Type().Format()}
	e.fields(&c)
	if proposal, ok := e.(*Proposal); ok {
		for _, proposed := range proposal.Events {
			format, _ := FormatOf(proposed)
			c.format = max(c.format, format)
			if proposed.Type().Daily() {
				c.format = max(c.format, 2) // format 1 proposes no daily event
			}
		}
	}
	return c.format, c.newestField
}

// since states that a field, if used so, is one that only this format and later ones can read.
func (c *codec) since(format int, field string, used bool) { //nolint:unparam // each field states its own format, though one has added fields so far
	if used && format > c.format {
		c.format, c.newestField = format, field
	}
}
