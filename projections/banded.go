package projections

import (
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
)

// scores are a member's FFS, LC and LS (AIX 3.2).
type scores struct{ float, coefficient, liquidity decimal.Decimal }

// AIX 3.2 takes three months as 60 trading days, and a year as 252.
const liquidityMonths = 3

var daysInWindow, daysInYear = decimal.NewFromInt(60), decimal.NewFromInt(252)

// bandedQuantities returns shares × free-float score × liquidity score for each member, where
//
//	LC = turnover / 60 × 252 / (price × free-float shares)
func (r *run) bandedQuantities(ctx context.Context, prices []decimal.Decimal) ([]decimal.Decimal, error) {
	turnovers, err := r.windowTurnovers(ctx)
	if err != nil {
		return nil, err
	}
	quantities := make([]decimal.Decimal, len(r.members))
	for i, number := range r.members {
		h := &r.holdings[number]
		free, err := h.freeShares(r.rules, r.day)
		if err != nil {
			return nil, err
		}
		s := &scores{float: scoreUpTo(r.rules.FloatScores, ratio(free, h.shares))}
		if floatValue := prices[i].Mul(free); floatValue.IsPositive() {
			s.coefficient = ratio(turnovers[i].Mul(daysInYear), floatValue.Mul(daysInWindow))
		}
		if s.liquidity = scoreFrom(r.rules.LiquidityScores, s.coefficient); len(r.listingsAbroad(h)) > 0 {
			s.liquidity = scoreFrom(r.rules.ForeignScores, s.coefficient)
		}
		h.scores, quantities[i] = s, h.shares.Mul(s.float).Mul(s.liquidity)
	}
	return quantities, nil
}

func (r *run) listingsAbroad(h *holding) []*aggregate.Security {
	return slices.DeleteFunc(slices.Clone(h.security.Abroad()), func(s *aggregate.Security) bool {
		return !s.Exists(r.day) || r.holdings[s.Number()].delisted(r.day)
	})
}

// windowTurnovers returns each member's turnover in the months through the reference date. A share
// with a foreign listing counts only what was traded abroad.
func (r *run) windowTurnovers(ctx context.Context) ([]decimal.Decimal, error) {
	turnovers := make([]decimal.Decimal, len(r.members))
	for day := r.weighing.reference.AddMonths(-liquidityMonths) + 1; day <= r.weighing.reference; day++ {
		if !r.view.Trading(day) { // AIX 1.4
			continue
		}
		s, err := r.view.session(ctx, day, r.index.ID)
		if err != nil {
			return nil, err
		}
		for i, number := range r.members {
			listings := r.listingsAbroad(&r.holdings[number])
			if len(listings) == 0 {
				listings = append(listings, r.holdings[number].security)
			}
			for _, listing := range listings {
				turnover, err := r.view.turnover(s, listing)
				if err != nil {
					return nil, err
				}
				turnovers[i] = turnovers[i].Add(turnover)
			}
		}
	}
	return turnovers, nil
}

// scoreUpTo returns the score of the first band whose edge the figure does not exceed.
func scoreUpTo(bands []aggregate.Band, figure decimal.Decimal) decimal.Decimal {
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
