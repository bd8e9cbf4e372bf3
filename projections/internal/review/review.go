package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Query asks who should be in an index.
type Query struct {
	Index string
	Date  events.Date // data through this day is judged; the latest day if zero
	// Effective is the day from whose open the basket would hold. Its quantities are weighed, or if it
	// is zero those of Date.
	Effective events.Date
	Reference events.Date // whose closing prices are weighed; Date if zero

	Include, Exclude []string // the committee's overrides (KASE Art. 4.3, 4.6; AIX 2.3; MSE 2.3.6; Baku 5.3)
}

// A Review is a rulebook's criteria held against every candidate. It changes nothing by itself.
type Review struct {
	Index      string
	Date       events.Date
	From, To   events.Date // the window; zero if the criteria need none
	Candidates []Candidate // the selected first
	// Turnover is the part of today's basket that would have to be sold: half the sum of the changes
	// of weight.
	Turnover decimal.NullDecimal
	Basket   events.Basket // what applying the review would record, once it has a date and a resolution
	Notes    []string
}

// A Candidate is one security in a review.
type Candidate struct {
	Symbol, Name string
	Member       bool
	Eligible     Verdict
	Selected     bool
	Rank         int // where the rulebook ranks; 1 is the best
	Reasons      []string
	Checks       []Check

	CurrentWeight, Weight, Factor decimal.NullDecimal

	holding *engine.Holding
}

// A Check is one criterion held against one candidate.
type Check struct {
	Criterion string
	Value     string
	Threshold string
	Verdict   Verdict
	Article   string
}

// A Verdict is the outcome of a check. Missing data is never a pass.
type Verdict string

// The verdicts.
const (
	Yes     Verdict = "yes"
	No      Verdict = "no"
	Unknown Verdict = "unknown"
)

// Run judges every share, or for a bond index every bond, by the index's rulebook.
func Run(ctx context.Context, v *history.View, q Query) (Review, error) {
	x, err := v.Index(q.Index)
	if err != nil {
		return Review{}, err
	}
	switch q.Date = cmp.Or(q.Date, v.LastDay()); {
	case q.Date == 0:
		return Review{}, question.NotFound("the ledger has no trades or prices yet")
	case q.Effective != 0 && q.Effective <= q.Date && (q.Effective < q.Date || q.Date > x.BaseDate()):
		return Review{}, question.Invalid("a review of %s can take effect on %s at the earliest", q.Date, v.TradingDay(q.Date, 1))
	}
	ev, err := gather(ctx, v, x, q.Date)
	if err != nil {
		return Review{}, err
	}
	review := Review{Index: x.ID, Date: q.Date, From: ev.from, To: ev.to, Candidates: ev.candidates()}
	ev.choose(review.Candidates)
	review.Notes = ev.notes
	if err := ev.applyOverrides(review.Candidates, q); err != nil {
		return Review{}, err
	}
	if err := ev.weigh(ctx, &review, q); marketdata.IsReadError(err) {
		return Review{}, err
	} else if err != nil {
		review.Notes = append(review.Notes, "No new weights: "+err.Error()+".")
	}
	slices.SortStableFunc(review.Candidates, func(a, b Candidate) int { return cmp.Or(a.standing()-b.standing(), a.Rank-b.Rank) })
	return review, nil
}

func (c *Candidate) standing() int {
	return slices.Index([]bool{c.Selected, c.Member, c.Eligible == Yes, c.Eligible == Unknown, true}, true)
}

// candidates returns the securities that can be judged, in the order of their symbols.
func (ev *evidence) candidates() []Candidate {
	var candidates []Candidate
	for _, s := range marketdata.BySymbol(ev.run.Data().Market().Securities(), ev.day) {
		h := ev.run.Holding(s.Number())
		if !ev.considers(h) {
			continue
		}
		c := Candidate{Symbol: s.Symbol(ev.day), Name: s.Listing(ev.day).Name, Member: h.Member, Eligible: Yes, holding: h}
		for _, check := range ev.checks(h) {
			if c.Checks, c.Eligible = append(c.Checks, check), both(c.Eligible, check.Verdict); check.Verdict != Yes {
				c.Reasons = append(c.Reasons, fmt.Sprintf("%s: %s, needs %s", check.Criterion, check.Value, check.Threshold))
			}
		}
		candidates = append(candidates, c)
	}
	return candidates
}

func (ev *evidence) considers(h *engine.Holding) bool {
	s, rules := h.Security, ev.run.Rules()
	if !s.Home() || !s.Exists(ev.day) || h.Delisted(ev.day) {
		return false
	}
	kind := s.Listing(ev.day).Kind
	if engine.TakesBonds(rules) {
		terms := s.Terms(ev.day)
		return slices.Contains(rules.Kinds, kind) && h.Counted() && (terms == nil || ev.day < terms.Maturity)
	}
	return kind == events.Ordinary || kind == events.Preferred || h.Member || slices.Contains(rules.Kinds, kind)
}

func (ev *evidence) checks(h *engine.Holding) []Check {
	if ev.run.Rules().Listed {
		return ev.listingChecks(h)
	}
	var checks []Check
	for _, criterion := range ev.review.Criteria {
		if criterion.For == rulebook.Everyone || (criterion.For == rulebook.Members) == h.Member {
			checks = append(checks, ev.check(h, criterion))
		}
	}
	return checks
}

func (ev *evidence) applyOverrides(candidates []Candidate, q Query) error {
	for i, symbol := range slices.Concat(q.Include, q.Exclude) {
		s, err := ev.run.Data().Market().Security(symbol)
		if err != nil {
			return question.NotFound("%v", err)
		}
		at := slices.IndexFunc(candidates, func(c Candidate) bool { return c.holding.Security == s })
		switch {
		case ev.run.Rules().Listed:
			return question.Invalid("%s takes every listed security, so none can be included or excluded", ev.run.Index().ID)
		case at < 0:
			return question.Invalid("%s is not a candidate on %s: it is delisted, foreign, or of a kind that %s does not take", symbol, ev.day, ev.run.Index().ID)
		case slices.Contains(q.Include, symbol) && slices.Contains(q.Exclude, symbol):
			return question.Invalid("%s is both included and excluded", symbol)
		}
		c, reason := &candidates[at], "excluded by the committee"
		if c.Selected = i < len(q.Include); c.Selected {
			reason = "included by the committee"
		}
		if len(c.Checks) == 0 {
			c.Reasons = nil
		}
		c.Reasons = append([]string{reason}, c.Reasons...)
	}
	return nil
}

// weigh adds today's weights, those that would result, and the basket.
func (ev *evidence) weigh(ctx context.Context, review *Review, q Query) error {
	r := ev.run
	review.Basket = events.Basket{Date: q.Effective, Index: r.Index().ID, Reference: cmp.Or(q.Reference, q.Date)}
	var selected []int
	for _, c := range review.Candidates {
		if c.Selected {
			selected, review.Basket.Members = append(selected, c.holding.Security.Number()), append(review.Basket.Members, events.Member{Symbol: c.Symbol})
		}
	}
	if n := len(selected); !r.Rules().Listed && (n < max(1, r.Rules().MinMembers) || r.Rules().MaxMembers != 0 && n > r.Rules().MaxMembers) {
		review.Notes = append(review.Notes, fmt.Sprintf("With %s selected, the basket would be refused; the committee may include or exclude some.", display.Counted(n, "member")))
	}
	current := ev.currentWeights()
	for i := range review.Candidates {
		review.Candidates[i].CurrentWeight = current[review.Candidates[i].holding.Security]
	}
	weights, err := ev.proposedWeights(ctx, review.Basket, selected, q)
	if err != nil {
		return err
	}
	review.Basket.Members = nil
	proposed := map[*aggregate.Security]engine.Weight{}
	for _, w := range weights {
		s, _ := r.Data().Market().Security(w.Symbol)
		proposed[s] = w
		review.Basket.Members = append(review.Basket.Members, events.Member{Symbol: w.Symbol, Factor: events.NumberOf(w.Factor)})
	}
	moved := decimal.Zero
	for i := range review.Candidates {
		c := &review.Candidates[i]
		if w, ok := proposed[c.holding.Security]; ok {
			c.Weight, c.Factor = num.Some(w.Weight), num.Some(w.Factor)
		} else if c.Selected {
			c.Reasons = append(c.Reasons, "has no weight, as it leaves by the rules before the basket holds")
		}
		moved = moved.Add(c.Weight.Decimal.Sub(c.CurrentWeight.Decimal).Abs())
	}
	if len(current) > 0 {
		review.Turnover = num.Some(display.Fraction(moved.Mul(num.Half)))
	}
	return nil
}

func (ev *evidence) currentWeights() map[*aggregate.Security]decimal.NullDecimal {
	weights := map[*aggregate.Security]decimal.NullDecimal{}
	if values, total, err := ev.run.Values(); err == nil && ev.run.Started() {
		for i, number := range ev.run.Members() {
			weights[ev.run.Holding(number).Security] = num.Some(engine.WeightOf(values[i], total))
		}
	}
	return weights
}

func (ev *evidence) proposedWeights(ctx context.Context, basket events.Basket, selected []int, q Query) ([]engine.Weight, error) {
	switch {
	case ev.run.Traits().InMoney:
		return nil, question.Invalid("%s is a plain total, and is never rebalanced", basket.Index)
	case len(selected) == 0:
		return nil, question.Invalid("nothing is selected")
	}
	if q.Effective != 0 || q.Reference != 0 {
		basket.Date = cmp.Or(q.Effective, ev.run.Data().TradingDay(q.Date, 1))
		return composition.Weigh(ctx, ev.view, basket)
	}
	return ev.run.WeighNow(ctx, selected)
}
