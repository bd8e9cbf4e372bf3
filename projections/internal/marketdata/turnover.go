package marketdata

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// Turnover returns a listing's turnover on a session's day, in the market's currency.
func (v *Snapshot) Turnover(s *Session, listing *aggregate.Security) (decimal.Decimal, error) {
	return v.InMarketMoney(s.Of(listing).Turnover(), listing, s.Date)
}

// InMarketMoney converts an amount from a listing's currency, at the rate of a day.
func (v *Snapshot) InMarketMoney(amount decimal.Decimal, listing *aggregate.Security, day events.Date) (decimal.Decimal, error) {
	if amount.IsZero() {
		return amount, nil
	}
	rate, err := v.market.Rate(listing.Listing(day).Currency, day)
	if err != nil {
		return decimal.Zero, fmt.Errorf("for the turnover of %s, %w", listing.Symbol(day), err)
	}
	return amount.Mul(rate.Value), nil
}
