package composition

import (
	"cmp"
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// ClosingPortfolio returns what a fund must hold to follow an index, at a run's close.
func ClosingPortfolio(r *engine.Run) (disclosed.Portfolio, error) {
	return portfolio(r, r.Figures().Value, r.Figures().Chain.Level)
}

// OpeningPortfolio returns the same at the open of a later trading day, at the prices of the run's close
// as the corporate actions until then adjust them. That is the next open, or a coming basket's pro-forma.
func OpeningPortfolio(ctx context.Context, r *engine.Run, day events.Date) (disclosed.Portfolio, error) {
	r, err := r.OpenAhead(ctx, day)
	if err != nil {
		return disclosed.Portfolio{}, err
	}
	return portfolio(r, r.Figures().Chain.CleanBefore, r.Figures().Chain.PreviousLevel)
}

// portfolio gives every index a divisor, so that a vendor needs one formula. That of a total is its unit.
// A bond chain's link is level × value today / value before, so its divisor is value before / level.
func portfolio(r *engine.Run, chainValue, chainLevel decimal.Decimal) (disclosed.Portfolio, error) {
	c, err := Of(r)
	if err != nil {
		return disclosed.Portfolio{}, err
	}
	p := disclosed.Portfolio{Date: r.Day().Time(), Currency: r.Data().Market().Definition().Currency}
	switch traits := r.Traits(); {
	case traits.HasDivisor:
		p.Divisor = num.Some(r.ShownDivisor(r.Figures().Divisor))
	case traits.InMoney:
		p.Divisor = num.Some(cmp.Or(r.Rules().Unit, "1").Decimal())
	case chainLevel.IsPositive() && chainValue.IsPositive():
		p.Divisor = num.Some(display.WithDigits(num.Div(chainValue, chainLevel)))
	}
	numbers := r.MemberNumbers()
	for _, m := range c.Members {
		listing := r.Holding(numbers[m.Symbol]).Security.Listing(r.Day())
		p.Value = p.Value.Add(m.Value)
		p.Members = append(p.Members, disclosed.Member{
			Symbol: m.Symbol, ISIN: listing.ISIN, Name: m.Name, QuoteCurrency: listing.Currency,
			Price: m.Price, Face: m.Face, Accrued: m.Accrued, Shares: m.Shares, FreeFloat: m.FreeFloat,
			Quantity: m.Quantity, Factor: m.Factor, Value: m.Value, Weight: m.Weight, Dividend: m.Dividend,
		})
	}
	return p, nil
}
