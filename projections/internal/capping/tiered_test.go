package capping

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/base/num"
)

func TestTieredKeepsEveryLimitAndTheRanks(t *testing.T) {
	r, bound, unmet := rand.New(rand.NewPCG(3, 4)), 0, 0
	for range 300 {
		values := basket(r, 8+r.IntN(30))
		slices.SortFunc(values, func(a, b decimal.Decimal) int { return b.Cmp(a) })
		limit, top := decimal.New(int64(15+r.IntN(20)), -2), Top{Count: 2 + r.IntN(4), Limit: decimal.New(int64(30+r.IntN(40)), -2)}
		factors, met, topMet := Tiered(values, limit, top)
		if exact, _ := Exact(values, limit); !topMet {
			unmet++
			assert.Equal(t, exact, factors, "what does not fit leaves the plain cap")
			continue
		} else if text(exact) != text(factors) {
			bound++
		}
		require.True(t, met)
		assert.Equal(t, "1", slices.MaxFunc(factors, decimal.Decimal.Cmp).String())

		worth, total := weighed(values, factors)
		for i := range worth {
			require.True(t, num.Ratio(worth[i], total).LessThanOrEqual(limit))
			require.True(t, i == 0 || num.Ratio(worth[i], total).LessThanOrEqual(num.Ratio(worth[i-1], total)), "a smaller member weighs more")
		}
		require.True(t, num.Ratio(decimal.Sum(decimal.Zero, worth[:top.Count]...), total).LessThanOrEqual(top.Limit))
	}
	assert.Greater(t, bound, 50)
	assert.Greater(t, unmet, 5)
}

func TestTieredByHand(t *testing.T) {
	// The top two share 0.5 as 0.3 and 0.2. Of the other 0.5, the third may have only 0.2, which leaves 0.1 each.
	factors, _, topMet := Tiered(list("600 200 150 10 10 10"), decimal.New(3, -1), Top{Count: 2, Limit: decimal.New(5, -1)})
	assert.True(t, topMet)
	for i, want := range list("0.05 0.1 0.133333 1 1 1") {
		assert.Equal(t, want.String(), factors[i].Round(6).String())
	}
}
