package projections

import (
	"context"
	"iter"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Close is a security's closing price on one day, in its own currency.
type Close marketdata.Close

// Closes returns each security's closing price on a day; the zero day is the latest. That is the
// stated one, else that of the closing auction, else that of the last trade. Unlike an index's held
// price it is never carried from an earlier day (KASE Art. 9.3).
func (v *View) Closes(ctx context.Context, day events.Date) ([]Close, error) {
	result, err := v.inner.Closes(ctx, day)
	return each(result, func(x marketdata.Close) Close { return Close(x) }), publicError(err)
}

// IndexCloses is like [View.Closes], but by an index's price sources, methods and exclusions: MSE's close
// is the day's weighted mean. A foreign listing's price is that of one share, in the listing's currency.
func (v *View) IndexCloses(ctx context.Context, index string, day events.Date) ([]Close, error) {
	result, err := v.inner.IndexCloses(ctx, index, day)
	return each(result, func(x marketdata.Close) Close { return Close(x) }), publicError(err)
}

// A Trade is a trade as a committee looks at it.
type Trade marketdata.Trade

// A TradeQuery says which of a day's trades are wanted.
type TradeQuery marketdata.TradeQuery

// Trades returns a day's trades, in their order.
func (v *View) Trades(ctx context.Context, q TradeQuery) (iter.Seq[Trade], error) {
	trades, err := v.inner.Trades(ctx, marketdata.TradeQuery(q))
	if err != nil {
		return nil, err
	}
	return func(yield func(Trade) bool) { trades(func(t marketdata.Trade) bool { return yield(Trade(t)) }) }, nil
}

// Targets returns, for each of the wanted, every trade or order that stands and that has its id. Its date
// and symbol narrow the search if they are given.
func (v *View) Targets(ctx context.Context, wanted ...events.Target) ([][]events.Target, error) {
	return v.inner.Targets(ctx, wanted...)
}
