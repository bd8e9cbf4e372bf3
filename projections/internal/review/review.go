package review

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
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
	Reference events.Date // whose closing prices are weighed; if zero, Date, unless the rulebook names another day
	// DecidedOn is the day of the committee's decision, for a rulebook that weighs the close before it.
	DecidedOn events.Date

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
	// Basket is what applying the review would record, once it has a date and a resolution. It has no
	// factors if they must wait for later prices, as KASE's do; the candidates' are then indicative.
	Basket events.Basket
	Notes  []string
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
	ev, err := gather(ctx, v, x, q)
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
	slices.SortStableFunc(review.Candidates, func(a, b Candidate) int { return cmp.Or(a.order()-b.order(), a.Rank-b.Rank) })
	return review, nil
}

// order sorts the selected first, then members, the eligible, and those that may be.
func (c *Candidate) order() int {
	return slices.Index([]bool{c.Selected, c.Member, c.Eligible == Yes, c.Eligible == Unknown, true}, true)
}

// candidates returns the securities that can be judged, in the order of their symbols.
func (ev *evidence) candidates() []Candidate {
	var candidates []Candidate
	for _, s := range private.Of(ev.run.Data().Market()).SecuritiesOn(ev.day) {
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
	if !s.Home() || !s.Exists(ev.day) || h.Delisted(ev.day) || h.Temporary() {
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
			checks = append(checks, check(criterion, func(t rulebook.Test) outcome { return ev.test(h, t) }))
		}
	}
	return checks
}

func (ev *evidence) applyOverrides(candidates []Candidate, q Query) error {
	for i, symbol := range slices.Concat(q.Include, q.Exclude) {
		s, err := ev.run.Data().Market().SecurityOn(symbol, ev.day)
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
