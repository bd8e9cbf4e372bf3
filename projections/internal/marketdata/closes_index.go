package marketdata

import (
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
)

// IndexCloses is like [Snapshot.Closes], but by an index's price sources, methods and exclusions: MSE's
// close is the day's weighted mean. A foreign listing's price is that of one share, in the listing's currency.
func (v *Snapshot) IndexCloses(ctx context.Context, index string, day events.Date) ([]Close, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if day, err = v.dataDay(day); err != nil {
		return nil, err
	}
	s, err := v.Session(ctx, day, x.ID)
	if err != nil {
		return nil, err
	}
	var closes []Close
	for _, security := range BySymbol(v.Market().Securities(), day) {
		if c := closeBy(x.Rules(day), s, security); security.Home() && (c.Price.Valid || listed(security, day)) {
			closes = append(closes, c)
		}
	}
	return closes, nil
}

func listed(s *aggregate.Security, day events.Date) bool {
	return s.Exists(day) && s.Listing(day).Status != events.Delisted
}

func closeBy(rules *aggregate.Rules, s *Session, security *aggregate.Security) Close {
	c := Close{Date: s.Date, Symbol: security.Symbol(s.Date), Currency: security.Listing(s.Date).Currency, Source: "none"}
	for _, source := range rules.Price {
		venues, sources := []*aggregate.Security{security}, []aggregate.Source{source}
		if source == aggregate.Foreign {
			venues, sources = BySymbol(security.Abroad(), s.Date), []aggregate.Source{aggregate.Stated, aggregate.Last}
		}
		for _, venue := range venues {
			if found, ok := s.Of(venue).WithoutValuation().Find(rules.Methods, sources...); ok && (venue == security || listed(venue, s.Date)) {
				listing := venue.Listing(s.Date)
				c.Price = num.Some(display.Money(num.Div(found.Price, listing.Ratio.Decimal())))
				c.Currency, c.Source, c.Position = listing.Currency, string(source), found.Position
				return c
			}
		}
	}
	return c
}
