package projections

import (
	"cmp"
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// A Log gives the batches behind some headers. A [*store.Log] is one.
type Log interface {
	Body(ctx context.Context, h store.Header) (string, error)
	// Digest returns nil if the batch has none.
	Digest(ctx context.Context, h store.Header) ([]byte, error)
}

// A View is the ledger as it was known at one position of its log. It is safe for concurrent use.
type View struct {
	withPrivateView
	inner *history.View
}

// A privateView has the methods of a View that only this module calls.
type privateView struct{ *View }

type withPrivateView = private.Methods[privateView]

// For serves [private.Of].
func (privateView) For(v *View) privateView { return privateView{v} }

// Empty returns the view of a log without events, from which [View.Extend] builds any other.
// If horizon is not zero, daily data after that date is left out, as it is from a pack.
func Empty(horizon events.Date) *View { return &View{inner: history.Empty(horizon)} }

// Extend returns the view after more batches, which must follow this one's. From then on, log must
// give both this view's batches and the new ones. What the new batches cannot have changed is not
// calculated again, which makes following a live market cheap.
func (v *View) Extend(ctx context.Context, log Log, more []store.Header) (*View, error) {
	return viewOf(v.inner.Extend(ctx, log, more))
}

// At returns the view as it was known at an earlier position. The ledger learns each write whole, so
// a position inside one stands for its end.
func (v *View) At(ctx context.Context, position int64) (*View, error) {
	if position == v.Position() {
		return v, nil
	}
	return viewOf(v.inner.At(ctx, position))
}

func viewOf(inner *history.View, err error) (*View, error) {
	if err != nil {
		return nil, err
	}
	return &View{inner: inner}, nil
}

// Position returns the position of the last event that the view knows.
func (v *View) Position() int64 { return v.inner.Position() }

// Market returns what the view knows apart from daily data. That includes every value that was ever
// published, so on an old ledger [View.ReferenceData] is much quicker. If the log can no longer be read it
// returns that instead; [View.CompleteMarket] reports the error.
func (v *View) Market() *aggregate.Market {
	market, _ := v.CompleteMarket(context.Background())
	return cmp.Or(market, v.ReferenceData())
}

// CompleteMarket is [View.Market] with a context and an error.
func (v *View) CompleteMarket(ctx context.Context) (*aggregate.Market, error) {
	return v.inner.CompleteMarket(ctx)
}

// ReferenceData is [View.Market] without the values that the ledger has published. Those grow by the day,
// and leaving them unread keeps an old ledger as quick as a new one.
func (v *View) ReferenceData() *aggregate.Market { return v.inner.Market() }

// Index returns the index of [View.Market] with that id, or an [ErrNotFound] that suggests the nearest.
func (v *View) Index(id string) (*aggregate.Index, error) {
	if _, err := private.Of(v).ReferenceIndex(id); err != nil {
		return nil, err
	}
	market, err := v.CompleteMarket(context.Background())
	if err != nil {
		return nil, err
	}
	return market.Index(id)
}

// ReferenceIndex is [View.Index] for [View.ReferenceData]. Its publications are only the imported ones.
func (v privateView) ReferenceIndex(id string) (*aggregate.Index, error) { return v.inner.Index(id) }

// Trading reports whether the market trades on a day. The calendar has the last word. Where it is silent,
// weekdays trade, and so does a weekend day with a home trade or stated price.
func (v *View) Trading(day events.Date) bool { return v.inner.Trading(day) }

// LastDay returns the latest trading day that has daily data, or zero.
func (v *View) LastDay() events.Date { return v.inner.LastDay() }

// HasData reports whether a day has any trade, order or stated price that stands.
func (v *View) HasData(day events.Date) bool { return v.inner.HasData(day) }

// TradingDay returns the nth trading day after the day, or before it if n is negative.
func (v *View) TradingDay(day events.Date, n int) events.Date { return v.inner.TradingDay(day, n) }

// each converts a list of an internal package's results to this package's types.
//
// Those types are declared here, and not as aliases, because a released type must stay in its package:
// the tools that check compatibility, and any program that prints a type's name, would see it move.
func each[From, To any](list []From, convert func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
