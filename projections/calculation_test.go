package projections_test

import (
	"fmt"
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const marketHeader = "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"Asia/Almaty\"\n"

// pair is a market of two shares, worth 100 × 10 and 50 × 20 at the close of Monday 2024-01-08, so that
// the divisor is 2. On Tuesday B is unchanged, and A has no price unless a test gives it one.
func pair(t *testing.T, parameters string, more ledgertest.Files) *ledgertest.Ledger {
	t.Helper()
	files := ledgertest.Files{
		"market.toml":    marketHeader + "[[index]]\nid = \"X\"\nbase_date = 2024-01-08\nweighting = \"full\"\n" + parameters,
		"securities.csv": "symbol\nA\nB\n",
		"shares.csv":     "date,symbol,shares\n2024-01-08,A,10\n2024-01-08,B,20\n",
		"baskets.csv":    "date,index,symbol\n2024-01-08,X,A\n2024-01-08,X,B\n",
		"prices.csv":     "date,symbol,close\n2024-01-08,A,100\n2024-01-08,B,50\n2024-01-09,B,50\n",
	}
	maps.Copy(files, more)
	return ledgertest.New(t, files)
}

func lastDay(t *testing.T, l *ledgertest.Ledger) projections.Day {
	t.Helper()
	days := seriesOf(t, l.Now(), projections.SeriesQuery{Index: "X"})
	return days[len(days)-1]
}

// KASE Art. 4.10: 868,132,912,362.78 tenge at 2,545.79 points.
func TestKASEsInitialFiguresGiveItsFirstDivisor(t *testing.T) {
	files := ledgertest.Files{
		"market.toml":    marketHeader + "[[index]]\nid = \"X\"\npreset = \"kase\"\nbase_date = 2007-09-28\n",
		"securities.csv": "symbol\n", "shares.csv": "date,symbol,shares,free_float\n", "baskets.csv": "date,index,symbol\n", "prices.csv": "date,symbol,close\n",
	}
	for i, price := range []string{"124000000000", "124000000000", "124000000000", "124000000000", "124000000000", "124000000000", "124132912362.78"} {
		files["securities.csv"] += fmt.Sprintf("S%d\n", i)
		files["shares.csv"] += fmt.Sprintf("2007-09-28,S%d,1,1\n", i)
		files["baskets.csv"] += fmt.Sprintf("2007-09-28,X,S%d\n", i)
		files["prices.csv"] += fmt.Sprintf("2007-09-28,S%d,%s\n", i, price)
	}
	d := lastDay(t, ledgertest.New(t, files))
	assert.Equal(t, "868132912362.78", d.Value.Decimal.String())
	assert.Equal(t, "341007275.6837", d.Divisor.Decimal.String())
	assert.Equal(t, "2545.79", d.Level.String())
}

func TestEachActionByHand(t *testing.T) {
	for _, c := range []struct{ name, parameters, actions, priceOfA, divisor, level, totalReturn string }{
		{"split", "", "split,2:1,", "55", "2", "1050", "1050"},                                              // 55 × 20 + 1000
		{"consolidation", "", "split,1:3,", "", "2", "1000", "1000"},                                        // 300 × 10/3 + 1000
		{"dividend", "", "dividend,,10", "90", "2", "950", "1000"},                                          // 50 points
		{"dividend by the divisor", "dividends = \"divisor\"", "dividend,,10", "90", "1.9", "1000", "1000"}, // 2 × 1900/2000
		{"special dividend", "", "special_dividend,,20", "", "1.8", "1000", "1000"},
		{"special as ordinary", "special_dividends = \"ordinary\"", "special_dividend,,20", "80", "2", "900", "1000"},
		{"spin-off", "", "spin_off,,40", "", "1.6", "1000", "1000"},
		{"rights", "", "rights,1:4,50", "", "2.125", "1000", "1000"}, // (4 × 100 + 50) / 5 = 90, on 12.5 shares
		{"worthless rights", "", "rights,1:4,100", "", "2", "1000", "1000"},
		{"removal at a price", "", "remove,,120", "99", "2", "1100", "1100"},
		{"removal at nothing", "", "remove,,0", "", "2", "500", "500"},
		// The dividend of 5 is per old share: it becomes 4 on 12.5 shares, or 50 / 2.125 points.
		{"dividend, then rights", "", "dividend,,5\n2024-01-09,A,rights,1:4,50", "", "2.125", "1000", "1023.53"},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := ledgertest.Files{"actions.csv": "date,symbol,type,ratio,amount\n2024-01-09,A," + c.actions + "\n"}
			if c.priceOfA != "" {
				files["prices-a.csv"] = "date,symbol,close\n2024-01-09,A," + c.priceOfA + "\n"
			}
			d := lastDay(t, pair(t, c.parameters, files))
			assert.Equal(t, []string{c.divisor, c.level, c.totalReturn}, []string{d.Divisor.Decimal.String(), d.Level.String(), d.TotalReturn.Decimal.String()})
		})
	}
}

const tuesdayTrades = "trade_id,time,symbol,price,quantity,method\n" +
	"9,2024-01-09 11:00:00,A,110,1,continuous\n10,2024-01-09 11:00:00,A,120,3,continuous\n" +
	"8,2024-01-09 10:00:00,A,130,1,closing_auction\n11,2024-01-09 15:00:00,A,500,1,negotiated\n"

func TestEachPriceSourceByHand(t *testing.T) {
	for sources, level := range map[string]string{
		`"stated", "last"`:            "1100", // 10 comes after 9, and the negotiated trade does not count
		`"stated", "closing_auction"`: "1150",
		`"vwap", "stated"`:            "1100", // (110 + 360 + 130) / 5 = 120
		`"mid", "stated"`:             "1025", // (102 + 108) / 2
		`"stated"`:                    "1000",
	} {
		l := pair(t, "price = ["+sources+"]", ledgertest.Files{
			"trades.csv": tuesdayTrades,
			"orders.csv": "time,symbol,side,price\n2024-01-09 11:00:00,A,buy,101\n2024-01-09 11:00:00,A,buy,102\n" +
				"2024-01-09 11:00:00,A,sell,108\n2024-01-09 11:00:00,A,sell,109\n",
		})
		assert.Equal(t, level, lastDay(t, l).Level.String(), sources)
	}
}

func TestAStatedCloseIsPassedOverUntilItIsStatedAgain(t *testing.T) {
	l := pair(t, `price = ["stated", "last"]`, ledgertest.Files{"trades.csv": tuesdayTrades, "prices-a.csv": "date,symbol,close\n2024-01-09,A,121\n"})
	assert.Equal(t, "1105", lastDay(t, l).Level.String())

	l.Must(commands.Exclude{Trades: []string{"11"}, Resolution: ledgertest.Resolution})
	assert.Equal(t, "1105", lastDay(t, l).Level.String(), "an uncounted trade casts no doubt")

	decision := l.Must(commands.Exclude{Trades: []string{"10"}, Resolution: ledgertest.Resolution}).First
	assert.Equal(t, "1050", lastDay(t, l).Level.String())
	e, err := l.Now().Explain(t.Context(), "X", 0)
	require.NoError(t, err)
	assert.Contains(t, e.Origins[0].Price, "trade 9: 1 A at 110")
	assert.Equal(t, "trades.csv", e.Origins[0].PriceEvent.Source)
	require.Len(t, e.LeftOut, 3)
	assert.Equal(t, "stated close 121", e.LeftOut[2].What)
	assert.Equal(t, decision, e.LeftOut[2].By)

	_, err = l.TryImport(ledgertest.Files{"trades.csv": "trade_id,time,symbol,price,quantity\n10,2024-01-09 11:00:00,A,125,3\n"}, "Mistyped")
	require.NoError(t, err)
	assert.Equal(t, "1050", lastDay(t, l).Level.String(), "an exclusion follows its trade through a correction")

	_, err = l.TryImport(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-01-09,A,112\n"}, "Recalculated")
	require.NoError(t, err)
	assert.Equal(t, "1060", lastDay(t, l).Level.String())
}

func TestAnExclusionCanBeConfinedToOneIndex(t *testing.T) {
	l := pair(t, "price = [\"stated\", \"last\"]\n[[index]]\nid = \"Y\"\nbase_date = 2024-01-08\nweighting = \"full\"\nmembers = \"listed\"\nprice = [\"stated\", \"last\"]",
		ledgertest.Files{"trades.csv": tuesdayTrades})
	receipt := l.Must(commands.Exclude{Trades: []string{"10"}, Index: "Y", Resolution: ledgertest.Resolution})
	require.Len(t, receipt.Effects, 1)
	move := receipt.Effects[0].Moves[0]
	assert.Equal(t, "Y -50 -454.55", fmt.Sprint(move.Index, " ", move.Points.Decimal, " ", move.BasisPoints.Decimal)) // 1100 to 1050
	assert.Equal(t, "1100", lastDay(t, l).Level.String())
}

func TestCurrenciesAndPence(t *testing.T) {
	l := pair(t, "", ledgertest.Files{
		"securities.csv": "symbol,currency\nA,GBp\nB,\n",
		"rates.csv":      "date,currency,rate,units\n2024-01-05,GBP,1000,10\n2024-01-09,GBP,200,\n",
	})
	assert.Equal(t, "1000", lastDay(t, l).Level.String(), "a held price is not converted anew")
	l.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-01-09,A,100\n"})
	assert.Equal(t, "1500", lastDay(t, l).Level.String())
}

func TestAWeekendTradesOnlyWithHomeData(t *testing.T) {
	l := pair(t, "", ledgertest.Files{
		"securities.csv": "symbol,underlying\nA,\nB,\nA.L,A\n",
		"prices-2.csv":   "date,symbol,close\n2024-01-13,A,110\n2024-01-14,A.L,999\n",
	})
	view := l.Now()
	assert.Equal(t, "2024-01-13", view.LastDay().String())
	assert.False(t, view.Trading(ledgertest.Date("2024-01-14")))

	l.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-01-15,A,110\n"})
	_, err := l.Now().Explain(t.Context(), "X", ledgertest.Date("2024-01-14"))
	require.ErrorIs(t, err, projections.ErrNotFound)
	assert.ErrorContains(t, err, "the nearest are 2024-01-13 and 2024-01-15")
}

func TestAMissingInputFailsOnlyTheDaysThatNeedIt(t *testing.T) {
	l := pair(t, "", ledgertest.Files{"securities.csv": "symbol,currency\nA,\nB,\nC,USD\n", "prices-c.csv": "date,symbol,close\n2024-01-08,C,1\n"})
	assert.Equal(t, "1000", lastDay(t, l).Level.String(), "C is no member")

	l.Import(ledgertest.Files{
		"baskets.csv": "date,index,symbol\n2024-01-10,X,A\n2024-01-10,X,C\n", "shares.csv": "date,symbol,shares\n2024-01-08,C,1\n",
		"prices.csv": "date,symbol,close\n2024-01-10,A,100\n",
	})
	_, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X"})
	var failure *projections.IncalculableError
	require.ErrorAs(t, err, &failure)
	assert.Equal(t, "2024-01-10", failure.Date.String())
	assert.Contains(t, err.Error(), "no USD rate dated on or before 2024-01-08")
	assert.Len(t, seriesOf(t, l.Now(), projections.SeriesQuery{Index: "X", To: failure.Date - 1}), 2)
}

func TestTheCommitteesPowers(t *testing.T) {
	l := pair(t, "", ledgertest.Files{"prices-2.csv": "date,symbol,close\n2024-01-10,A,120\n2024-01-11,A,140\n2024-01-12,A,160\n"})
	decide := func(kind, date string) error {
		_, err := l.Try(commands.Decide{Index: "X", Kind: events.DecisionKind(kind), Date: ledgertest.Date(date), Resolution: ledgertest.Resolution})
		return err
	}
	require.ErrorContains(t, decide("resume", "2024-01-10"), "is not suspended")
	require.NoError(t, decide("suspend", "2024-01-10"))
	require.NoError(t, decide("resume", "2024-01-11"))
	require.NoError(t, decide("terminate", "2024-01-12"))
	adjusted := l.Must(commands.Adjust{Index: "X", Date: ledgertest.Date("2024-01-10"), Factor: "2", Resolution: ledgertest.Resolution}).First

	var got []string
	for _, d := range seriesOf(t, l.Now(), projections.SeriesQuery{Index: "X"}) {
		got = append(got, fmt.Sprint(d.Date, " ", d.Level))
	}
	assert.Equal(t, []string{"2024-01-08 1000", "2024-01-09 1000", "2024-01-11 600"}, got) // 2400 / 4
	changes, err := l.Now().Divisors(t.Context(), "X")
	require.NoError(t, err)
	require.Len(t, changes, 2)
	assert.Equal(t, adjusted, changes[1].Causes[0].Position)
}

func TestClosesAreNeverCarried(t *testing.T) {
	closes, err := pair(t, "", nil).Now().Closes(t.Context(), 0)
	require.NoError(t, err)
	assert.Equal(t, []string{"none", "stated"}, []string{closes[0].Source, closes[1].Source})
	assert.False(t, closes[0].Price.Valid)
}
