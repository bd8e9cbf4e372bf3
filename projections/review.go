package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// A ReviewQuery asks who should be in an index.
type ReviewQuery struct {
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

	holding *holding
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

// Review judges every share, or for a bond index every bond, by the index's rulebook.
func (v *View) Review(ctx context.Context, q ReviewQuery) (Review, error) {
	x, err := v.Index(q.Index)
	if err != nil {
		return Review{}, err
	}
	switch q.Date = cmp.Or(q.Date, v.lastDay); {
	case q.Date == 0:
		return Review{}, notFound("the ledger has no trades or prices yet")
	case q.Effective != 0 && q.Effective <= q.Date && (q.Effective < q.Date || q.Date > x.BaseDate()):
		return Review{}, invalid("a review of %s can take effect on %s at the earliest", q.Date, v.TradingDay(q.Date, 1))
	}
	j, err := v.gather(ctx, x, q.Date)
	if err != nil {
		return Review{}, err
	}
	review := Review{Index: x.ID, Date: q.Date, From: j.from, To: j.to, Candidates: j.candidates()}
	j.choose(review.Candidates)
	review.Notes = j.notes
	if err := j.overrule(review.Candidates, q); err != nil {
		return Review{}, err
	}
	if err := j.weigh(ctx, &review, q); isLogError(err) {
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
func (j *jury) candidates() []Candidate {
	var candidates []Candidate
	for _, s := range bySymbol(j.run.view.market.Securities(), j.day) {
		h := &j.run.holdings[s.Number()]
		if !j.considers(h) {
			continue
		}
		c := Candidate{Symbol: s.Symbol(j.day), Name: s.Listing(j.day).Name, Member: h.member, Eligible: Yes, holding: h}
		for _, check := range j.checks(h) {
			if c.Checks, c.Eligible = append(c.Checks, check), both(c.Eligible, check.Verdict); check.Verdict != Yes {
				c.Reasons = append(c.Reasons, fmt.Sprintf("%s: %s, needs %s", check.Criterion, check.Value, check.Threshold))
			}
		}
		candidates = append(candidates, c)
	}
	return candidates
}

func (j *jury) considers(h *holding) bool {
	s, rules := h.security, j.run.rules
	if !s.Home() || !s.Exists(j.day) || h.delisted(j.day) {
		return false
	}
	kind := s.Listing(j.day).Kind
	if takesBonds(rules) {
		terms := s.Terms(j.day)
		return slices.Contains(rules.Kinds, kind) && h.counted() && (terms == nil || j.day < terms.Maturity)
	}
	return kind == events.Ordinary || kind == events.Preferred || h.member || slices.Contains(rules.Kinds, kind)
}

func (j *jury) checks(h *holding) []Check {
	if j.run.rules.Listed {
		return j.listingChecks(h)
	}
	var checks []Check
	for _, criterion := range j.review.Criteria {
		if criterion.For == rulebook.Everyone || (criterion.For == rulebook.Members) == h.member {
			checks = append(checks, j.check(h, criterion))
		}
	}
	return checks
}

func (j *jury) overrule(candidates []Candidate, q ReviewQuery) error {
	for i, symbol := range slices.Concat(q.Include, q.Exclude) {
		s, err := j.run.view.market.Security(symbol)
		if err != nil {
			return notFound("%v", err)
		}
		at := slices.IndexFunc(candidates, func(c Candidate) bool { return c.holding.security == s })
		switch {
		case j.run.rules.Listed:
			return invalid("%s takes every listed security, so none can be included or excluded", j.run.index.ID)
		case at < 0:
			return invalid("%s is not a candidate on %s: it is delisted, foreign, or of a kind that %s does not take", symbol, j.day, j.run.index.ID)
		case slices.Contains(q.Include, symbol) && slices.Contains(q.Exclude, symbol):
			return invalid("%s is both included and excluded", symbol)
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
func (j *jury) weigh(ctx context.Context, review *Review, q ReviewQuery) error {
	r := j.run
	review.Basket = events.Basket{Date: q.Effective, Index: r.index.ID, Reference: cmp.Or(q.Reference, q.Date)}
	var selected []int
	for _, c := range review.Candidates {
		if c.Selected {
			selected, review.Basket.Members = append(selected, c.holding.security.Number()), append(review.Basket.Members, events.Member{Symbol: c.Symbol})
		}
	}
	if n := len(selected); !r.rules.Listed && (n < max(1, r.rules.MinMembers) || r.rules.MaxMembers != 0 && n > r.rules.MaxMembers) {
		review.Notes = append(review.Notes, fmt.Sprintf("With %s selected, the basket would be refused; the committee may include or exclude some.", counted(n, "member")))
	}
	current := j.currentWeights()
	for i := range review.Candidates {
		review.Candidates[i].CurrentWeight = current[review.Candidates[i].holding.security]
	}
	weights, err := j.proposedWeights(ctx, review.Basket, selected, q)
	if err != nil {
		return err
	}
	review.Basket.Members = nil
	proposed := map[*aggregate.Security]Weight{}
	for _, w := range weights {
		s, _ := r.view.market.Security(w.Symbol)
		proposed[s] = w
		review.Basket.Members = append(review.Basket.Members, events.Member{Symbol: w.Symbol, Factor: events.NumberOf(w.Factor)})
	}
	moved := decimal.Zero
	for i := range review.Candidates {
		c := &review.Candidates[i]
		if w, ok := proposed[c.holding.security]; ok {
			c.Weight, c.Factor = some(w.Weight), some(w.Factor)
		} else if c.Selected {
			c.Reasons = append(c.Reasons, "has no weight, as it leaves by the rules before the basket holds")
		}
		moved = moved.Add(c.Weight.Decimal.Sub(c.CurrentWeight.Decimal).Abs())
	}
	if len(current) > 0 {
		review.Turnover = some(fraction(moved.Mul(half)))
	}
	return nil
}

func (j *jury) currentWeights() map[*aggregate.Security]decimal.NullDecimal {
	weights := map[*aggregate.Security]decimal.NullDecimal{}
	if values, total, err := j.run.values(); err == nil && j.run.started {
		for i, number := range j.run.members {
			weights[j.run.holdings[number].security] = some(weightOf(values[i], total))
		}
	}
	return weights
}

func (j *jury) proposedWeights(ctx context.Context, basket events.Basket, selected []int, q ReviewQuery) ([]Weight, error) {
	switch formula := j.run.rules.Formula; {
	case formula == aggregate.ValueTotal || formula == aggregate.FaceTotal:
		return nil, invalid("%s is a plain total, and is never rebalanced", basket.Index)
	case len(selected) == 0:
		return nil, invalid("nothing is selected")
	}
	if q.Effective != 0 || q.Reference != 0 {
		basket.Date = cmp.Or(q.Effective, j.run.view.TradingDay(q.Date, 1))
		return j.run.view.Weigh(ctx, basket)
	}
	r := j.run.clone(j.run.view)
	selected = slices.DeleteFunc(selected, func(number int) bool { return !r.stays(&r.holdings[number]) })
	slices.Sort(selected)
	r.setMembers(selected)
	if err := r.rebalance(ctx, nil, r.day); err != nil {
		return nil, err
	}
	return r.weights(), nil
}
