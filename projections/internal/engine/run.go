package engine

import (
	"context"
	"slices"
	"sort"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Run is the calculation of one index, as far as it has got through the days. Only [Replay] moves it
// on. Its methods give observers copies, so nothing outside this package can change a figure.
//
// What must last from one day to the next belongs in [Figures], [Weighing] or [HoldingState], which
// are plain data and so can be stored.
type Run struct {
	data    *marketdata.Snapshot
	index   *aggregate.Index
	rules   *aggregate.Rules
	formula formula

	day, previous events.Date // the trading day in hand, and the one before
	base          events.Date
	started       bool // whether the base date has closed

	holdings []Holding // by security's number
	followed []int     // the securities whose prices the index may ever need
	members  []int
	roster   []int // who the members are to be, unless the index is listed: the last basket, less any that left

	referenced  []int64 // the positions of the baskets whose reference prices the holdings keep
	newlyPriced bool    // whether a security got its first price at the last close

	opening  Opening
	weighing Weighing // the last one
	figures  Figures
}

// Figures are a day's results, unrounded.
type Figures struct {
	Value                 decimal.Decimal
	Divisor, FirstDivisor decimal.Decimal
	// The return series are kept as multiples of the level, which change only when points are earned.
	// That is the chain total_return × (level + points) / previous level, without a rounding a day.
	GrossMultiple, NetMultiple decimal.Decimal
	Paid                       decimal.Decimal // Σ dividend × quantity × factor; points are this over the PointValue
	Rate                       aggregate.Rate  // the day's, of an index in another currency than the market's; else zero

	Chain Chain
}

// PointValue returns how much value, in the market's currency, makes one point of the level: the divisor,
// times the day's rate if the index is in another currency.
func (f Figures) PointValue() decimal.Decimal {
	if f.Rate.Date == 0 {
		return f.Divisor
	}
	return f.Divisor.Mul(f.Rate.Value)
}

// An Opening is what happened at today's open.
type Opening struct {
	Changes    []aggregate.Change // of any security
	Recounted  []int              // the securities whose share counts changed
	Amendments []aggregate.Version
	Baskets    []*aggregate.Basket
	Removed    []aggregate.Change // at the close before
	Released   []Release          // the temporary members that the close before priced
	Joined     []int
	Left       []int
	Rebalanced bool
	Prices     []decimal.Decimal // of the members that a rebalance weighed; nil if nothing needed them
	Steps      []DivisorChange
	Correction decimal.NullDecimal // K, on a day that changes a bond index's list, counts or factors
}

// NewRun returns a run that has seen no day. With everyone it follows every security, as a review must.
func NewRun(v *marketdata.Snapshot, x *aggregate.Index, everyone bool) *Run {
	r := &Run{data: v, index: x, rules: x.Versions[0].Rules, formula: formulaOf(x), base: v.OnOrAfter(x.BaseDate())}
	everyone = everyone || slices.ContainsFunc(x.Versions, func(version aggregate.Version) bool { return version.Rules.Listed })
	named := map[*aggregate.Security]bool{}
	for _, basket := range x.Baskets {
		for _, s := range basket.Members {
			addWithRelated(named, s)
		}
	}
	r.holdings = make([]Holding, len(v.Market().Securities()))
	for i, s := range v.Market().Securities() {
		r.holdings[i] = Holding{Security: s, HoldingState: HoldingState{Scale: num.One}}
		if s.Home() && s.Listing(0).Kind.IsBond() == TakesBonds(r.rules) && (everyone || named[s]) {
			r.followed = append(r.followed, i)
		}
	}
	return r
}

// addWithRelated adds a security to a set, with those that its spin-offs and mergers make an index follow.
func addWithRelated(set map[*aggregate.Security]bool, s *aggregate.Security) {
	if set[s] {
		return
	}
	set[s] = true
	for _, other := range private.Of(s).Related() {
		addWithRelated(set, other)
	}
}

// TakesBonds reports whether an index is one of bonds.
func TakesBonds(rules *aggregate.Rules) bool {
	return slices.ContainsFunc(rules.Kinds, events.SecurityKind.IsBond)
}

// Clone returns a run that can go on by itself in a view, which must not depart from the run's own by
// the day that it has reached. With a nil view, the clone is only for keeping.
func (r *Run) Clone(v *marketdata.Snapshot) *Run {
	c := *r
	c.data, c.holdings = v, slices.Clone(r.holdings)
	if v == nil || v == r.data {
		return &c
	}
	c.index, _ = v.Market().Index(r.index.ID)
	c.base = v.OnOrAfter(c.index.BaseDate())
	for i, s := range v.Market().Securities() {
		c.holdings[i].Security = s
	}
	return &c
}

// open applies what is due by the open of a trading day.
func (r *Run) open(ctx context.Context, day events.Date) error {
	r.previous, r.day = r.day, day
	r.nextOpening()
	r.noteReferences()
	if err := r.applyChanges(); err != nil {
		return err
	}
	weighting := r.rules.Weighting
	r.applyRules()
	if !r.started {
		return nil
	}
	if err := r.checkWeightingWithChildren(weighting); err != nil {
		return err
	}
	return r.formula.open(ctx, r)
}

// close replaces the held prices, and the level follows.
func (r *Run) close(ctx context.Context, s *marketdata.Session) error {
	r.takePrices(s)
	if r.day < r.base {
		return nil
	}
	err := r.formula.close(ctx, r, s)
	r.started = true
	return err
}

// applyRules takes in the amendments and baskets that are due. It comes after the corporate actions,
// which thus apply under the rules of the day before.
func (r *Run) applyRules() {
	for _, version := range r.index.Versions[1:] {
		if effective := version.Event.Effective; effective > r.previous && effective <= r.day {
			r.opening.Amendments = append(r.opening.Amendments, version)
			r.opening.Rebalanced = r.opening.Rebalanced || version.Rules.Reweighs(r.rules)
			r.rules = version.Rules
		}
	}
	for i, due := r.basketsThrough(r.previous), r.basketsThrough(r.day); i < due; i++ {
		basket := &r.index.Baskets[i]
		r.opening.Baskets, r.opening.Rebalanced = append(r.opening.Baskets, basket), true
		if basket.Members != nil {
			r.roster = numbersOf(basket.Members)
		}
	}
}

// basketsThrough counts the index's baskets that are dated on or before a day.
func (r *Run) basketsThrough(day events.Date) int {
	return sort.Search(len(r.index.Baskets), func(i int) bool { return r.index.Baskets[i].Event.Date > day })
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
func (r *Run) governingBasket() *aggregate.Basket {
	due := r.basketsThrough(r.day)
	if due == 0 || r.started && len(r.opening.Baskets) == 0 {
		return nil
	}
	return &r.index.Baskets[due-1]
}

// dueAdjustments returns the committee's adjustments for this open. The first open also takes any that
// is dated between a base date on a holiday and the close that started the index.
func (r *Run) dueAdjustments() (due []aggregate.Entry[*events.Adjustment]) {
	for _, entry := range r.index.Adjustments {
		if date := entry.Event.Date; date <= r.day && (date > r.previous || r.previous == r.base) {
			due = append(due, entry)
		}
	}
	return due
}
