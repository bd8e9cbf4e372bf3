package projections_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const laterSecurities = "symbol,date,isin,status\n"

func TestASymbolIsNoIdentity(t *testing.T) {
	for _, c := range []struct {
		name, parameters, actions, prices string
		more                              ledgertest.Files
		level, firstEdition               string // the last; empty where edition 1 refuses the files
	}{
		{"a new company takes a delisted one's symbol", `members = "listed"`, "", "07,A,70 08,A,70", ledgertest.Files{
			"securities-2.csv": laterSecurities + "A,2024-03-05,,delisted\nA,2024-03-07,KZ0000000037,listed\n",
			"shares-2.csv":     "date,symbol,shares\n2024-03-07,A,1000\n",
		}, "1000", "850"},
		{"a company is listed again", `members = "listed"`, "", "07,A,70 08,A,77", ledgertest.Files{
			"securities-2.csv": laterSecurities + "A,2024-03-05,,delisted\nA,2024-03-07,,listed\n",
		}, "1041.18", "885"}, // 177 / 170, and 177 / 200
		{"a newcomer takes a renamed one's symbol", "", "05,A,rename,,,Z", "08,Z,110", ledgertest.Files{
			"securities-2.csv": laterSecurities + "A,2024-03-07,KZ0000000037,\n",
			"shares-2.csv":     "date,symbol,shares\n2024-03-07,A,4000\n",
		}, "1050", "1080"},
		{"a listed company gets a new ISIN", "", "", "08,A,110", ledgertest.Files{
			"securities-2.csv": laterSecurities + "A,2024-03-07,KZ0000000037,\n",
		}, "1050", "1050"},
		// B has 3000 shares from the 5th: (110 × 1000 + 100 × 3000) / 400.
		{"a symbol is handed on", "", "05,A,rename,,,C 05,B,rename,,,A", "05,C,110", ledgertest.Files{
			"shares-2.csv": "date,symbol,shares\n2024-03-05,A,3000\n2024-03-05,C,1000\n",
		}, "1025", ""},
		{"symbols are swapped", "", "05,A,rename,,,B 05,B,rename,,,A 05,B,split,2:1,,", "05,B,55 05,A,100", nil, "1050", ""},
		{"a rename takes a delisted one's symbol", "", "06,B,rename,,,A", "06,A,120", ledgertest.Files{
			"securities-2.csv": laterSecurities + "A,2024-03-05,,delisted\n",
		}, "1200", ""},
		{"an acquirer takes its target's symbol", "", "05,A,merger,1:1,,B 05,B,rename,,,A", "05,A,120", nil, "1200", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			files := twoShares(c.parameters, c.actions, c.prices, c.more)
			l := ledgertest.New(t, files)
			assert.Equal(t, c.level, lastDay(t, l).Level.String())
			assert.Zero(t, l.Import(files).First, "a second import adds nothing")

			stepwise := ledgertest.New(t, twoShares(c.parameters, "", "", nil), files)
			assert.Equal(t, c.level, lastDay(t, stepwise).Level.String())

			old := ledgertest.FirstEdition(t)
			if _, err := old.TryImport(files, ""); c.firstEdition == "" {
				require.Error(t, err)
				return
			}
			assert.Equal(t, c.firstEdition, lastDay(t, old).Level.String())
			old.Must(commands.Upgrade{Reason: "For the test"})
			assert.Equal(t, c.level, lastDay(t, old).Level.String())
		})
	}
}

func TestQuestionsAboutAReusedSymbolFindItsHolderOfTheDay(t *testing.T) {
	l := ledgertest.New(t, twoShares("", "05,A,rename,,,Z", "", ledgertest.Files{
		"securities-2.csv": laterSecurities + "A,2024-03-07,KZ0000000037,\n",
		"trades.csv": "trade_id,time,symbol,price,quantity\n1,2024-03-04 12:00,A,100,1\n2,2024-03-06 12:00,Z,110,1\n" +
			"3,2024-03-07 12:00,A,7,1\n4,2024-03-07 12:00,KZ0000000011,120,1\n",
	}))
	assert.Equal(t, "1100", lastDay(t, l).Level.String())

	tradesOf := func(symbol string) (ids string) {
		entries, err := l.Now().Entries(t.Context(), projections.Filter{Type: "trade", Symbol: symbol})
		require.NoError(t, err)
		for entry, err := range entries {
			require.NoError(t, err)
			ids += projections.Summary(entry.Event)[6:7]
		}
		return ids
	}
	assert.Equal(t, "124", tradesOf("Z"), "one security, through its symbols")
	assert.Equal(t, "1234", tradesOf("A"), "both that have had the symbol")

	_, err := l.Try(commands.Exclude{Trades: []string{"4"}, Symbol: "A", Resolution: ledgertest.Resolution})
	require.ErrorContains(t, err, "has no trade 4 of A")
	l.Must(commands.Exclude{Trades: []string{"2"}, Symbol: "A", Resolution: ledgertest.Resolution})
}

func TestAReviewNamesItsMembersAsOnTheEffectiveDay(t *testing.T) {
	l := ledgertest.New(t, twoShares("", "07,A,rename,,,KID2 07,KID,rename,,,A", "05,A,100", nil))
	receipt := l.Must(commands.ApplyReview{
		ReviewQuery: projections.ReviewQuery{Index: "X", Effective: ledgertest.Date("2024-03-08")}, Resolution: ledgertest.Resolution,
	})
	assert.Equal(t, []events.Member{{Symbol: "B", Factor: "1"}, {Symbol: "KID2", Factor: "1"}}, receipt.Events[0].(*events.Basket).Members)
}

// The basket is dated on a Saturday, and the symbols are swapped on the Monday.
func TestABasketOfADayOffUsesThatDaysSymbols(t *testing.T) {
	l := ledgertest.New(t, twoShares("", "11,A,rename,,,B 11,B,rename,,,A", "11,B,110", nil))
	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-03-09"), Members: []string{"A"}, Resolution: ledgertest.Resolution})
	assert.Equal(t, "1100", lastDay(t, l).Level.String())
}
