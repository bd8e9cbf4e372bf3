package engine

import (
	"cmp"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// takePrices replaces each held price by that of the first source that has one today. If none has,
// the held price stays as it is, and is not converted anew (KASE Art. 2.6).
func (r *Run) takePrices(s *marketdata.Session) {
	r.newlyPriced = false
	for _, number := range r.followed {
		h := &r.holdings[number]
		found, listing, currency := r.findPrice(h, s)
		if listing == nil {
			continue
		}
		r.newlyPriced = r.newlyPriced || !h.Priced()
		h.Price, h.Frozen = HeldPrice{Date: r.day, SourcePrice: found}, decimal.Decimal{}
		if listing != h.Security {
			h.Price.Abroad = listing.Symbol(r.day)
		}
		value, rate, err := r.Convert(found, listing, currency)
		h.Price.Value, h.Price.Rate, h.Price.Fault = value, rate, faultOf(err)
	}
}

// findPrice returns a nil listing if there is no price today.
func (r *Run) findPrice(h *Holding, s *marketdata.Session) (found marketdata.SourcePrice, listing *aggregate.Security, currency string) {
	if h.Exit != 0 {
		e := changeAt(r.opening.Changes, h.Exit).Event.(*events.Action)
		return marketdata.SourcePrice{Source: RemovedSource, Price: e.Amount.Decimal(), Position: h.Exit}, h.Security, e.Currency
	}
	for _, source := range r.rules.Price {
		if source != aggregate.Foreign {
			if found, ok := s.Of(h.Security).Find(r.rules.Methods, source); ok {
				return found, h.Security, ""
			}
			continue
		}
		for _, listing := range marketdata.BySymbol(r.ListingsAbroad(h), r.day) {
			if found, ok := s.Of(listing).WithoutValuation().Find(r.rules.Methods, aggregate.Stated, aggregate.Last); ok {
				found.Source = aggregate.Foreign
				return found, listing, ""
			}
		}
	}
	return marketdata.SourcePrice{}, nil, ""
}

// Convert turns a listing's price into the market's currency a share. Currency is the listing's if empty.
func (r *Run) Convert(found marketdata.SourcePrice, s *aggregate.Security, currency string) (decimal.Decimal, aggregate.Rate, error) {
	price, listing := found.Price, s.Listing(r.day)
	if listing.Kind.IsBond() { // its price is in percent, and its face is what is converted
		return price, aggregate.Rate{Value: num.One}, nil
	}
	rate, err := r.data.Market().Rate(cmp.Or(currency, listing.Currency), r.day)
	if err != nil {
		return decimal.Zero, rate, fmt.Errorf("for the price of %s (event %d), %w", s.Symbol(r.day), found.Position, err)
	}
	if rate.Date != 0 || !rate.Value.Equal(num.One) {
		price = price.Mul(rate.Value)
	}
	if listing.Ratio != "1" {
		price = num.Div(price, listing.Ratio.Decimal()) // AIX 6.6
	}
	return price, rate, nil
}
