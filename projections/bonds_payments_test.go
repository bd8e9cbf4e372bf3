package projections_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// bondAtPar is a kase-gb index of one bond, G, that closes at 100 on each of the days. Its terms are rows
// of date, face, maturity and coupon.
func bondAtPar(days, terms []string, settings ...string) reviewTables {
	f := reviewMarket("kase-gb", days[0], settings...).add("securities", "G", bondOfState).add("shares", days[0], "G", "1000")
	f["bonds.csv"] = "symbol,date,face,maturity,coupon\nG," + strings.Join(terms, "\nG,") + "\n"
	for _, day := range days {
		f.add("prices", day, "G", "100")
	}
	return f
}

var (
	overFriday  = []string{"2024-03-14", "2024-03-15"}
	overWeekend = []string{"2024-03-15", "2024-03-18"}
)

// At par, the total return of one bond is its price with accrued interest, plus what it has paid.
// 12% of 1,000 pays 60, and accrues a third a day.
func TestACouponIsEarnedOnTheTermsOfTheDayBefore(t *testing.T) {
	for name, c := range map[string]struct {
		days, terms                 []string
		coupon, total, firstEdition string
	}{
		"a step-up from the Sunday after": {overWeekend, []string{",1000,2027-03-16,12", "2024-03-17,1000,2027-03-16,18"}, "60", "1061", "1091"},
		"a step-up on the coupon date":    {overFriday, []string{",1000,2027-03-15,12", "2024-03-15,1000,2027-03-15,18"}, "60", "1060", "1090"},
		"a step-up on the day before":     {overWeekend, []string{",1000,2027-03-17,12", "2024-03-16,1000,2027-03-17,18"}, "90", "1090.5", "1090.5"},
		"half the face repaid with it":    {overFriday, []string{",1000,2027-03-15,12", "2024-03-15,500,2027-03-15,"}, "60", "560", "530"},
		"the dates move after it":         {overWeekend, []string{",1000,2027-03-16,12", "2024-03-17,1000,2027-03-14,"}, "60", "1061.33", "1001.33"},
		"new dates cannot reach back":     {overWeekend, []string{",1000,2027-03-14,12", "2024-03-17,1000,2027-03-16,"}, "0", "1000.67", "1060.67"},
		"two changes in one weekend": {
			overWeekend, []string{",1000,2027-03-17,12", "2024-03-16,800,2027-03-17,", "2024-03-17,400,2027-03-17,0"}, "48", "448", "400",
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := bondAtPar(c.days, c.terms, "plain_bonds_only = false")
			l := f.ledger(t)
			assert.Equal(t, c.coupon, reviewMembers(t, l, "X", c.days[1])["G"].Coupon.Decimal.String())
			assert.Equal(t, c.total, bondFigures(t, l, "X", projections.TotalReturn)[1])
			assert.Equal(t, c.firstEdition, bondFigures(t, ledgertest.FirstEdition(t, ledgertest.Files(f)), "X", projections.TotalReturn)[1])
		})
	}
}

const credited = `repayments = "credited"`

func TestACreditedRepayment(t *testing.T) {
	l := bondAtPar(overFriday, []string{",1000,2027-03-15,12", "2024-03-15,500,2027-03-15,"}, credited).ledger(t)
	assert.Equal(t, []string{"1000", "1000"}, reviewLevels(t, l, "X"))
	assert.Equal(t, "1060", bondFigures(t, l, "X", projections.TotalReturn)[1], "500 held, 500 repaid and 60")
	g := reviewMembers(t, l, "X", "2024-03-15")["G"]
	assert.Equal(t, "500 500", fmt.Sprint(g.Repayment.Decimal, g.PreviousFace.Decimal))
	alertIs(t, l, "2024-03-15", "terms", "")

	l = bondAtPar(overFriday, []string{",1000,2027-03-15,12", "2024-03-15,1100,2027-03-15,"}, credited).ledger(t)
	assert.Equal(t, []string{"1000", "1100"}, reviewLevels(t, l, "X"), "a rise in face is no repayment")
	alertIs(t, l, "2024-03-15", "terms", "check")
}

func TestOnlyAFallInTheStatedFaceIsARepayment(t *testing.T) {
	// The dollar falls by a tenth as 40 of 100 are repaid. A holder had 100 × 500, and has (60 + 40) × 450.
	f := bondAtPar(overWeekend, []string{",100,2027-03-15,", "2024-03-16,60,2027-03-15,"}, credited, "plain_bonds_only = false")
	f["securities.csv"] = "symbol,kind,currency\nG,government_bond,USD\n"
	l := f.add("rates", "2024-03-15,USD,500").add("rates", "2024-03-18,USD,450").ledger(t)
	assert.Equal(t, []string{"1000", "900"}, reviewLevels(t, l, "X"))
	assert.Equal(t, []string{"1000", "900"}, bondFigures(t, l, "X", projections.TotalReturn))
	assert.Equal(t, "18000", reviewMembers(t, l, "X", "2024-03-18")["G"].Repayment.Decimal.String())
}

// A face of 10 dollars is 4,500 in tenge, and the coupon on either is 270.
func TestARedenominationMovesNothing(t *testing.T) {
	for currencies, terms := range map[string][]string{
		"USD\nG,2024-03-15,,KZT": {",10,2027-03-15,12", "2024-03-15,4500,2027-03-15,"},
		"KZT\nG,2024-03-15,,USD": {",4500,2027-03-15,12", "2024-03-15,10,2027-03-15,"},
	} {
		f := bondAtPar(overFriday, terms, credited, "plain_bonds_only = false")
		f["securities.csv"] = "symbol,date,kind,currency\nG,,government_bond," + currencies + "\n"
		l := f.add("rates", "2024-03-14,USD,450").ledger(t)
		assert.Equal(t, []string{"1000", "1000"}, reviewLevels(t, l, "X"))
		assert.Equal(t, "270", reviewMembers(t, l, "X", "2024-03-15")["G"].Coupon.Decimal.String())
		alertIs(t, l, "2024-03-15", "terms", "check")
	}
}

func TestRepaymentAtParLeavesAHolderNoWorseOff(t *testing.T) {
	days := reviewWeekdays("2024-03-01", "2024-03-29")
	for seed := range uint64(3) {
		random, terms, face := rand.New(rand.NewPCG(seed, 2)), []string{",1000,2027-03-15,"}, 1000
		for day := ledgertest.Date(days[0]) + 1; day < ledgertest.Date("2024-03-29"); day += events.Date(1 + random.IntN(3)) {
			face -= random.IntN(30)
			terms = append(terms, fmt.Sprintf("%s,%d,2027-03-15,", day, face))
		}
		l, flat := bondAtPar(days, terms, credited, "plain_bonds_only = false").ledger(t), slices.Repeat([]string{"1000"}, len(days))
		assert.Equal(t, flat, reviewLevels(t, l, "X"), seed)
		assert.Equal(t, flat, bondFigures(t, l, "X", projections.TotalReturn), seed)
	}
}

func TestAReferenceDateOnADayOffWeighsTheFaceOfItsClose(t *testing.T) {
	// On Friday the four are equal, and under the cap of 30%. By Sunday A's face has doubled.
	f := bondBasket("2024-01-09")
	f["bonds-later.csv"] = "symbol,date,face,maturity\nA,2024-01-06,2000,2030-01-02\n"
	f["baskets-later.csv"] = "date,index,symbol,reference_date\n2024-01-09,X,*,2024-01-07\n"
	assert.Equal(t, "1", reviewMembers(t, f.ledger(t), "X", "2024-01-09")["A"].Factor.String())
	old := ledgertest.FirstEdition(t, ledgertest.Files(f))
	assert.Equal(t, "0.642857", reviewMembers(t, old, "X", "2024-01-09")["A"].Factor.StringFixed(6), "0.3 × 3,000 / 0.7 / 2,000")
}

func TestNewTermsThatMoveTheIndexRaiseAnAlert(t *testing.T) {
	for columns, want := range map[string]string{
		"maturity\n2027-07-15": "check", "maturity,frequency\n2027-03-15,4": "check", "maturity,day_count\n2027-03-15,ACT/360": "check",
		"maturity,record_date\n2027-03-15,2027-03-01": "",
	} {
		f := bondAtPar(overFriday, []string{",1000,2027-03-15,12"})
		f["bonds-later.csv"] = "symbol,date,face," + strings.Replace(columns, "\n", "\nG,2024-03-15,1000,", 1)
		alertIs(t, f.ledger(t), "2024-03-15", "terms", want)
	}
}

func TestExplainShowsTheCommitteesFactor(t *testing.T) {
	l := bondAtPar(overFriday, []string{",1000,2027-03-14,12"}).ledger(t)
	l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-03-15"), Factor: "1.0137", Resolution: ledgertest.Resolution})
	e, err := l.Now().Explain(t.Context(), "X", 0)
	require.NoError(t, err)
	i := slices.IndexFunc(e.Steps, func(s projections.Step) bool { return s.Name == "previous_level" })
	require.Positive(t, i)
	assert.Equal(t, "1000 × 1.0137 = 1013.7", e.Steps[i].Figures+" = "+e.Steps[i].Result)
}

func TestDurationsAreWeighedByValue(t *testing.T) {
	// At par on a coupon date, two years of 10% have a duration of 21/11, and one year of 1. The floater has none.
	f := reviewMarket("kase-gb", "2024-03-15", "plain_bonds_only = false")
	f["bonds.csv"] = "symbol,face,maturity,coupon,frequency\nTWO,1000,2026-03-15,10,1\nONE,1000,2025-03-15,10,1\nF,1000,2030-03-15,floating,\n"
	for symbol, count := range map[string]string{"TWO": "3", "ONE": "1", "F": "100"} {
		f.add("securities", symbol, bondOfState).add("shares", "2024-03-15", symbol, count).add("prices", "2024-03-15", symbol, "100,,12")
	}
	l := f.ledger(t)
	members := reviewMembers(t, l, "X", "2024-03-15")
	assert.Equal(t, "1.9090909091 1.7355371901", fmt.Sprint(members["TWO"].Duration.Decimal, members["TWO"].ModifiedDuration.Decimal), "a stated yield plays no part")
	assert.False(t, members["F"].Duration.Valid)
	series, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X"})
	require.NoError(t, err)
	assert.Equal(t, "1.68 1.53", fmt.Sprint(series.Days[0].Duration.Decimal, series.Days[0].ModifiedDuration.Decimal), "(3 × 21/11 + 1) / 4, and that over 1.1")
}

func TestAValuationIsNoClose(t *testing.T) {
	f := reviewMarket("kase-gb", "2024-03-04").bond("TRADED", bondOfState, "2027-03-15,12", "1", "101", "2024-03-04").
		bond("VALUED", bondOfState, "2027-03-15,12", "1", "").bond("BOTH", bondOfState, "2027-03-15,12", "1", "")
	f["prices.csv"] = "date,symbol,close,valuation\n2024-03-04,TRADED,,50\n2024-03-04,VALUED,,98\n2024-03-04,BOTH,97,96\n"
	l := f.ledger(t)
	closes, err := l.Now().Closes(t.Context(), 0)
	require.NoError(t, err)
	var got []string
	for _, c := range closes {
		got = append(got, fmt.Sprintln(c.Symbol, c.Source, c.Price.Decimal, reviewMembers(t, l, "X", "2024-03-04")[c.Symbol].Price.Decimal))
	}
	assert.Equal(t, []string{"BOTH stated 97 97\n", "TRADED last 101 101\n", "VALUED none 0 98\n"}, got)

	e, err := l.Now().Explain(t.Context(), "X", 0)
	require.NoError(t, err)
	require.Len(t, e.LeftOut, 1)
	assert.Equal(t, "valuation 50", e.LeftOut[0].What)

	neither := l.Import(ledgertest.Files{"prices.csv": "date,symbol,close,valuation\n2024-03-05,BOTH,,\n"})
	assert.Zero(t, neither.First, "a row with neither is no price")
}

func TestNewBondColumnsAskForTheUpgrade(t *testing.T) {
	l := ledgertest.FirstEdition(t, ledgertest.Files(bondAtPar(overFriday, []string{",1000,2027-03-15,12"})))
	for name, text := range map[string]string{
		"prices.csv":  "date,symbol,valuation\n2024-03-18,G,99\n",
		"bonds.csv":   "symbol,date,face,maturity,coupon_days\nG,2024-03-18,1000,2027-03-15,182\n",
		"market.toml": "[[index]]\nid = \"Y\"\npreset = \"kase-gb\"\nbase_date = 2024-03-14\nyield_basis = \"effective\"\n",
	} {
		_, err := l.TryImport(ledgertest.Files{name: text}, "")
		require.ErrorContains(t, err, "upgrade it first", name)
	}
}

func TestAnImportSaysWhenItAssumesAFrequency(t *testing.T) {
	f := reviewMarket("kase-gb", "2024-03-04")
	for _, symbol := range []string{"SILENT", "STATED", "DAYS", "DISCOUNT"} {
		f.add("securities", symbol, bondOfState)
	}
	f["bonds.csv"] = `symbol,date,face,maturity,coupon,frequency,coupon_days
SILENT,,1000,2027-03-15,12,,
STATED,,1000,2027-03-15,12,2,
STATED,2025-01-01,1000,2027-03-15,13,,
DAYS,,1000,2027-03-15,12,,182
DAYS,2025-01-01,1000,2027-03-15,13,4,
DISCOUNT,,1000,2027-03-15,,,
`
	l := ledgertest.New(t)
	assert.Contains(t, strings.Join(l.Import(ledgertest.Files(f)).Notes, "\n"), "Assumed two coupons a year for SILENT. ")
	assert.Empty(t, l.Import(ledgertest.Files(f)).Notes, "nothing new was assumed")
}
