package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/review"
)

// A ReviewQuery asks who should be in an index.
type ReviewQuery review.Query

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
	Yes     = Verdict(review.Yes)
	No      = Verdict(review.No)
	Unknown = Verdict(review.Unknown)
)

// Review judges every share, or for a bond index every bond, by the index's rulebook.
func (v *View) Review(ctx context.Context, q ReviewQuery) (Review, error) {
	r, err := review.Run(ctx, v.inner, review.Query(q))
	return Review{r.Index, r.Date, r.From, r.To, each(r.Candidates, candidateOf), r.Turnover, r.Basket, r.Notes}, publicError(err)
}

func candidateOf(c review.Candidate) Candidate {
	checks := each(c.Checks, func(c review.Check) Check {
		return Check{c.Criterion, c.Value, c.Threshold, Verdict(c.Verdict), c.Article}
	})
	return Candidate{c.Symbol, c.Name, c.Member, Verdict(c.Eligible), c.Selected, c.Rank, c.Reasons, checks, c.CurrentWeight, c.Weight, c.Factor}
}
