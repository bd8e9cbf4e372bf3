package projections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// amendShares gives A 600 free shares and B and C 200 each, all at 10 on 2 January.
func amendShares(f reviewTables) reviewTables {
	for symbol, shares := range map[string]string{"A": "600", "B": "200", "C": "200"} {
		f.add("securities", symbol).add("shares", "2024-01-02", symbol, shares, "1").add("baskets", "2024-01-02,X", symbol)
		f.trade("2024-01-02", symbol, "10,1")
	}
	return f
}

func TestARuleChangesMidHistory(t *testing.T) {
	f := amendShares(reviewMarket("", "2024-01-02"))
	l := f.trade("2024-01-03", "A", "20,1").trade("2024-01-04", "A", "20,1").trade("2024-01-05", "A", "30,1").ledger(t)
	assert.Equal(t, []string{"1000", "1600", "1600", "2200"}, reviewLevels(t, l, "X"))

	// A is worth 12,000 and the others 4,000, so a cap of 50% leaves it a third. It then gains half.
	l.Import(ledgertest.Files(reviewTables{}.amend("2024-01-04", "", "cap = 0.5")))
	assert.Equal(t, []string{"1000", "1600", "1600", "2000"}, reviewLevels(t, l, "X"))
	assert.Equal(t, "0.75", reviewMembers(t, l, "X", "2024-01-03")["A"].Weight.String())
	assert.Equal(t, "0.5", reviewMembers(t, l, "X", "2024-01-04")["A"].Weight.String())

	// A late trade on an old day is still taken under the old rule, uncapped: 1,600 + 200 × 5 / 10.
	l.Import(ledgertest.Files(reviewTables{}.trade("2024-01-03", "B", "15,1")))
	assert.Equal(t, []string{"1000", "1700", "1700", "2125"}, reviewLevels(t, l, "X"))
}

func TestOnlyAnAmendmentThatChangesTheWeighingRebalances(t *testing.T) {
	// A's factor is 2/3 at the base. Once its price has doubled, a rebalance makes that 1/3.
	for setting, factor := range map[string]string{
		"level_places = 4": "0.6667", `price = ["vwap"]`: "0.6667", "cap = 0.50": "0.6667", "factor_is_weight = false": "0.6667",
		"factor_places = 6": "0.3333", `weighting = "full"`: "0.3333", `float_rule = "mse"`: "0.3333", `cap = ""`: "1",
	} {
		f := amendShares(reviewMarket("", "2024-01-02", "cap = 0.5")).amend("2024-01-04", "", setting)
		l := f.trade("2024-01-03", "A", "20,1").trade("2024-01-04", "A", "20,1").ledger(t)
		assert.Equal(t, factor, reviewMembers(t, l, "X", "2024-01-04")["A"].Factor.Round(4).String(), setting)
		assert.Equal(t, []string{"1000", "1500", "1500"}, reviewLevels(t, l, "X"), setting)
	}
}

func TestAnIndexOfOnesOwnNeedsOnlyMarketTOML(t *testing.T) {
	f := amendShares(reviewMarket("", "2024-01-02")).trade("2024-01-03", "A", "12,3")
	l := f.add("trades", "2024-01-03T15:00:00,A,16,1").ledger(t)
	l.Import(ledgertest.Files(reviewTables{}.index("MINE", "", "base_date = 2024-01-02", "base_value = 100", `members = "listed"`, "cap = 0.4", `price = ["vwap"]`)))

	assert.Equal(t, []string{"1000", "1360"}, reviewLevels(t, l, "X"), "60% of it gains 60%, to the last trade")
	assert.Equal(t, []string{"100", "112"}, reviewLevels(t, l, "MINE"), "40% of it gains 30%, to the mean of 13")
}
