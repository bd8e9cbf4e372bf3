package projections

import (
	"context"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
)

// A run is one index on its way through the days.
type run struct {
	view  *View
	index *aggregate.Index
	rules *aggregate.Rules

	day, previous events.Date // the trading day in hand, and the one before
	base          events.Date
	started       bool // whether the base date has closed

	holdings []holding // by security's number
	followed []int     // the securities whose prices the index may ever need
	members  []int
	roster   []int // who the members are to be, unless the index is listed: the last basket, less any that left

	// How far each dated list has been applied.
	changes, versions, baskets, adjustments int

	references  map[int64][]reference // the prices that a coming basket will weigh, by its position
	newlyPriced bool                  // whether a security got its first price at the last close

	opening  opening
	weighing weighing // the last one
	figures
}

// figures are a day's results, unrounded.
type figures struct {
	value                 decimal.Decimal
	divisor, firstDivisor decimal.Decimal
	// The return series are kept as multiples of the level, which change only when points are earned.
	// That is the chain total_return × (level + points) / previous level, without a rounding a day.
	grossMultiple, netMultiple decimal.Decimal
	paid                       decimal.Decimal // Σ dividend × quantity × factor; points are this over the divisor

	chain chain
}

// An opening is what happened at today's open.
type opening struct {
	changes    []aggregate.Change // of any security
	recounted  []int              // the securities whose share counts changed
	amendments []aggregate.Version
	baskets    []*aggregate.Basket
	removed    []aggregate.Change // at the close before
	joined     []int
	left       []int
	rebalanced bool
	steps      []DivisorChange
	correction decimal.NullDecimal // K, on a day that changes a bond index's list, counts or factors
}

// newRun returns a run that has seen no day. With everyone it follows every security, as a review must.
func (v *View) newRun(x *aggregate.Index, everyone bool) *run {
	r := &run{view: v, index: x, rules: x.Versions[0].Rules, versions: 1, base: v.onOrAfter(x.BaseDate())}
	everyone = everyone || slices.ContainsFunc(x.Versions, func(version aggregate.Version) bool { return version.Rules.Listed })
	named := map[*aggregate.Security]bool{}
	for _, basket := range x.Baskets {
		for _, s := range basket.Members {
			named[s] = true
		}
	}
	r.holdings = make([]holding, len(v.market.Securities()))
	for i, s := range v.market.Securities() {
		r.holdings[i] = holding{security: s, scale: num.One}
		if s.Home() && s.Listing(0).Kind.IsBond() == takesBonds(r.rules) && (everyone || named[s]) {
			r.followed = append(r.followed, i)
		}
	}
	return r
}

func takesBonds(rules *aggregate.Rules) bool {
	return slices.ContainsFunc(rules.Kinds, events.SecurityKind.IsBond)
}

// clone returns a run that can go on by itself in a view, which must not depart from the run's own by
// the day that it has reached. With a nil view, the clone is only for keeping.
func (r *run) clone(v *View) *run {
	c := *r
	c.view, c.holdings, c.references = v, slices.Clone(r.holdings), maps.Clone(r.references)
	if v == nil || v == r.view {
		return &c
	}
	c.index, _ = v.market.Index(r.index.ID)
	c.base = v.onOrAfter(c.index.BaseDate())
	for i, s := range v.market.Securities() {
		c.holdings[i].security = s
	}
	return &c
}

// open applies what is due by the open of a trading day.
func (r *run) open(ctx context.Context, day events.Date) error {
	r.previous, r.day = r.day, day
	r.nextOpening()
	r.noteReferences()
	r.applyChanges()
	r.applyRules()
	if !r.started {
		return nil
	}
	switch r.rules.Formula {
	case aggregate.ByDivisor:
		return r.openDivisor(ctx)
	case aggregate.BondChain:
		return r.openChain(ctx)
	default:
		return nil // a total takes its members at the close
	}
}

// close replaces the held prices, and the level follows.
func (r *run) close(ctx context.Context, s *session) error {
	r.takePrices(s)
	if r.day < r.base {
		return nil
	}
	var err error
	switch r.rules.Formula {
	case aggregate.ByDivisor:
		err = r.closeDivisor(ctx)
	case aggregate.BondChain:
		err = r.closeChain(ctx, s)
	default:
		err = r.closeTotal()
	}
	r.started = true
	return err
}

// applyRules takes in the amendments and baskets that are due. It comes after the corporate actions,
// which thus apply under the rules of the day before.
func (r *run) applyRules() {
	x := r.index
	for ; r.versions < len(x.Versions) && x.Versions[r.versions].Event.Effective <= r.day; r.versions++ {
		version := x.Versions[r.versions]
		r.opening.amendments = append(r.opening.amendments, version)
		r.opening.rebalanced = r.opening.rebalanced || version.Rules.Reweighs(r.rules)
		r.rules = version.Rules
	}
	for ; r.baskets < len(x.Baskets) && x.Baskets[r.baskets].Event.Date <= r.day; r.baskets++ {
		basket := &x.Baskets[r.baskets]
		r.opening.baskets, r.opening.rebalanced = append(r.opening.baskets, basket), true
		if basket.Members != nil {
			r.roster = numbersOf(basket.Members)
		}
	}
}

func numbersOf(securities []*aggregate.Security) []int {
	numbers := make([]int, len(securities))
	for i, s := range securities {
		numbers[i] = s.Number()
	}
	slices.Sort(numbers)
	return numbers
}

// governingBasket returns the basket whose reference date and factors today's rebalance uses, if any.
func (r *run) governingBasket() *aggregate.Basket {
	if r.baskets == 0 || r.started && len(r.opening.baskets) == 0 {
		return nil
	}
	return &r.index.Baskets[r.baskets-1]
}

// dueAdjustments returns the committee's adjustments for this open.
func (r *run) dueAdjustments() []aggregate.Entry[*events.Adjustment] {
	from, all := r.adjustments, r.index.Adjustments
	for r.adjustments < len(all) && all[r.adjustments].Event.Date <= r.day {
		r.adjustments++
	}
	return all[from:r.adjustments]
}
