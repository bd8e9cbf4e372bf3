package intake

// Choices returns the words that a column of an input table takes, or nil if it takes any.
func Choices(table, columnName string) []string {
	for _, k := range tables() {
		for _, c := range k.columns {
			if k.name == table && c.field.String() == columnName {
				return c.choices
			}
		}
	}
	return nil
}
