package engine

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
)

// Scores are a member's FFS, LC and LS (AIX 3.2).
type Scores struct {
	Known                         bool // false until a banded rebalance has weighed it
	Float, Coefficient, Liquidity decimal.Decimal
}

// AIX 3.2 takes three months as 60 trading days, and a year as 252.
const liquidityMonths = 3

var daysInWindow, daysInYear = decimal.NewFromInt(60), decimal.NewFromInt(252)

// bandedQuantities returns shares × free-float score × liquidity score for each member, where
//
//	LC = turnover / 60 × 252 / (price × free-float shares)
func (r *Run) bandedQuantities(ctx context.Context, members []int, prices []decimal.Decimal) ([]decimal.Decimal, error) {
	turnovers, err := r.windowTurnovers(ctx, members)
	if err != nil {
		return nil, err
	}
	quantities := make([]decimal.Decimal, len(members))
	for i, number := range members {
		h := &r.holdings[number]
		free, err := h.FreeShares(r.rules, r.day)
		if err != nil {
			return nil, err
		}
		s := Scores{Known: true, Float: ScoreUpTo(r.rules.FloatScores, num.Ratio(free, h.Shares))}
		if floatValue := prices[i].Mul(free); floatValue.IsPositive() {
			s.Coefficient = num.Ratio(turnovers[i].Mul(daysInYear), floatValue.Mul(daysInWindow))
		}
		if s.Liquidity = scoreFrom(r.rules.LiquidityScores, s.Coefficient); len(r.ListingsAbroad(h)) > 0 {
			s.Liquidity = scoreFrom(r.rules.ForeignScores, s.Coefficient)
		}
		h.Scores, quantities[i] = s, h.Shares.Mul(s.Float).Mul(s.Liquidity)
	}
	return quantities, nil
}

// ListingsAbroad returns the security's foreign listings that are listed today.
func (r *Run) ListingsAbroad(h *Holding) []*aggregate.Security {
	return slices.DeleteFunc(slices.Clone(h.Security.Abroad()), func(s *aggregate.Security) bool {
		return !s.Exists(r.day) || r.holdings[s.Number()].Delisted(r.day)
	})
}

// windowTurnovers returns each member's turnover in the months through the reference date. A share
// with a foreign listing counts only what was traded abroad.
func (r *Run) windowTurnovers(ctx context.Context, members []int) ([]decimal.Decimal, error) {
	turnovers := make([]decimal.Decimal, len(members))
	for day := r.weighing.Reference.AddMonths(-liquidityMonths) + 1; day <= r.weighing.Reference; day++ {
		if !r.data.Trading(day) { // AIX 1.4
			continue
		}
		s, err := r.data.Session(ctx, day, r.index.ID)
		if err != nil {
			return nil, err
		}
		for i, number := range members {
			listings := r.ListingsAbroad(&r.holdings[number])
			if len(listings) == 0 {
				listings = append(listings, r.holdings[number].Security)
			}
			for _, listing := range listings {
				turnover, err := r.data.Turnover(s, listing)
				if err != nil {
					return nil, err
				}
				turnovers[i] = turnovers[i].Add(turnover)
			}
		}
	}
	return turnovers, nil
}

// ScoreUpTo returns the score of the first band whose edge the figure does not exceed.
func ScoreUpTo(bands []aggregate.Band, figure decimal.Decimal) decimal.Decimal {
	for _, band := range bands {
		if figure.LessThanOrEqual(band.Edge) {
			return band.Score
		}
	}
	return num.One
}

// scoreFrom returns the score of the last band whose edge the figure reaches.
func scoreFrom(bands []aggregate.Band, figure decimal.Decimal) decimal.Decimal {
	score := bands[0].Score
	for _, band := range bands {
		if figure.GreaterThanOrEqual(band.Edge) {
			score = band.Score
		}
	}
	return score
}
