package projections

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/projections/internal/disclosure"
)

// A Disclosure is what the public may know of a market, with warnings for its operator.
type Disclosure disclosure.Disclosure

// Disclose returns the published days and announced changes, and the members behind each index's last
// published close. It leaves out every trade, firm, holder, actor and proposal, any correction that is
// not yet published, and any decision that has neither taken effect nor been announced by today.
func (v *View) Disclose(ctx context.Context, today events.Date) (Disclosure, error) {
	result, err := disclosure.Of(ctx, v.inner, today)
	return Disclosure(result), publicError(err)
}

// Quotes returns the indicative levels of a disclosure's indices, if they have traded today and today
// is not yet published. The disclosure may be of an earlier view.
func (v *View) Quotes(ctx context.Context, d Disclosure, today events.Date) ([]disclosed.Quote, error) {
	result, err := disclosure.Quotes(ctx, v.inner, d.Market, today)
	return result, publicError(err)
}
