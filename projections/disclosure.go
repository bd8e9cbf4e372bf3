package projections

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/projections/internal/disclosure"
)

// Disclose returns the published days and announced changes, and the members behind each index's last
// published close. It leaves out every trade, firm, holder, actor and proposal, any correction that is
// not yet published, and any decision that has neither taken effect nor been announced by today.
func (v privateView) Disclose(ctx context.Context, today events.Date) (disclosed.Disclosure, error) {
	result, err := disclosure.Of(ctx, v.inner, today)
	return result, publicError(err)
}

// Quotes returns the indicative levels of a disclosure's indices, if they have traded today and today
// is not yet published. The disclosure may be of an earlier view.
func (v privateView) Quotes(ctx context.Context, d disclosed.Disclosure, today events.Date) ([]disclosed.Quote, error) {
	result, err := disclosure.Quotes(ctx, v.inner, d.Market, today)
	return result, publicError(err)
}
