package commands_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/reading/intake"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const tradeHeader = "trade_id,time,symbol,price,quantity\n"

// market has two shares, worth 100 × 10 and 50 × 20 on Monday 2024-01-08. A closes at 110 and then 120.
func market() ledgertest.Files {
	return ledgertest.Files{
		"market.toml": "[market]\nname = \"Invented\"\ncurrency = \"KZT\"\ntimezone = \"Asia/Almaty\"\n" +
			"[[index]]\nid = \"X\"\nbase_date = 2024-01-08\nweighting = \"full\"\nrestate_above_bp = 1\n",
		"securities.csv": "symbol,isin,currency\nA,KZ0000000001,\nB,,USD\n",
		"rates.csv":      "date,currency,rate\n2024-01-08,USD,2\n",
		"shares.csv":     "date,symbol,shares\n2024-01-08,A,10\n2024-01-08,B,20\n",
		"baskets.csv":    "date,index,symbol\n2024-01-08,X,A\n2024-01-08,X,B\n",
		"trades.csv": tradeHeader + "1,2024-01-08 12:00:00,A,100,1\n2,2024-01-08 12:00:00,B,25,1\n" +
			"3,2024-01-09 12:00:00,A,110,1\n4,2024-01-10 11:00:00,A,119.99,1\n5,2024-01-10 12:00:00,A,120,1\n",
	}
}

func levels(t *testing.T, l *ledgertest.Ledger, edition projections.Edition) string {
	t.Helper()
	series, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X", AsPublished: edition})
	require.NoError(t, err)
	var all []string
	for _, d := range series.Days {
		all = append(all, d.Level.String())
	}
	return strings.Join(all, " ")
}

func entries(t *testing.T, l *ledgertest.Ledger, f projections.Filter) []projections.Entry {
	t.Helper()
	all, err := l.Now().Entries(t.Context(), f)
	require.NoError(t, err)
	var list []projections.Entry
	for entry, err := range all {
		require.NoError(t, err)
		list = append(list, entry)
	}
	return list
}

func TestARefusedImportNamesPlaceAndCauseAndWritesNothing(t *testing.T) {
	const good = "6,2024-01-11 12:00:00,A,130,1\n"
	for name, c := range map[string]struct{ file, text, want string }{
		"unknown symbol":      {"trades.csv", tradeHeader + good + "7,2024-01-11 12:00:00,ZZZ,1,1\n", `trades.csv row 3, symbol: "ZZZ" is not a known symbol`},
		"negative price":      {"trades.csv", tradeHeader + good + "7,2024-01-11 12:00:00,A,-1,1\n", "trades.csv row 3, price: -1 must be above zero"},
		"reused id":           {"trades.csv", tradeHeader + good + "3,2024-01-09 12:00:00,A,111,1\n", "trades.csv row 3, price: trade 3 of A on 2024-01-09: 111 here, but 110 before"},
		"id twice":            {"trades.csv", tradeHeader + good + "6,2024-01-11 11:00:00,A,130,1\n", "trades.csv row 2 has the same key"},
		"other count":         {"shares.csv", "date,symbol,shares\n2024-01-08,A,11\n", "shares.csv row 2, shares: 11 here, but 10 before"},
		"float too large":     {"shares.csv", "date,symbol,free_float_shares\n2024-01-09,A,11\n", "shares.csv row 2, free_float_shares:"},
		"holiday with data":   {"calendar.csv", "date,status\n2024-01-09,closed\n", "depends on this: A has a trade on 2024-01-09, which the calendar marks closed"},
		"late rename":         {"actions.csv", "date,symbol,type,new_symbol\n2024-01-09,A,rename,C\n", "on 2024-01-09, A goes under the symbol C"},
		"price to nothing":    {"actions.csv", "date,symbol,type,amount\n2024-01-09,A,spin_off,100\n", "actions.csv row 2: X could then no longer be calculated from 2024-01-09"},
		"future cancellation": {"trades.csv", revisedHeader + "3,2199-01-09 12:00:00,A,,,cancelled,\n", "trades.csv row 2, date: 2199-01-09 is yet to come"},
		"unknown trade":       {"exclusions.csv", "date,symbol,trade_id,reason,minutes\n2024-01-09,A,77,Wrong,1\n", "exclusions.csv row 2: the ledger has no trade 77"},
	} {
		t.Run(name, func(t *testing.T) {
			l := ledgertest.New(t, market())
			before := l.Now().Position()
			_, err := l.TryImport(ledgertest.Files{c.file: c.text, "rates-more.csv": "date,currency,rate\n2024-01-11,USD,3\n"}, "")
			require.ErrorAs(t, err, new(*commands.Refusal))
			assert.Contains(t, err.Error(), c.want)
			assert.Equal(t, before, l.Now().Position())
		})
	}
}

func TestARefusedFirstImportCreatesNoLedger(t *testing.T) {
	l, files := ledgertest.New(t), market()
	files["trades.csv"] += "9,2024-01-10 12:00:00,ZZZ,1,1\n"
	_, err := l.TryImport(files, "")
	require.Error(t, err)
	assert.NoFileExists(t, l.Location)
}

func TestTradesWithoutIDs(t *testing.T) {
	const header, row, other = "time,symbol,price,quantity\n", "2024-01-11 12:00:00,A,130,1\n", "2024-01-11 12:00:00,KZ0000000001,131,1\n"
	l := ledgertest.New(t, market())
	assert.Equal(t, []commands.Count{{Type: events.TypeTrade, Recorded: 3}}, l.Import(ledgertest.Files{"trades.csv": header + row + row + other}).Counts)
	again := l.Import(ledgertest.Files{"trades-again.csv": header + strings.Replace(other, "KZ0000000001", "A", 1) + row + row})
	assert.Equal(t, []commands.Count{{Type: events.TypeTrade, Skipped: 3}}, again.Counts)
}

func TestAnIDIsUniqueOnlyWithinADayAndSymbol(t *testing.T) {
	l := ledgertest.New(t, market(), ledgertest.Files{"trades.csv": tradeHeader + "3,2024-01-09 12:00:00,B,30,1\n3,2024-01-10 12:00:00,B,25,1\n"})
	exclude := commands.Exclude{Trades: []string{"3"}, Resolution: ledgertest.Resolution}
	_, err := l.Try(exclude)
	require.ErrorContains(t, err, "trade 3 is ambiguous (A on 2024-01-09, B on 2024-01-09, B on 2024-01-10)")

	exclude.Date, exclude.Symbol = ledgertest.Date("2024-01-09"), "B"
	l.Must(exclude)
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""))
	_, err = l.Try(exclude)
	require.ErrorContains(t, err, "already excluded")
	l.Must(commands.Reinstate{Trades: []string{"3"}, Resolution: ledgertest.Resolution})
	assert.Equal(t, "1000 1150 1100", levels(t, l, ""))
}

func TestCorrections(t *testing.T) {
	l := ledgertest.New(t, market())
	original := l.Now().Position()
	receipt, err := l.TryImport(ledgertest.Files{
		"trades.csv": tradeHeader + "3,2024-01-09 12:00:00,A,130,1\n", "shares.csv": "date,symbol,shares\n2024-01-08,A,10\n2024-01-08,B,60\n",
	}, "Mistyped")
	require.NoError(t, err)
	assert.Equal(t, []commands.Count{{Type: events.TypeShares, Recorded: 1, Skipped: 1, Corrected: 1}, {Type: events.TypeTrade, Recorded: 1, Corrected: 1}}, receipt.Counts)
	assert.Equal(t, "1000 1075 1050", levels(t, l, "")) // 4300 / 4, and 4200 / 4

	then, err := l.Now().At(t.Context(), original)
	require.NoError(t, err)
	series, err := then.Series(t.Context(), projections.SeriesQuery{Index: "X"})
	require.NoError(t, err)
	assert.Equal(t, "1050", series.Days[1].Level.String())

	tuesday := entries(t, l, projections.Filter{Type: events.TypeTrade, From: ledgertest.Date("2024-01-09"), To: ledgertest.Date("2024-01-09")})
	require.Len(t, tuesday, 2)
	assert.NotZero(t, tuesday[0].VoidedBy)
	l.Must(commands.Correct{Events: []string{tuesday[1].ID}, Reason: "It never happened"})
	assert.Equal(t, "1000 1000 1050", levels(t, l, ""))
	again := l.Import(ledgertest.Files{"trades.csv": tradeHeader + "3,2024-01-09 12:00:00,A,130,1\n"})
	assert.Equal(t, []commands.Count{{Type: events.TypeTrade, Skipped: 1, StayVoid: 1}}, again.Counts)
}

func TestNothingIsVoidedThatOthersDependOn(t *testing.T) {
	l := ledgertest.New(t, market())
	for of, want := range map[events.Type]string{
		events.TypeRate:     "X could then no longer be calculated from 2024-01-08 on: for the price of B (event",
		events.TypeSecurity: "depends on this",
		events.TypeIndex:    "(basket, from baskets.csv) depends on this",
		events.TypeMarket:   "the ledger needs a market",
	} {
		_, err := l.Try(commands.Correct{Events: []string{entries(t, l, projections.Filter{Type: of})[0].ID}, Reason: "A mistake"})
		assert.ErrorContains(t, err, want)
	}
}

func TestAnImportedExclusionComesAfterTheStatedCloseOfItsImport(t *testing.T) {
	files := market()
	files["exclusions.csv"] = "date,symbol,trade_id,reason,minutes\n2024-01-09,A,3,Wrong,No. 1\n"
	files["prices.csv"] = "date,symbol,close\n2024-01-09,A,110\n"
	l := ledgertest.New(t, files)
	assert.Equal(t, "1000 1000 1100", levels(t, l, ""))
	l.Must(commands.Reinstate{Trades: []string{"3"}, Resolution: ledgertest.Resolution})
	assert.Zero(t, l.Import(files).First, "the old decision is not taken again")
}

// The rows outgrow the memory of the spool and of the draft, and come by symbol, so each day is dealt in pieces.
func TestAnImportLargerThanMemoryLosesNothing(t *testing.T) {
	const days, each = 3, 70_000
	l := ledgertest.New(t, market())
	var rows commands.Intake
	defer rows.Close()
	padding := strings.Repeat("F", 40)
	for _, symbol := range []string{"B", "A"} {
		for d := range days {
			day, chunk := ledgertest.Date("2024-01-15")+events.Date(d), make([]commands.Row, each)
			for i := range chunk {
				chunk[i] = commands.Row{Number: i + 1, Event: &events.Trade{
					Date: day, ID: fmt.Sprint(i), Time: day.Time().Add(time.Duration(each-i) * time.Millisecond), Symbol: symbol,
					Price: events.Number(fmt.Sprint(100*(d+1) + i)), Quantity: "1", Method: events.Continuous, Buyer: padding,
				}}
			}
			require.NoError(t, rows.Add("generated", chunk))
		}
	}
	assert.EqualValues(t, 2*days*each, l.Must(commands.Import{Rows: &rows}).Counts[0].Recorded)
	// The first row of each is the last in time: (100 × 10 + 100 × 2 × 20) / 2, and so on.
	assert.Equal(t, "1000 1050 1100 1100 1100 2500 5000 7500", levels(t, l, ""))
	assert.EqualValues(t, 2*days*each, l.Must(commands.Import{Rows: &rows}).Counts[0].Skipped)
}

func TestAnEditedFileDoesNotCountAnActionTwice(t *testing.T) {
	const header, dividend = "date,symbol,type,ratio,amount\n", "2024-01-09,B,dividend,,1\n"
	l := ledgertest.New(t, market(), ledgertest.Files{"actions.csv": header + dividend + "2024-01-09,A,split,2:1,\n"})
	moved := ledgertest.Files{"actions.csv": header + dividend + "2024-01-10,A,split,2:1,\n"}
	_, err := l.TryImport(moved, "")
	require.ErrorContains(t, err, "actions.csv row 3, date: 2024-01-10 here, but 2024-01-09 before")
	_, err = l.TryImport(moved, "The ex-date was wrong")
	require.NoError(t, err)
	assert.Equal(t, "1000 1050 1700", levels(t, l, ""), "20 shares at 120, and B's 1,000")

	shorter := l.Import(ledgertest.Files{"actions.csv": header + dividend})
	assert.Contains(t, shorter.Notes[0], "actions.csv no longer has the split of A")
	assert.Empty(t, l.Import(ledgertest.Files{"actions.csv": header + "2024-03-11,B,dividend,,1\n"}).Notes, "the next file of the same name")
}

func TestASwapCannotChangeWhomTheCommitteeChose(t *testing.T) {
	l := ledgertest.New(t, market())
	basket := l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-15"), Members: []string{"A"}, Resolution: ledgertest.Resolution}).First
	swap := func(day string) ledgertest.Files {
		return ledgertest.Files{"actions.csv": "date,symbol,type,new_symbol\n" + day + ",A,rename,B\n" + day + ",B,rename,A\n"}
	}
	_, err := l.TryImport(swap("2024-01-12"), "")
	require.ErrorContains(t, err, "A in the basket of X from 2024-01-15 would then mean another company")
	require.ErrorContains(t, err, "correct "+strconv.FormatInt(basket, 10))
	l.Import(swap("2024-01-16"))
}

func TestRowsThatWouldConfuseTwoCompaniesAreRefused(t *testing.T) {
	const actions = "date,symbol,type,ratio,new_symbol\n"
	for want, files := range map[string]ledgertest.Files{
		"actions.csv row 2, symbol: D has no securities row before this rename": {
			"securities.csv": "symbol,date,underlying\nD,2024-06-03,\nDL,,D\n", "baskets.csv": "date,index,symbol\n2024-02-01,X,D\n",
			"actions.csv": actions + "2024-03-01,D,rename,,E\n2024-03-01,B,rename,,D\n",
		},
		"actions.csv row 3, date: B has a merger on 2024-03-01 and another on 2024-03-05": {
			"actions.csv": actions + "2024-03-01,B,merger,1:1,A\n2024-03-05,B,merger,2:1,A\n",
		},
		"actions.csv row 3, new_symbol: A was removed on 2024-03-01": {
			"actions.csv": "date,symbol,type,ratio,new_symbol,amount\n2024-03-01,A,remove,,,5\n2024-03-05,B,merger,2:1,A,\n",
		},
		"baskets.csv row 2, symbol: D has a first securities row, of 2024-06-03, that says delisted": {
			"securities.csv": "symbol,date,status\nD,2024-06-03,delisted\n", "baskets.csv": "date,index,symbol\n2024-02-01,X,D\n",
		},
	} {
		_, err := ledgertest.New(t, market()).TryImport(files, "")
		assert.ErrorContains(t, err, want)
	}
}

func TestAnEditedDateIsSeenAcrossARenameAndInABasket(t *testing.T) {
	const actions = "date,symbol,type,amount,new_symbol\n"
	l := ledgertest.New(t, market(), ledgertest.Files{
		"actions.csv": actions + "2024-01-15,A,dividend,3,\n", "actions-renames.csv": actions + "2024-01-12,A,rename,,C\n",
	})
	_, err := l.TryImport(ledgertest.Files{"actions.csv": actions + "2024-01-16,C,dividend,3,\n"}, "")
	require.ErrorContains(t, err, "2024-01-16 here, but 2024-01-15 before")

	first := market()["baskets.csv"]
	l.Import(ledgertest.Files{"baskets.csv": first + "2024-02-01,X,B\n"})
	assert.Contains(t, strings.Join(l.Import(ledgertest.Files{"baskets.csv": first + "2024-02-05,X,B\n"}).Notes, "\n"), "baskets.csv no longer has the basket")
}

func TestAFileThatIsReadInAnotherWayIsNoticed(t *testing.T) {
	l, file := ledgertest.New(t, market()), []byte("Deal number,time,symbol,price,quantity\n9,2024-01-11 12:00:00,A,130,1\n")
	notes := func(o intake.Options) string {
		var rows commands.Intake
		defer rows.Close()
		o.Ledger = l.Now().ReferenceData()
		_, err := intake.Read(t.Context(), []intake.Input{intake.FromBytes("trades.csv", file)}, o, &rows)
		require.NoError(t, err)
		return strings.Join(l.Must(commands.Import{Rows: &rows}).Notes, "\n")
	}
	assert.Empty(t, notes(intake.Options{}))
	assert.Empty(t, notes(intake.Options{}))
	assert.Contains(t, notes(intake.Options{Map: map[string]string{"trade_id": "Deal number"}}), "The same file was imported before, as trades.csv")
}

func TestARenameThatChangesTheISINSaysSo(t *testing.T) {
	receipt := ledgertest.New(t, market()).Import(ledgertest.Files{
		"securities.csv": "symbol,isin\nD,KZ0000000002\n", "actions.csv": "date,symbol,type,new_symbol\n2024-03-01,A,rename,D\n",
	})
	assert.Contains(t, receipt.Notes[0], "A (KZ0000000001) goes on as D (KZ0000000002)")
}
