package engine

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Data returns the log as the run knows it.
func (r *Run) Data() *marketdata.Snapshot { return r.data }

// Index returns the index that is calculated.
func (r *Run) Index() *aggregate.Index { return r.index }

// Rules returns those in force on the day in hand.
func (r *Run) Rules() *aggregate.Rules { return r.rules }

// Day returns the trading day in hand, or zero before the first.
func (r *Run) Day() events.Date { return r.day }

// Previous returns the trading day before that.
func (r *Run) Previous() events.Date { return r.previous }

// Base returns the trading day on whose close the index starts.
func (r *Run) Base() events.Date { return r.base }

// Started reports whether the base date has closed.
func (r *Run) Started() bool { return r.started }

// Members returns the members' numbers in the market, in rising order.
func (r *Run) Members() []int { return slices.Clone(r.members) }

// Followed returns the numbers of the securities whose prices the index may ever need.
func (r *Run) Followed() []int { return slices.Clone(r.followed) }

// Holding returns a copy of what the run knows of the security with a number.
func (r *Run) Holding(number int) *Holding { return new(r.holdings[number]) }

// Opening returns what happened at the open of the day in hand.
func (r *Run) Opening() Opening { return r.opening }

// Weighing returns how the latest rebalance was worked out.
func (r *Run) Weighing() Weighing { return r.weighing }

// WeighedBasket returns the basket of the latest rebalance, or nil if that had another cause.
func (r *Run) WeighedBasket() *aggregate.Basket {
	if i := slices.IndexFunc(r.index.Baskets, func(b aggregate.Basket) bool { return b.Position == r.weighing.Basket }); i >= 0 {
		return &r.index.Baskets[i]
	}
	return nil
}

// ComingBaskets returns those that are dated after the day in hand.
func (r *Run) ComingBaskets() []aggregate.Basket { return r.index.Baskets[r.basketsThrough(r.day):] }

// Figures returns the day's results so far, unrounded.
func (r *Run) Figures() Figures { return r.figures }

// MemberNumbers returns each member's number by its symbol of the day.
func (r *Run) MemberNumbers() map[string]int {
	numbers := make(map[string]int, len(r.members))
	for _, number := range r.members {
		numbers[r.holdings[number].Security.Symbol(r.day)] = number
	}
	return numbers
}
