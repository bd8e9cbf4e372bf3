package projections_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// bond adds a bond with a face of 1,000, and a trade at one price on each of the days.
func (f reviewTables) bond(symbol, listing, terms, count, price string, days ...string) reviewTables {
	f.add("securities", symbol, listing).add("bonds", symbol, "1000", terms).add("shares", "2024-01-02", symbol, count)
	for _, day := range days {
		f.trade(day, symbol, price, "1")
	}
	return f
}

const bondOfState = "government_bond,,Treasury"

func bondFigures(t *testing.T, l *ledgertest.Ledger, index string, m projections.Measure) []string {
	t.Helper()
	return reviewFigures(t, l, projections.SeriesQuery{Index: index}, m)
}

func TestACouponAloneAddsOnlyTheDaysAccrual(t *testing.T) {
	// 12% of 1,000 accrues a third a day, and pays 60. On 13 March 178 days have accrued.
	days := reviewWeekdays("2024-03-13", "2024-03-18")
	f := reviewMarket("kase-gb", "2024-03-13").index("FLAT", "kase-gb", "base_date = 2024-03-13", "yield_counts_coupon = false")
	l := f.bond("G", bondOfState, "2030-03-15,12", "50", "100", days...).ledger(t)
	assert.Equal(t, []string{"1000", "1000", "1000", "1000"}, reviewLevels(t, l, "X"))
	assert.Equal(t, []string{"1059.33", "1059.67", "1060", "1061.06"}, bondFigures(t, l, "X", projections.TotalReturn))
	assert.Equal(t, "12.72", bondFigures(t, l, "X", projections.Yield)[2], "12 × 1,060 / 1,000, as printed")
	assert.Equal(t, "12", bondFigures(t, l, "FLAT", projections.Yield)[2])

	// A coupon of Saturday counts on Monday, with two days of the next.
	l = reviewMarket("kase-gb", "2024-03-13").bond("G", bondOfState, "2030-03-16,12", "50", "100", days...).ledger(t)
	assert.Equal(t, []string{"1059", "1059.33", "1059.67", "1060.67"}, bondFigures(t, l, "X", projections.TotalReturn))
}

func TestAChangeOfListOrCountAloneMovesNoBondIndex(t *testing.T) {
	days := reviewWeekdays("2024-01-02", "2024-02-29")
	for seed := range uint64(3) {
		random := rand.New(rand.NewPCG(seed, 1))
		f := reviewMarket("kase-gb", days[0]).index("BM", "kase-bm", "base_date = "+days[0]).index("BA", "kase-ba", "base_date = "+days[0])
		for i := range 12 {
			for _, kind := range []string{"government_bond", "corporate_bond"} {
				symbol, maturity, first := fmt.Sprint(kind[:1], i), "2030-06-15", 0
				if i >= 9 {
					maturity = days[5+random.IntN(len(days)-5)]
				} else if i > 0 && kind == "government_bond" {
					first = random.IntN(len(days))
				}
				f.bond(symbol, fmt.Sprint(kind, ",,I", i%4), maturity+",10", "1000", strconv.Itoa(80+random.IntN(40)), days[first:]...)
				f.add("shares", days[1+random.IntN(len(days)-1)], symbol, strconv.Itoa(1+random.IntN(9000)))
			}
		}
		for day := 0; day < len(days); day += 10 {
			for _, i := range random.Perm(12)[:7+random.IntN(6)] {
				f.add("baskets", days[day], "BM", fmt.Sprint("c", i)).add("baskets", days[day], "BA", fmt.Sprint("c", i))
			}
		}
		l := f.ledger(t)
		for index, base := range map[string]string{"X": "1000", "BM": "100", "BA": "100"} {
			assert.Equal(t, slices.Repeat([]string{base}, len(days)), reviewLevels(t, l, index), "%s, seed %d", index, seed)
		}
	}
}

// bondBasket is a kase-ba index of four bonds, each worth 1,000,000, from 2 January through a day.
func bondBasket(through string) reviewTables {
	f := reviewMarket("kase-ba", "2024-01-02")
	for _, symbol := range []string{"A", "B", "C", "D"} {
		f.bond(symbol, "corporate_bond", "2030-01-02,10", "1000", "100", reviewWeekdays("2024-01-02", through)...).add("baskets", "2024-01-02,X", symbol)
	}
	return f
}

func TestTheCorrectionFactorShowsOnTheDayOfAChange(t *testing.T) {
	l := bondBasket("2024-01-03").add("shares", "2024-01-03,A,2000").trade("2024-01-04", "A", "110,1").ledger(t)
	assert.Equal(t, []string{"100", "100", "104"}, reviewLevels(t, l, "X"), "5,200,000 / 5,000,000: the new count applies at once, uncapped")
	for day, want := range map[string]string{"2024-01-03": "0.800000000000000", "2024-01-04": ""} {
		e, err := l.Now().Explain(t.Context(), "X", ledgertest.Date(day))
		require.NoError(t, err)
		k := ""
		if i := slices.IndexFunc(e.Steps, func(s projections.Step) bool { return s.Name == "K" }); i >= 0 {
			k = e.Steps[i].Result
		}
		assert.Equal(t, want, k, day)
	}
}

func TestIssuersAreCappedBeforeBonds(t *testing.T) {
	// Six issuers give a limit of 22%, and seven bonds one of 16%. Issuer I has 400 + 100 of 1,000, and is
	// cut to 0.22 × 500 / 0.78 = 141.03. Its larger bond is then cut to 0.16 × 528.21 / 0.84 = 100.61.
	f := reviewMarket("kase-bm", "2024-01-02")
	for symbol, s := range map[string][2]string{"I1": {"I", "400"}, "I2": {"I", "100"}, "B": {"B", "100"}, "C": {"C", "100"}, "D": {"D", "100"}, "E": {"E", "100"}, "F": {"F", "100"}} {
		f.bond(symbol, "corporate_bond,,"+s[0], "2030-01-02,10", s[1], "100", "2024-01-02").add("baskets", "2024-01-02,X", symbol)
	}
	members := reviewMembers(t, f.ledger(t), "X", "2024-01-02")
	for symbol, factor := range map[string]string{"I1": "0.2515262515", "I2": "0.2820512821", "B": "1"} {
		assert.Equal(t, factor, members[symbol].Factor.Round(10).String(), symbol)
	}
}

func TestTermEdges(t *testing.T) {
	f := reviewMarket("kase-gb", "2024-03-14")
	for _, term := range []string{"s", "m", "l"} {
		f.index(term, "kase-gb", "base_date = 2024-03-14", `term = "`+term+`"`)
	}
	for symbol, maturity := range map[string]string{"UNDER1": "2025-03-13", "AT1": "2025-03-14", "UNDER5": "2029-03-13", "AT5": "2029-03-14"} {
		f.bond(symbol, bondOfState, maturity+",10", "1", "100", "2024-03-14", "2024-03-15")
	}
	for symbol, terms := range map[string]string{"DISCOUNT": "", "FLOATER": "floating", "CPI": "5,cpi", "INDEXED": "5,USD,400"} {
		f.bond(symbol, bondOfState, "2027-01-15,"+terms, "1", "100", "2024-03-14") // none of these is on any list
	}
	l := f.ledger(t)
	for day, lists := range map[string]map[string][]string{
		"2024-03-14": {"s": {"UNDER1"}, "m": {"AT1", "UNDER5"}, "l": {"AT5"}},
		"2024-03-15": {"s": {"AT1", "UNDER1"}, "m": {"AT5", "UNDER5"}, "l": nil},
	} {
		for term, want := range lists {
			assert.Equal(t, want, slices.Sorted(maps.Keys(reviewMembers(t, l, term, day))), "%s on %s", term, day)
		}
	}
	review, err := l.Now().Review(t.Context(), projections.ReviewQuery{Index: "m", Date: ledgertest.Date("2024-03-14")})
	require.NoError(t, err)
	reviewVerdicts(t, review, map[string]string{"AT1": "yes", "AT5": "no: term", "FLOATER": "no: fixed coupon, market currency, not indexed"})
	assert.Equal(t, []string{"1000", "1000"}, reviewLevels(t, l, "l"), "an empty list stands still")
	assert.Equal(t, []string{"10", ""}, bondFigures(t, l, "l", projections.Yield))
	alertIs(t, l, "2024-03-14", "empty-list", "")
	assert.Equal(t, []string{"l"}, alertIs(t, l, "2024-03-15", "empty-list", "check").Indices)
}

func TestABondDaysFromMaturityAtAnAbsurdPrice(t *testing.T) {
	for _, price := range []string{"0.0001", "1", "90", "110", "10000"} {
		f := reviewMarket("kase-gb", "2024-03-12").bond("G", bondOfState, "2024-03-15,12", "1", "100", "2024-03-12")
		l := f.trade("2024-03-13", "G", price, "1").ledger(t)
		level, err := strconv.ParseFloat(reviewLevels(t, l, "X")[1], 64)
		require.NoError(t, err)
		asked, _ := strconv.ParseFloat(price, 64)
		assert.InDelta(t, asked*10, level, 0.005, price)

		alertIs(t, l, "2024-03-12", "absurd-yield", "")
		kind := "absurd-yield"
		if bondFigures(t, l, "X", projections.Yield)[1] == "" {
			kind = "no-yield"
		}
		assert.Contains(t, alertIs(t, l, "2024-03-13", kind, "check").Message, "G (", price)
	}
}

func TestABondWithNoTimeLeftHasNoYield(t *testing.T) {
	// Under 30E/360 the 30th and the 31st are the same day.
	l := reviewMarket("kase-gb", "2024-01-30").bond("G", bondOfState, "2024-01-31,12", "1", "100", "2024-01-30").ledger(t)
	assert.Equal(t, []string{""}, bondFigures(t, l, "X", projections.Yield))
	alertIs(t, l, "2024-01-30", "no-yield", "check")
}

func TestAFloaterCountsInTheYieldOnlyWithAStatedOne(t *testing.T) {
	f := bondBasket("2024-01-03").bond("F", "corporate_bond", "2030-01-02,floating", "1000", "100", "2024-01-02").add("baskets", "2024-01-02,X,F")
	l := f.add("prices", "2024-01-03,F,100,,20").ledger(t)
	assert.Equal(t, []string{"10", "12"}, bondFigures(t, l, "X", projections.Yield), "(4 × 10 + 20) / 5 on the second day")
	assert.Contains(t, alertIs(t, l, "2024-01-02", "no-yield", "check").Message, "F (a floater")
	alertIs(t, l, "2024-01-03", "no-yield", "")
}

func TestABondThatNeverTraded(t *testing.T) {
	f := reviewMarket("kase-gb", "2024-01-02").bond("G", bondOfState, "2030-01-02,10", "1", "100", reviewWeekdays("2024-01-02", "2024-01-04")...)
	l := f.bond("NEW", bondOfState, "2030-01-02,10", "1", "50", "2024-01-03").ledger(t)
	assert.Equal(t, []string{"1000", "1000", "1000"}, reviewLevels(t, l, "X"))
	assert.Contains(t, alertIs(t, l, "2024-01-02", "never-priced", "check").Message, "NEW")
	alertIs(t, l, "2024-01-03", "never-priced", "")
	assert.NotContains(t, reviewMembers(t, l, "X", "2024-01-03"), "NEW")
	assert.Contains(t, reviewMembers(t, l, "X", "2024-01-04"), "NEW")

	// The committee chose this one, so it is not passed over. Orders are enough to price it.
	l = bondBasket("2024-01-02").bond("NEW", "corporate_bond", "2030-01-02,10", "1000", "").add("baskets", "2024-01-02,X,NEW").ledger(t)
	assert.Contains(t, alertIs(t, l, "2024-01-02", "incalculable", "overdue 2024-01-02").Message, "NEW has no price yet")
	l.Import(ledgertest.Files(reviewTables{}.add("orders", "2024-01-02T12:00:00,NEW,buy,98").add("orders", "2024-01-02T12:00:00,NEW,sell,101")))
	alertIs(t, l, "2024-01-02", "incalculable", "")
	assert.Equal(t, "99.5", reviewMembers(t, l, "X", "2024-01-02")["NEW"].Price.Decimal.String())
}

func TestSeveralIssuersOfGovernmentBonds(t *testing.T) {
	for setting, want := range map[string]string{"": "check", `issuers = ["Treasury"]`: ""} {
		f := reviewMarket("kase-gb", "2024-01-02", setting).bond("G", bondOfState, "2030-01-02,10", "1", "100", "2024-01-02")
		alertIs(t, f.bond("CITY", "government_bond", "2030-01-02,10", "1", "100", "2024-01-02").ledger(t), "2024-01-02", "issuers", want)
	}
}
