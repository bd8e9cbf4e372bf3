package marketdata

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Close is a security's closing price on one day, in its own currency.
type Close struct {
	Date     events.Date
	Symbol   string
	Price    decimal.NullDecimal
	Currency string
	Source   string // stated, closing_auction, last or none
	Position int64  // of the trade or row behind it
}

// Closes returns each security's closing price on a day; the zero day is the latest. That is the
// stated one, else that of the closing auction, else that of the last trade. Unlike an index's held
// price it is never carried from an earlier day (KASE Art. 9.3).
func (v *Snapshot) Closes(ctx context.Context, day events.Date) ([]Close, error) {
	day, err := v.dataDay(day)
	if err != nil {
		return nil, err
	}
	s, err := v.Session(ctx, day, "")
	if err != nil {
		return nil, err
	}
	var closes []Close
	for _, security := range private.Of(v.market).SecuritiesOn(day) {
		listing := security.Listing(day)
		c := Close{Date: day, Symbol: security.Symbol(day), Currency: listing.Currency, Source: "none"}
		if found, ok := s.Of(security).closing(); ok {
			c.Price, c.Source, c.Position = num.Some(display.Money(found.Price)), string(found.Source), found.Position
		} else if !security.Exists(day) || listing.Status == events.Delisted {
			continue
		}
		closes = append(closes, c)
	}
	return closes, nil
}

func (q *Quote) closing() (SourcePrice, bool) {
	return q.WithoutValuation().Find(OpenMethods, aggregate.Stated, aggregate.ClosingAuction, aggregate.Last)
}

// dataDay checks a day of the market as shownDay checks one of an index.
func (v *Snapshot) dataDay(day events.Date) (events.Date, error) {
	switch day = cmp.Or(day, v.lastDay); {
	case v.lastDay == 0:
		return 0, question.NotFound("the ledger has no trades or prices yet")
	case day > v.lastDay:
		return 0, question.NotFound("there is no data for %s: the latest day with any is %s", day, v.lastDay)
	case !v.Trading(day):
		return 0, v.notTrading(day)
	}
	return day, nil
}

// BySymbol returns securities in the order of their symbols on a day.
func BySymbol(securities []*aggregate.Security, day events.Date) []*aggregate.Security {
	if len(securities) < 2 {
		return securities
	}
	return slices.SortedFunc(slices.Values(securities), func(a, b *aggregate.Security) int {
		return cmp.Compare(a.Symbol(day), b.Symbol(day))
	})
}
