package suggest

import "github.com/indexledger/indexledger/events"

// Moved reports whether two actions of one security are the same but for dates so close that one is
// more likely the other, moved.
func Moved(a, b *events.Action) bool {
	const closeDays = 20 // well under the month between the most frequent dividends
	return a.Kind == b.Kind && a.Ratio == b.Ratio && a.Amount == b.Amount && a.NewSymbol == b.NewSymbol && max(a.Date-b.Date, b.Date-a.Date) <= closeDays
}
