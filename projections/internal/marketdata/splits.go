package marketdata

import (
	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// Splits reports whether an action only divides the same company into another number of shares, as a split
// and a bonus issue do, and returns how many shares it makes of how many.
func Splits(e *events.Action) (after, before decimal.Decimal, ok bool) {
	if e.Kind != events.Split && e.Kind != events.Bonus {
		return after, before, false
	}
	if after, before = e.Ratio.New.Decimal(), e.Ratio.Old.Decimal(); e.Kind == events.Bonus {
		after = after.Add(before)
	}
	return after, before, true
}
