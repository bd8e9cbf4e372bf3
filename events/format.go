package events

// FormatOf returns the earliest version of the stored format that can hold an event: its type's, or a
// later one if it uses a field or a word that the type gained since.
func FormatOf(e Event) int {
	format, _ := NewestField(e)
	if proposal, ok := e.(*Proposal); ok {
		for _, proposed := range proposal.Events {
			if format = max(format, FormatOf(proposed)); proposed.Type().Daily() {
				format = max(format, 2) // format 1 proposes no daily event
			}
		}
	}
	return max(format, e.Type().Format())
}

// NewestField returns the latest format that any of an event's filled fields needs, and that field's name.
// It returns zero if the event uses nothing that its type has gained since it began.
func NewestField(e Event) (format int, field string) {
	c := codec{mode: describing}
	e.fields(&c)
	return c.format, c.newestField
}

// since states that a field, if used so, is one that only this format and later ones can read.
func (c *codec) since(format int, field string, used bool) { //nolint:unparam // each field states its own format, though one has added fields so far
	if used && format > c.format {
		c.format, c.newestField = format, field
	}
}
