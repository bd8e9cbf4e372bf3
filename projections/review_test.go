package projections_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// reviewOwnIndex holds A, B and C, worth 600, 200 and 200 under a cap of 40%. D is worth 400.
func reviewOwnIndex() reviewTables {
	f := reviewMarket("", "2024-01-02", "cap = 0.4", `weighting = "full"`, "min_members = 2")
	for symbol, shares := range map[string]string{"A": "60", "B": "20", "C": "20", "D": "40"} {
		f.add("securities", symbol).add("shares", "2024-01-02", symbol, shares)
		for _, day := range reviewWeekdays("2024-01-02", "2024-01-03") {
			f.add("prices", day, symbol, "10")
		}
	}
	return f.add("baskets", "2024-01-02,X,A").add("baskets", "2024-01-02,X,B").add("baskets", "2024-01-02,X,C")
}

func TestReviewOfAnIndexOfOnesOwnKeepsItsMembers(t *testing.T) {
	review := reviewOn(t, reviewOwnIndex().ledger(t), "2024-01-03")
	assert.Equal(t, []string{"A", "B", "C"}, reviewSelected(review))
	assert.Equal(t, "0", review.Turnover.Decimal.String())
	assert.Equal(t, "0.3", reviewRow(t, review, "B").Weight.Decimal.String())
}

func TestAppliedReviewPinsTheFactorsThatItShowed(t *testing.T) {
	l := reviewOwnIndex().ledger(t)
	q := projections.ReviewQuery{
		Index: "X", Date: ledgertest.Date("2024-01-03"), Effective: ledgertest.Date("2024-01-08"), Include: []string{"D"}, Exclude: []string{"C"},
	}
	review, err := l.Now().Review(t.Context(), q)
	require.NoError(t, err)
	// D alone is under the cap, at 33%, until A is capped. Then each is 0.4 × 200 / 0.2 = 400.
	// Weights go from 40, 30, 30 and 0 to 40, 20, 0 and 40.
	factors := map[string]string{"A": "0.6666666667", "B": "1", "D": "1"}
	for symbol, factor := range factors {
		assert.Equal(t, factor, reviewRow(t, review, symbol).Factor.Decimal.String())
	}
	assert.Equal(t, "0.4", review.Turnover.Decimal.String())
	assert.Equal(t, []string{"included by the committee"}, reviewRow(t, review, "D").Reasons)
	assert.Equal(t, []string{"excluded by the committee"}, reviewRow(t, review, "C").Reasons)

	l.Must(commands.ApplyReview{ReviewQuery: q, Resolution: ledgertest.Resolution})
	l.Import(ledgertest.Files(reviewTables{}.add("prices", "2024-01-05,A,20").add("prices", "2024-01-08,A,20")))
	members := reviewMembers(t, l, "X", "2024-01-08")
	require.Len(t, members, 3)
	for symbol, factor := range factors {
		assert.Equal(t, factor, members[symbol].Factor.String(), "A has doubled since, and its factor has not moved")
	}
	assert.Equal(t, []string{"1000", "1000", "1000", "1400", "1400"}, reviewLevels(t, l, "X"))
}

func TestReviewRefusals(t *testing.T) {
	l := reviewOwnIndex().add("securities", "GONE,,,,,delisted").ledger(t)
	day := ledgertest.Date("2024-01-03")
	for want, q := range map[string]projections.ReviewQuery{
		"not a known symbol":                        {Include: []string{"Z"}, Effective: day + 1},
		"GONE is not a candidate":                   {Include: []string{"GONE"}, Effective: day + 1},
		"D is both included and excluded":           {Include: []string{"D"}, Exclude: []string{"D"}, Effective: day + 1},
		"can take effect on 2024-01-04 at the earl": {Effective: day},
		"needs at least 2":                          {Exclude: []string{"A", "B"}, Effective: day + 1},
		"nothing is selected":                       {Exclude: []string{"A", "B", "C"}, Effective: day + 1},
	} {
		q.Index, q.Date = "X", day
		_, err := l.Try(commands.ApplyReview{ReviewQuery: q, Resolution: ledgertest.Resolution})
		require.ErrorContains(t, err, want)
	}
}

func TestReviewBeforeTheBaseDateChoosesTheFirstBasket(t *testing.T) {
	f := reviewMarket("bax", "2024-09-02")
	for symbol := range strings.FieldsSeq("A B C D E") {
		f.add("securities", symbol, "", "main").add("shares", "2024-01-02", symbol, "1000,1")
		f.trade("2024-03-01", symbol, "10,200").trade("2024-09-02", symbol, "10,1")
	}
	l := f.trade("2024-09-03", "A", "15,1").ledger(t)
	review := reviewOn(t, l, "2024-08-30")
	for _, c := range review.Candidates {
		assert.False(t, c.Member)
		assert.Equal(t, "0.2", c.Weight.Decimal.String())
	}
	assert.False(t, review.Turnover.Valid, "there is no basket to turn over")

	l.Must(commands.ApplyReview{
		ReviewQuery: projections.ReviewQuery{Index: "X", Date: review.Date, Effective: ledgertest.Date("2024-09-02")}, Resolution: ledgertest.Resolution,
	})
	assert.Equal(t, []string{"1000", "1100"}, reviewLevels(t, l, "X"))
}

func TestReviewWorksWhileTheIndexCannotBeCalculated(t *testing.T) {
	f := reviewOwnIndex().add("securities", "E").add("baskets", "2024-01-02,X,E")
	review, err := f.ledger(t).Now().Review(t.Context(), projections.ReviewQuery{Index: "X", Exclude: []string{"E"}})
	require.NoError(t, err)
	assert.Contains(t, review.Notes[0], "E has no price yet")
	assert.True(t, reviewRow(t, review, "E").Member)
	assert.Equal(t, "0.4", reviewRow(t, review, "A").Weight.Decimal.String())
}

func TestReviewSaysWhoLeavesBeforeTheBasketHolds(t *testing.T) {
	l := reviewOwnIndex().add("securities", "C,,,,2024-01-05,delisted").ledger(t)
	review, err := l.Now().Review(t.Context(), projections.ReviewQuery{Index: "X", Effective: ledgertest.Date("2024-01-08")})
	require.NoError(t, err)
	assert.Contains(t, reviewRow(t, review, "C").Reasons[0], "leaves by the rules")
	assert.Len(t, review.Basket.Members, 2)
}

func TestReviewOfAListedIndex(t *testing.T) {
	f := reviewMarket("mse-tier1", "2024-01-02").index("CAP", "kase-cap", "base_date = 2024-01-02")
	for symbol, listing := range map[string]string{"A": ",tier1", "B": ",tier2", "NEW": ",tier1", "Ap": "preferred,tier1,A", "Zp": "preferred,tier1,Z"} {
		f.add("securities", symbol, listing).add("shares", "2024-01-02", symbol, "100,1")
		if symbol != "NEW" {
			f.trade("2024-01-02", symbol, "10,1")
		}
	}
	l := f.ledger(t)
	reviewVerdicts(t, reviewOn(t, l, "2024-01-02"), map[string]string{
		"A": "yes", "B": "no: segment", "Ap": "no: of the index's kind", "NEW": "no: has the price and count that it needs",
	})
	total, err := l.Now().Review(t.Context(), projections.ReviewQuery{Index: "CAP"})
	require.NoError(t, err)
	assert.Equal(t, []string{"A", "Ap", "B"}, reviewSelected(total), "Zp has no ordinary share")

	assert.Equal(t, "0.3333333333", reviewRow(t, total, "A").CurrentWeight.Decimal.String())
	assert.False(t, reviewRow(t, total, "A").Factor.Valid, "a total has no factors")

	_, err = l.Now().Review(t.Context(), projections.ReviewQuery{Index: "X", Include: []string{"B"}})
	require.ErrorIs(t, err, projections.ErrInvalid)
}
