package simulate_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
	"github.com/indexledger/indexledger/projections"
)

const market = "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n[[index]]\nid = \"X\"\nbase_date = 2024-03-04\nweighting = \"full\"\n"

func amendment(effective, settings string) string {
	return "\n[[index]]\nid = \"X\"\nreason = \"Amended\"\nminutes = \"1\"\neffective = " + effective + "\n" + settings + "\n"
}

// threeShares weigh 60%, 20% and 20%. A then gains a tenth on the 5th, and again on the 6th.
func threeShares(settings string) ledgertest.Files {
	return ledgertest.Files{
		"market.toml":    market + settings,
		"securities.csv": "symbol,kind\nA,ordinary\nB,ordinary\nC,ordinary\n",
		"shares.csv":     "date,symbol,shares\n2024-03-04,A,6\n2024-03-04,B,2\n2024-03-04,C,2\n",
		"baskets.csv":    "date,index,symbol\n2024-03-04,X,A\n2024-03-04,X,B\n2024-03-04,X,C\n",
		"prices.csv":     "date,symbol,close\n2024-03-04,A,100\n2024-03-04,B,100\n2024-03-04,C,100\n2024-03-05,A,110\n2024-03-06,A,121\n",
	}
}

// ask takes settings as KEY=VALUE.
func ask(from string, settings ...string) projections.SimulationQuery {
	q := projections.SimulationQuery{Index: "X"}
	if from != "" {
		q.From = ledgertest.Date(from)
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		q.Parameters = append(q.Parameters, events.Parameter{Name: name, Value: value})
	}
	return q
}

func run(t *testing.T, l *ledgertest.Ledger, q projections.SimulationQuery) projections.Simulation {
	t.Helper()
	s, err := l.Now().Simulate(t.Context(), q)
	require.NoError(t, err)
	return s
}

func levels(s projections.Simulation) (list []string) {
	for _, d := range s.Days {
		list = append(list, fmt.Sprint(d.Actual.Level, d.Simulated.Level, d.DifferenceBP.Decimal))
	}
	return list
}

func TestANewCapByHand(t *testing.T) {
	l := ledgertest.New(t, threeShares(""))
	s := run(t, l, ask("", "cap=0.4"))
	assert.Equal(t, []string{"1000 1000 0", "1060 1040 -188.68", "1126 1084 -373"}, levels(s))
	a := s.Weights[0]
	assert.Equal(t, "A 0.6448 0.4465 0.4444", fmt.Sprint(a.Symbol+" ", a.Weight.Decimal.Round(4), a.SimulatedWeight.Decimal.Round(4), a.SimulatedFactor.Decimal.Round(4)), "726 / 1,126, and 484 / 1,084")
	assert.Equal(t, "12.6 8.4", fmt.Sprint(s.Statistics[0].Return, s.SimulatedStatistics[0].Return))
	assert.Empty(t, slices.Concat(s.Unmet, s.Notes))

	s = run(t, l, ask("2024-03-06", "cap=0.4"))
	assert.Equal(t, []string{"1000 1000 0", "1060 1060 0", "1126 1102.4 -209.59"}, levels(s))
	assert.Equal(t, "4 22.26", fmt.Sprint(s.SimulatedStatistics[0].Return, s.SimulatedStatistics[0].Turnover.Decimal), "A falls from 660 / 1,060 to 40%")

	assert.Equal(t, "1126 1126 0", levels(run(t, l, ask("")))[2], "the view's own index is as it was")
}

func TestTheParametersOutlastLaterAmendments(t *testing.T) {
	l := ledgertest.New(t, threeShares(amendment("2024-03-06", "cap = 0.5")))
	assert.Equal(t, "1113 1084 -260.56", levels(run(t, l, ask("", "cap=0.4")))[2])
	assert.Equal(t, "1113 1126 116.8", levels(run(t, l, ask("2024-03-06", "cap=")))[2])
}

func TestPinnedFactorsAreWorkedOutAfresh(t *testing.T) {
	files := threeShares("")
	files["baskets.csv"] = "date,index,symbol,factor\n2024-03-04,X,A,0.5\n2024-03-04,X,B,0.75\n2024-03-04,X,C,0.75\n"
	l := ledgertest.New(t, files)
	s := run(t, l, ask(""))
	assert.Equal(t, "1050 1060 95.24", levels(s)[1])
	assert.Equal(t, []string{"The pinned factors of 1 basket were worked out afresh."}, s.Notes)
	assert.Equal(t, "1105 1105 0", levels(run(t, l, ask("2024-03-05")))[2], "a basket from before the date keeps them")
}

func TestStatedDivisorsKeepTheirEffect(t *testing.T) {
	// The index was taken over at 500, and the committee then set a divisor that doubled it.
	l := ledgertest.New(t, threeShares("divisor = 2\n"))
	l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-03-06"), Divisor: "1", Resolution: ledgertest.Resolution})
	s := run(t, l, ask("", "cap=0.4"))
	assert.Equal(t, []string{"500 500 0", "530 520 -188.68", "1126 1084 -373"}, levels(s))
	assert.Len(t, s.Notes, 2)
}

func TestItSaysWhenACapCannotBeMet(t *testing.T) {
	l := ledgertest.New(t, threeShares(""))
	s := run(t, l, ask("", "cap=0.2"))
	assert.Equal(t, []string{"The cap of 20% cannot be met on 2024-03-04: there are too few members, and they were weighed equally."}, s.Unmet)
	require.Len(t, s.Alerts, 1)
	assert.Equal(t, "equal-weights", s.Alerts[0].Kind)

	assert.Contains(t, run(t, l, ask("2024-03-05", "issuer_cap=0.2")).Unmet[0], "issuer cap of 20% cannot be met on 2024-03-05")
	assert.Contains(t, run(t, l, ask("", "cap=0.5", "top_count=2", "top_cap=0.5")).Unmet[0], "cap of 50% on the 2 largest cannot be met")
}

func TestWhatCannotBeSimulated(t *testing.T) {
	view := ledgertest.New(t, threeShares("")).Now()
	for want, q := range map[string]projections.SimulationQuery{
		"did you mean":             ask("", "capp=0.4"),
		"15% is written 0.15":      ask("", "cap=15"),
		"belongs to the base":      ask("2024-03-05", "base_value=100"),
		"define a successor":       ask("", "formula=value_total"),
		"no close to simulate":     ask("2024-03-07", "cap=0.4"),
		"start after its last day": ask("", "base_date=2025-01-01"),
	} {
		_, err := view.Simulate(t.Context(), q)
		require.ErrorIs(t, err, projections.ErrInvalid, want)
		require.ErrorContains(t, err, want)
	}
	_, err := view.Simulate(t.Context(), ask("", "weighting=free_float"))
	require.ErrorAs(t, err, new(*projections.IncalculableError))
	require.ErrorContains(t, err, "with those parameters")
}

func requireSeries(t *testing.T, view *projections.View, s projections.Simulation) {
	t.Helper()
	series, err := view.Series(t.Context(), projections.SeriesQuery{Index: s.Index})
	require.NoError(t, err)
	require.Len(t, s.Days, len(series.Days))
	for i, want := range series.Days {
		for _, m := range s.Measures {
			require.Equal(t, want.Figure(m).Decimal.String(), s.Days[i].Simulated.Figure(m).Decimal.String(), "%s of %s on %s", m, s.Index, want.Date)
		}
	}
}

func TestWithNothingChangedAndNothingPinnedItIsTheSeries(t *testing.T) {
	inputs, err := filepath.Glob(testenv.Root("testdata", "cases", "*", "input"))
	require.NoError(t, err)
	compared := 0
	for _, input := range inputs {
		l := ledgertest.New(t)
		l.ImportPaths(input)
		for _, x := range l.Now().Market().Indices() {
			if !slices.ContainsFunc(x.Baskets, func(b aggregate.Basket) bool { return b.Pinned() }) {
				s := run(t, l, projections.SimulationQuery{Index: x.ID})
				requireSeries(t, l.Now(), s)
				assert.Empty(t, s.Alerts, x.ID)
				compared++
			}
		}
	}
	assert.Greater(t, compared, 10)
}

func TestItIsWhatTheAmendmentWouldGive(t *testing.T) {
	for seed, settings := range [][]string{
		{"cap=0.4"}, {"issuer_cap=0.35", "factor_places=3"}, {"weighting=equal"}, {"weighting=price", "withholding=0.15"}, {"dividends=divisor"},
	} {
		random, files := rand.New(rand.NewPCG(uint64(seed), 1)), threeShares("cap = 0.5\n")
		for day := ledgertest.Date("2024-03-07"); day < ledgertest.Date("2024-03-30"); day++ {
			files["prices.csv"] += fmt.Sprintf("%s,%c,%d\n", day, 'A'+random.IntN(3), 80+random.IntN(60))
		}
		files["baskets.csv"] += "2024-03-20,X,*\n"
		files["actions.csv"] = "date,symbol,type,amount\n2024-03-25,A,dividend,7\n"
		var toml string
		for _, setting := range settings {
			toml += strings.Replace(setting, "=", ` = "`, 1) + "\"\n"
		}
		from := fmt.Sprint("2024-03-", 10+random.IntN(15))
		amended := maps.Clone(files)
		amended["market.toml"] += amendment(from, toml)
		requireSeries(t, ledgertest.New(t, amended).Now(), run(t, ledgertest.New(t, files), ask(from, settings...)))
	}
}
