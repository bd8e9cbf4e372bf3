package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// takePrices replaces each held price by that of the first source that has one today. If none has,
// the held price stays as it is, and is not converted anew (KASE Art. 2.6).
func (r *run) takePrices(s *session) {
	r.newlyPriced = false
	for _, number := range r.followed {
		h := &r.holdings[number]
		found, listing, currency := r.findPrice(h, s)
		if listing == nil {
			continue
		}
		r.newlyPriced = r.newlyPriced || !h.priced()
		h.price, h.frozen = heldPrice{date: r.day, finding: found, listing: listing}, decimal.Decimal{}
		h.price.value, h.price.rate, h.price.fault = r.convert(found, listing, currency)
	}
}

// findPrice returns a nil listing if there is no price today.
func (r *run) findPrice(h *holding, s *session) (found finding, listing *aggregate.Security, currency string) {
	if h.exit != nil {
		e := h.exit.Event.(*events.Action)
		return finding{removedSource, e.Amount.Decimal(), h.exit.Position}, h.security, e.Currency
	}
	for _, source := range r.rules.Price {
		if source != aggregate.Foreign {
			if found, ok := s.of(h.security).find(r.rules.Methods, source); ok {
				return found, h.security, ""
			}
			continue
		}
		for _, listing := range bySymbol(r.listingsAbroad(h), r.day) {
			if found, ok := s.of(listing).find(r.rules.Methods, aggregate.Stated, aggregate.Last); ok {
				found.source = aggregate.Foreign
				return found, listing, ""
			}
		}
	}
	return finding{}, nil, ""
}

func bySymbol(securities []*aggregate.Security, day events.Date) []*aggregate.Security {
	if len(securities) < 2 {
		return securities
	}
	return slices.SortedFunc(slices.Values(securities), func(a, b *aggregate.Security) int {
		return cmp.Compare(a.Symbol(day), b.Symbol(day))
	})
}

// convert turns a listing's price into the market's currency a share. Currency is the listing's if empty.
func (r *run) convert(found finding, s *aggregate.Security, currency string) (decimal.Decimal, aggregate.Rate, error) {
	price, listing := found.price, s.Listing(r.day)
	if listing.Kind.IsBond() { // its price is in percent, and its face is what is converted
		return price, aggregate.Rate{Value: num.One}, nil
	}
	rate, err := r.view.market.Rate(cmp.Or(currency, listing.Currency), r.day)
	if err != nil {
		return decimal.Zero, rate, fmt.Errorf("for the price of %s (event %d), %w", s.Symbol(r.day), found.position, err)
	}
	if rate.Date != 0 || !rate.Value.Equal(num.One) {
		price = price.Mul(rate.Value)
	}
	if listing.Ratio != "1" {
		price = num.Div(price, listing.Ratio.Decimal()) // AIX 6.6
	}
	return price, rate, nil
}

// turnover returns a listing's turnover on a session's day, in the market's currency.
func (v *View) turnover(s *session, listing *aggregate.Security) (decimal.Decimal, error) {
	return v.inMarketMoney(s.of(listing).turnover(), listing, s.date)
}

func (v *View) inMarketMoney(amount decimal.Decimal, listing *aggregate.Security, day events.Date) (decimal.Decimal, error) {
	if amount.IsZero() {
		return amount, nil
	}
	rate, err := v.market.Rate(listing.Listing(day).Currency, day)
	if err != nil {
		return decimal.Zero, fmt.Errorf("for the turnover of %s, %w", listing.Symbol(day), err)
	}
	return amount.Mul(rate.Value), nil
}
