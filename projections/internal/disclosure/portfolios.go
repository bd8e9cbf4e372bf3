package disclosure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// addPortfolios adds the members at the last published close and after it, and their coming actions.
// What cannot be calculated is left out with a warning, so that one index holds up no other.
func (g *gatherer) addPortfolios(ctx context.Context, out *disclosed.Index, view *history.View, x *aggregate.Index, last *events.Publication) error {
	r, err := closingRun(ctx, view, x, last)
	if err == nil {
		out.Close, err = composition.ClosingPortfolio(r)
	}
	if err != nil {
		return g.leaveOut(ctx, x, "its members", err)
	}
	current, err := g.now.Index(x.ID)
	if err != nil {
		return err
	}
	next := view.TradingDay(last.Date, 1)
	if g.haltedOn(current, next) {
		return nil
	}
	if out.NextOpen, err = composition.OpeningPortfolio(ctx, r, next); err != nil {
		err = g.leaveOut(ctx, x, "its next open", err)
	} else {
		err = g.checkNextOpen(ctx, current, last.Date, out.NextOpen)
	}
	for _, b := range r.ComingBaskets() {
		day := view.OnOrAfter(b.Event.Date)
		if n := len(out.ProForma); n > 0 && out.ProForma[n-1].Date.Equal(day.Time()) {
			continue // two baskets over a weekend make one open
		}
		if proForma, failure := composition.OpeningPortfolio(ctx, r, day); failure == nil {
			out.ProForma = append(out.ProForma, proForma)
		} else {
			err = cmp.Or(err, g.leaveOut(ctx, x, "the pro-forma of "+day.String(), failure))
		}
	}
	out.Actions = comingActions(r, append([]disclosed.Portfolio{out.NextOpen}, out.ProForma...))
	return err
}

// closingRun returns the run behind a published close. Members that would not give that level are not its members.
func closingRun(ctx context.Context, view *history.View, x *aggregate.Index, published *events.Publication) (*engine.Run, error) {
	h, err := view.History(ctx, x, published.Date, published.Date)
	if err != nil {
		return nil, err
	}
	if day, calculated := h.On(published.Date); !calculated || !day.Level.Equal(published.Level.Decimal()) {
		return nil, fmt.Errorf("the log does not give the level that was published for %s", published.Date)
	}
	return view.RunTo(ctx, x, published.Date, false)
}

// leaveOut turns a failure of an index into a warning. A failure to read the log stays an error.
func (g *gatherer) leaveOut(ctx context.Context, x *aggregate.Index, what string, cause error) error {
	if errors.As(cause, new(marketdata.ReadError)) || ctx.Err() != nil {
		return cause
	}
	g.warnings = append(g.warnings, fmt.Sprintf("%s is shown without %s: %v.", x.ID, what, cause))
	return nil
}

// checkNextOpen warns if the next open, as the public may know it, is not the one that the ledger will
// use. To leave the file empty would itself tell of a change.
func (g *gatherer) checkNextOpen(ctx context.Context, current *aggregate.Index, last events.Date, public disclosed.Portfolio) error {
	var actual disclosed.Portfolio
	r, err := g.now.RunTo(ctx, current, last, false)
	if err == nil {
		actual, err = composition.OpeningPortfolio(ctx, r, g.now.TradingDay(last, 1))
	}
	if err != nil && !errors.As(err, new(*engine.IncalculableError)) {
		return err
	}
	same := actual.Date.Equal(public.Date) && num.Same(actual.Divisor, public.Divisor) &&
		slices.EqualFunc(actual.Members, public.Members, func(a, b disclosed.Member) bool {
			return a.Symbol == b.Symbol && a.Quantity.Equal(b.Quantity) && a.Factor.Equal(b.Factor) && num.Same(a.Price, b.Price)
		})
	if !same {
		g.warnings = append(g.warnings, fmt.Sprintf("%s will not open on %s as next-open.csv says: a decision is not announced, or data for a published day was added or corrected since it was published.",
			current.ID, events.DateOf(public.Date)))
	}
	return nil
}

// comingActions returns those of the run's members, and of any that are known to join. To list those of
// other securities could hint at a basket.
func comingActions(r *engine.Run, later []disclosed.Portfolio) []disclosed.Action {
	var actions []disclosed.Action
	members := r.Members()
	for _, c := range r.Data().Changes(r.Day(), marketdata.EndOfTime) {
		e, isAction := c.Event.(*events.Action)
		if !isAction || !slices.Contains(members, c.Security.Number()) && !holds(later, c.Security) {
			continue
		}
		listing := c.Security.Listing(e.Date)
		a := disclosed.Action{
			Date: e.Date.Time(), Symbol: e.Symbol, ISIN: listing.ISIN, Name: listing.Name, Kind: string(e.Kind), Ratio: e.Ratio.String(),
			Amount: decimal.NullDecimal{Decimal: e.Amount.Decimal(), Valid: e.Amount != ""}, NewSymbol: e.NewSymbol,
		}
		if a.Amount.Valid {
			a.Currency = cmp.Or(e.Currency, listing.Currency)
		}
		actions = append(actions, a)
	}
	return actions
}

func holds(portfolios []disclosed.Portfolio, s *aggregate.Security) bool {
	return slices.ContainsFunc(portfolios, func(p disclosed.Portfolio) bool {
		return slices.ContainsFunc(p.Members, func(m disclosed.Member) bool { return m.Symbol == s.Symbol(events.DateOf(p.Date)) })
	})
}
