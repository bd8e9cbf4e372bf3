package contributions_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
	"github.com/indexledger/indexledger/projections"
)

const market = "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n[[index]]\nid = \"X\"\nbase_date = 2024-03-04\n"

// twoShares is worth 100 × 300 + 50 × 400 = 50,000 at its base, so a point is 50. A splits in two on the 5th.
func twoShares(t *testing.T, settings string) *ledgertest.Ledger {
	t.Helper()
	return ledgertest.New(t, ledgertest.Files{
		"market.toml":    market + "members = \"listed\"\nweighting = \"full\"\n" + settings,
		"securities.csv": "symbol,kind\nA,ordinary\nB,ordinary\n",
		"shares.csv":     "date,symbol,shares\n2024-03-04,A,300\n2024-03-04,B,400\n2024-03-07,B,500\n",
		"actions.csv":    "date,symbol,type,ratio\n2024-03-05,A,split,2:1\n",
		"rates.csv":      "date,currency,rate\n2024-03-04,USD,400\n2024-03-05,USD,500\n",
		"prices.csv":     "date,symbol,close\n2024-03-04,A,100\n2024-03-04,B,50\n2024-03-05,A,55\n2024-03-05,B,49\n2024-03-06,A,56\n2024-03-07,B,50\n",
	})
}

// lines gives the change, each member's previous price, price, percent and points, and then the other points.
func lines(t *testing.T, l *ledgertest.Ledger, day string) []string {
	t.Helper()
	c, err := l.Now().Contributions(t.Context(), "X", ledgertest.Date(day))
	require.NoError(t, err)
	list := []string{c.Change.String()}
	for _, m := range c.Members {
		list = append(list, fmt.Sprint(m.Symbol+" ", m.PreviousPrice.Decimal, m.Price.Decimal, m.ChangePercent.Decimal, m.Points))
	}
	for _, o := range c.Others {
		list = append(list, fmt.Sprint(o.Kind+" ", o.Points))
	}
	return list
}

func TestASplitIsNoMove(t *testing.T) {
	assert.Equal(t, []string{"52", "A 50 55 10 60", "B 50 49 -2 -8"}, lines(t, twoShares(t, ""), "2024-03-05"), "5 × 600 / 50, and −1 × 400 / 50")
}

func TestAnAdjustmentHasItsOwnLine(t *testing.T) {
	l := twoShares(t, "")
	l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-03-05"), Factor: "1.25", Resolution: ledgertest.Resolution})
	assert.Equal(t, []string{"-158.4", "A 50 55 10 48", "B 50 49 -2 -6.4", "adjustment -200"}, lines(t, l, "2024-03-05"), "a point is now 62.5")
}

func TestARateHasItsOwnLine(t *testing.T) {
	assert.Equal(t, []string{"-158.4", "A 50 55 10 48", "B 50 49 -2 -6.4", "currency -200"}, lines(t, twoShares(t, "currency = \"USD\"\n"), "2024-03-05"))
}

func TestSuspendedDaysHaveTheirOwnLine(t *testing.T) {
	l := twoShares(t, "")
	l.Must(commands.Decide{Kind: events.Suspend, Index: "X", Date: ledgertest.Date("2024-03-05"), Resolution: ledgertest.Resolution})
	l.Must(commands.Decide{Kind: events.Resume, Index: "X", Date: ledgertest.Date("2024-03-06"), Resolution: ledgertest.Resolution})
	assert.Equal(t, []string{"64", "A 55 56 1.82 12", "B 49 49 0 0", "suspension 52"}, lines(t, l, "2024-03-06"))
}

func TestATotalMovesWithItsCounts(t *testing.T) {
	l := twoShares(t, "formula = \"value_total\"\n")
	assert.Equal(t, []string{"5400", "B 49 50 2.04 500", "A 56 56 0 0", "counts 4900"}, lines(t, l, "2024-03-07"), "100 new shares at 49")
}

func TestABondIndexMovesWithPricesFacesAndAdjustments(t *testing.T) {
	// G and H are each worth 1,000. The committee doubles the level, so a point is then worth 1.
	l := ledgertest.New(t, ledgertest.Files{
		"market.toml":    market + "preset = \"kase-gb\"\n",
		"securities.csv": "symbol,kind,issuer\nG,government_bond,T\nH,government_bond,T\n",
		"shares.csv":     "date,symbol,shares\n2024-03-04,G,1\n2024-03-04,H,1\n",
		"bonds.csv":      "symbol,date,face,maturity,coupon\nG,,1000,2030-01-15,10\nH,,1000,2030-01-15,10\nH,2024-03-05,800,2030-01-15,\n",
		"prices.csv":     "date,symbol,close\n2024-03-04,G,100\n2024-03-04,H,100\n2024-03-05,G,102\n2024-03-05,H,99\n",
	})
	l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-03-05"), Factor: "2", Resolution: ledgertest.Resolution})
	assert.Equal(t, []string{"812", "G 100 102 2 20", "H 100 99 -1 -10", "adjustment 1000", "faces -198"}, lines(t, l, "2024-03-05"))
}

func TestTheFirstCloseHasNoChange(t *testing.T) {
	_, err := twoShares(t, "").Now().Contributions(t.Context(), "X", ledgertest.Date("2024-03-04"))
	require.ErrorIs(t, err, projections.ErrInvalid)
}

// The line for rounding makes any list add up, so the test is that it stays as small as rounding is.
func TestContributionsAddUpToTheDaysChange(t *testing.T) {
	inputs, err := filepath.Glob(testenv.Root("testdata", "cases", "*", "input"))
	require.NoError(t, err)
	require.NotEmpty(t, inputs)
	random := rand.New(rand.NewPCG(1, 1))
	for _, input := range inputs {
		l := ledgertest.New(t)
		l.ImportPaths(input)
		view := l.Now()
		for _, x := range view.Market().Indices() {
			series, err := view.Series(t.Context(), projections.SeriesQuery{Index: x.ID})
			require.NoError(t, err)
			for i, day := range series.Days[1:] {
				// A sample, mostly of the days that change the divisor, since most can go wrong on those.
				oneIn := 100
				if !day.Divisor.Decimal.Equal(series.Days[i].Divisor.Decimal) {
					oneIn = 8
				}
				if random.IntN(oneIn) > 0 {
					continue
				}
				c, err := view.Contributions(t.Context(), x.ID, day.Date)
				require.NoError(t, err)
				sum, rounding := decimal.Zero, decimal.Zero
				for _, m := range c.Members {
					sum = sum.Add(m.Points)
				}
				for _, o := range c.Others {
					if sum = sum.Add(o.Points); o.Kind == "rounding" {
						rounding = o.Points.Abs()
					}
				}
				require.Equal(t, day.Change.Decimal.String(), sum.String(), "%s on %s", x.ID, day.Date)
				require.True(t, rounding.LessThan(decimal.New(11, -x.Rules(day.Date).LevelPlaces-1)), "%s on %s: %s", x.ID, day.Date, rounding)
			}
		}
	}
}
