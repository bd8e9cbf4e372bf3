package commands

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// noteAssumedFrequency names the import's coupon bonds whose terms have never said how often they pay.
// The default suits most, and silently gives the others a wrong accrual and yield.
func (p *plan) noteAssumedFrequency(market *aggregate.Market) {
	silent := map[*events.Bond]bool{}
	for _, f := range p.facts {
		if row, ok := f.event.(*events.Bond); ok && row.Frequency == 0 && row.CouponDays == 0 {
			silent[row] = true
		}
	}
	if len(silent) == 0 {
		return
	}
	var symbols []string
	settled := map[*aggregate.Security]bool{}
	for _, c := range market.Changes() {
		row, ok := c.Event.(*events.Bond)
		switch {
		case !ok || settled[c.Security]:
		case row.Frequency != 0 || row.CouponDays != 0:
			settled[c.Security] = true
		case silent[row] && !slices.Contains([]events.Coupon{"", "0", events.Floating}, row.Coupon):
			settled[c.Security], symbols = true, append(symbols, row.Symbol)
		}
	}
	const most = 5
	if more := len(symbols) - most; more > 0 {
		symbols = append(symbols[:most], fmt.Sprintf("and %d more", more))
	}
	if len(symbols) > 0 {
		p.note("Assumed two coupons a year for %s. For any other schedule, give frequency or coupon_days in the bonds table.", strings.Join(symbols, ", "))
	}
}
