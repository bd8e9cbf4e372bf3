package projections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func TestFacesAreConvertedAndIndexed(t *testing.T) {
	f := reviewMarket("kase-cb-face", "2024-01-02").add("rates", "2024-01-02,USD,450").add("rates", "2024-01-03,USD,500")
	f.bond("PLAIN", "corporate_bond", "2030-01-02,10", "1000", "90", "2024-01-02", "2024-01-03") // 1,000,000
	f.bond("DOLLAR", "corporate_bond,,,,,USD", "2030-01-02,5", "1", "")                          // 450,000, then 500,000
	f.bond("INDEXED", "corporate_bond", "2030-01-02,5,USD,400", "100", "")                       // 112,500, then 125,000
	f.bond("CPI", "corporate_bond", "2030-01-02,2,cpi", "100", "")                               // 105,000, then 106,000
	f.bond("MATURING", "corporate_bond", "2024-01-03,10", "7", "")                               // 7,000, then nothing
	f.bond("FOREIGNER", "corporate_bond", "2030-01-02,10", "9", "").add("facts", "2024-01-02,FOREIGNER,resident,no")
	l := f.ledger(t)
	_, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X"})
	require.ErrorContains(t, err, "CPI is indexed to cpi, and has no index_ratio")

	l.Import(ledgertest.Files(reviewTables{}.add("facts", "2024-01-02,CPI,index_ratio,1.05").add("facts", "2024-01-03,CPI,index_ratio,1.06")))
	assert.Equal(t, []string{"1674500", "1731000"}, reviewLevels(t, l, "X"))
	assert.Equal(t, []string{"3721.11", "3462"}, reviewFigures(t, l, projections.SeriesQuery{Index: "X", Currency: "USD"}, projections.Level))
	_, err = l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X", Currency: "EUR"})
	require.ErrorContains(t, err, "no EUR rate")
}

func TestGovernmentTotalsAreInBillions(t *testing.T) {
	f := reviewMarket("kase-gb-face", "2024-01-02").index("VALUE", "kase-gb-value", "base_date = 2024-01-02")
	f.bond("A", bondOfState, "2030-01-02,10", "2000000", "95.25", "2024-01-02").bond("B", bondOfState, "2025-01-02", "1000000", "")
	l := f.trade("2024-01-03", "B", "90,1,placement").ledger(t)
	assert.Equal(t, []string{"3", "3"}, reviewLevels(t, l, "X"))
	assert.Equal(t, []string{"1.91", "2.81"}, reviewLevels(t, l, "VALUE"), "1.905, and 0.9 more once B has a price")
}

func TestCapitalisationFreezes(t *testing.T) {
	// A has 1,000 shares, last traded at 100 on 2 January, and next at 60 on 4 April. The figures are of 1 to 4 April.
	for name, c := range map[string]struct {
		table, row string
		want       []string
	}{
		"a new count after 90 days applies":   {"shares", "2024-04-01,A,2000", []string{"200000", "200000", "200000", "120000"}},
		"a new count after 91 days waits":     {"shares", "2024-04-02,A,2000", []string{"100000", "100000", "100000", "120000"}},
		"rights after 90 days apply":          {"actions", "2024-04-01,A,rights,1:1,20", []string{"200000", "200000", "200000", "120000"}},
		"rights after 91 days wait":           {"actions", "2024-04-02,A,rights,1:1,20", []string{"100000", "100000", "100000", "120000"}},
		"a split waits however new the price": {"actions", "2024-01-03,A,split,2:1", []string{"100000", "100000", "100000", "120000"}},
	} {
		f := reviewMarket("kase-cap", "2024-04-01").add("securities", "A").add("shares", "2024-01-02,A,1000").add(c.table, c.row)
		assert.Equal(t, c.want, reviewLevels(t, f.trade("2024-01-02", "A", "100,1").trade("2024-04-04", "A", "60,1").ledger(t), "X"), name)
	}
}
