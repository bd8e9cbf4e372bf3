package projections_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// fiveShares are worth 40, 30, 10, 10 and 10 thousand on Monday 2024-03-04. A and E have one issuer.
func fiveShares(parameters, multiplierOfA string) ledgertest.Files {
	return ledgertest.Files{
		"market.toml":    marketHeader + "[[index]]\nid = \"X\"\nbase_date = 2024-03-04\n" + parameters,
		"securities.csv": "symbol,issuer\nA,\nB,\nC,\nD,\nE,A\n",
		"shares.csv":     "date,symbol,shares,free_float\n" + inMarch("04,A,1000,1 04,B,1000,1 04,C,1000,1 04,D,1000,1 04,E,1000,1"),
		"baskets.csv":    "date,index,symbol,multiplier\n" + inMarch("04,X,A,"+multiplierOfA+" 04,X,B, 04,X,C, 04,X,D, 04,X,E,"),
		"prices.csv":     "date,symbol,close\n" + inMarch("04,A,40 04,B,30 04,C,10 04,D,10 04,E,10 05,A,44 06,A,44"),
	}
}

func TestEachWeightingByHand(t *testing.T) {
	for _, c := range []struct{ parameters, multiplier, a, b, e string }{
		// Issuer A is cut from 50 to 0.4 × 50 / 0.6.
		{"issuer_cap = 0.4", "", "0.666667", "1", "0.666667"},
		// A and B share 0.49 as 0.28 and 0.21, so 0.007 for each thousand; the rest have 0.51 / 30.
		{"cap = 0.35\ntop_count = 2\ntop_cap = 0.49", "", "0.411765", "0.411765", "1"},
		// The rest would need 0.7 / 3 each, which is more than B's share of 0.3, so only the cap holds.
		{"cap = 0.35\ntop_count = 2\ntop_cap = 0.3", "", "0.807692", "1", "1"},
		{"", "0.5", "0.5", "1", "1"},
		// A counts for 20 before capping, so only B is over: 0.35 × 50 / 0.65 / 30.
		{"cap = 0.35", "0.5", "0.5", "0.897436", "1"},
		{`weighting = "equal"`, "", "0.25", "0.333333", "1"},
		{`weighting = "equal"`, "2", "0.5", "0.333333", "1"},
	} {
		want := map[string]string{"A": c.a, "B": c.b, "C": "1", "D": "1", "E": c.e}
		assert.Equal(t, want, factorsOn(t, ledgertest.New(t, fiveShares(c.parameters, c.multiplier)).Now(), "2024-03-04"), c)

		_, err := ledgertest.FirstEdition(t).TryImport(fiveShares(c.parameters, c.multiplier), "")
		assert.ErrorContains(t, err, "upgrade it first", c)
	}
}

func TestAMultiplierLastsUntilABasketNamesMembers(t *testing.T) {
	l := ledgertest.New(t, fiveShares("", "0.5"))
	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-03-05"), Exclude: []string{"E"}, Resolution: ledgertest.Resolution})
	l.Import(ledgertest.Files{"baskets-2.csv": "date,index,symbol\n" + inMarch("06,X,* 07,X,A 07,X,B"), "prices-2.csv": "date,symbol,close\n2024-03-07,A,44\n"})
	for day, factor := range map[string]string{"2024-03-05": "0.5", "2024-03-06": "0.5", "2024-03-07": "1"} {
		assert.Equal(t, factor, factorsOn(t, l.Now(), day)["A"], day)
	}

	again := commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-03-06"), Multipliers: map[string]events.Number{"B": "2"}, Resolution: ledgertest.Resolution}
	l.Must(again)
	assert.Equal(t, map[string]string{"A": "0.5", "B": "2", "C": "1", "D": "1"}, factorsOn(t, l.Now(), "2024-03-06"))
	again.Multipliers["E"] = "2"
	_, err := l.Try(again)
	assert.ErrorContains(t, err, "E cannot have a multiplier")
}

func TestEqualWeightsNeedNoCountsAndFollowSplits(t *testing.T) {
	files := fiveShares(`weighting = "equal"`, "")
	delete(files, "shares.csv")
	files["actions.csv"] = actionsHeader + inMarch("07,A,bonus,1:1,,")
	files["prices-2.csv"] = "date,symbol,close\n2024-03-07,A,24\n"
	assert.Equal(t, "1020/1020/0.05 1020/1020/0.05 1040/1040/0.05", closesOf(t, ledgertest.New(t, files).Now()))

	delete(files, "baskets.csv")
	files["market.toml"] += "\nmembers = \"listed\"\n"
	assert.Equal(t, "1040", lastDay(t, ledgertest.New(t, files)).Level.String())
}

// At the base 200000 / 500 is 400 dollars. The tenge then falls by a fifth, and A pays 10: 190000 / 625 / 0.4.
func TestAnIndexInAnotherCurrency(t *testing.T) {
	files := twoShares(`currency = "USD"`, "05,A,dividend,,10,", "", ledgertest.Files{
		"rates.csv":  "date,currency,rate\n2024-03-01,USD,500\n2024-03-05,USD,625\n",
		"trades.csv": "time,symbol,price,quantity\n2024-03-05 12:00,A,90,1\n",
	})
	l := ledgertest.New(t, files)
	assert.Equal(t, "760/800/0.4", closesOf(t, l.Now()))
	assert.Contains(t, stepsOf(t, l), "value / (rate × divisor) 190000 / (625 × 0.4) 760")

	ticks, err := l.Now().Ticks(t.Context(), "X", 0)
	require.NoError(t, err)
	var levels []string
	for tick, err := range ticks {
		require.NoError(t, err)
		levels = append(levels, tick.Level.String())
	}
	assert.Equal(t, []string{"760"}, levels)

	_, err = l.TryImport(ledgertest.Files{"market.toml": marketHeader +
		"[[index]]\nid = \"X\"\neffective = 2024-03-06\ncurrency = \"EUR\"\nreason = \"Why not\"\nminutes = \"No. 2\"\n"}, "")
	require.ErrorContains(t, err, "no amendment changes")

	delete(files, "rates.csv")
	_, err = ledgertest.New(t, files).Now().Series(t.Context(), projections.SeriesQuery{Index: "X"})
	assert.ErrorContains(t, err, "it is in USD, and there is no USD rate")
}

func TestACapThatCannotBeMetIsAnAlertAndIsExplained(t *testing.T) {
	for _, c := range []struct{ parameters, kind, urgency, alert, step string }{
		{"cap = 0.35\ntop_count = 2\ntop_cap = 0.3", "top-cap", "check", "the 2 largest members could not be held to 30%", "could hold the 2 largest members within 30%"},
		{"issuer_cap = 0.2", "equal-weights", "check", "too few issuers to meet the cap of 20%", "too few issuers cannot meet the cap of 20%"},
		{"issuer_cap = 0.4\ntop_count = 2\ntop_cap = 0.6", "top-cap", "", "", "each issuer within 40%, and the 2 largest issuers within 60% together"},
	} {
		l := ledgertest.New(t, fiveShares(c.parameters, "0.9"))
		assert.Contains(t, alertIs(t, l, "2024-03-06", c.kind, c.urgency).Message, c.alert)
		steps := stepsOf(t, l)
		assert.Contains(t, steps, "the committee's multipliers (A 0.9), then multiplied by")
		assert.Contains(t, steps, c.step)
	}
}

func stepsOf(t *testing.T, l *ledgertest.Ledger) string {
	t.Helper()
	e, err := l.Now().Explain(t.Context(), "X", 0)
	require.NoError(t, err)
	return fmt.Sprint(e.Steps, e.Origins)
}
