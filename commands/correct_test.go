package commands_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func voiding(positions ...int64) commands.Correct {
	c := commands.Correct{Reason: "A mistake"}
	for _, position := range positions {
		c.Events = append(c.Events, strconv.FormatInt(position, 10))
	}
	return c
}

func undoing(position int64) commands.CorrectWrite {
	return commands.CorrectWrite{Event: strconv.FormatInt(position, 10), Resolution: ledgertest.Resolution}
}

// withExcludedClose has the last trade, at 120, excluded, and a stated close that repeats it. The trade before is at 119.99.
func withExcludedClose(t *testing.T, open func(testing.TB, ...ledgertest.Files) *ledgertest.Ledger) *ledgertest.Ledger {
	t.Helper()
	files := market()
	files["market.toml"] += `price = ["stated", "last"]`
	files["prices.csv"] = "date,symbol,close\n2024-01-10,A,120\n"
	l := open(t, files)
	l.Must(excluding("5"))
	require.Equal(t, "1000 1050 1099.95", levels(t, l, ""))
	return l
}

func TestCancellingAnExcludedTradeLeavesItsCloseInDoubt(t *testing.T) {
	cancellation := ledgertest.Files{"trades.csv": revisedHeader + "5,2024-01-10 12:00:00,A,,,cancelled,\n"}
	l := withExcludedClose(t, ledgertest.New)
	l.Import(cancellation)
	assert.Equal(t, "1000 1050 1099.95", levels(t, l, ""))

	l = withExcludedClose(t, ledgertest.FirstEdition)
	l.Import(cancellation)
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""), "as the first release had it for a voided trade")
	l.Must(commands.Upgrade{Reason: "To correct that"})
	assert.Equal(t, "1000 1050 1099.95", levels(t, l, ""))
}

func TestAnUndoCannotBringBackAnExcludedPrice(t *testing.T) {
	l := withExcludedClose(t, ledgertest.New)
	wrong, err := l.TryImport(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-01-10,A,101\n"}, "By mistake")
	require.NoError(t, err)
	_, err = l.Try(undoing(wrong.First))
	require.ErrorContains(t, err, "reinstate the trade, undo the write, and exclude the trade again")

	l.Must(commands.Reinstate(excluding("5")))
	l.Must(undoing(wrong.First))
	l.Must(excluding("5"))
	assert.Equal(t, "1000 1050 1099.95", levels(t, l, ""))
}

func TestALateRenameCannotDropAnExclusion(t *testing.T) {
	l := ledgertest.New(t, market())
	trades := tradeHeader + "6,2024-01-11 11:00:00,A,130,1\n7,2024-01-11 12:00:00,A,999,1\n"
	filed := l.Import(ledgertest.Files{"trades.csv": trades}).First
	l.Must(excluding("7"))
	l.Must(undoing(filed))
	_, err := l.TryImport(ledgertest.Files{
		"actions.csv": "date,symbol,type,new_symbol\n2024-01-11,A,rename,C\n", "trades.csv": strings.ReplaceAll(trades, ",A,", ",C,"),
	}, "")
	require.ErrorContains(t, err, "(exclusion) depends on this: on 2024-01-11, A goes under the symbol C")
}

func TestNoWriteChangesWhomTheCommitteeChose(t *testing.T) {
	const actions, redirected = "date,symbol,type,new_symbol\n", "A in the basket of X from 2024-01-15 would then mean another company"
	decided := func(imports ...ledgertest.Files) (*ledgertest.Ledger, int64) {
		l := ledgertest.New(t, market())
		first := l.Now().Position() + 1
		for _, files := range imports {
			l.Import(files)
		}
		l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-15"), Members: []string{"A"}, Resolution: ledgertest.Resolution})
		return l, first
	}
	l, swap := decided(ledgertest.Files{"actions.csv": actions + "2024-01-12,A,rename,B\n2024-01-12,B,rename,A\n"})
	_, err := l.Try(undoing(swap))
	require.ErrorContains(t, err, redirected, "a swap is called off")

	l, _ = decided()
	l.Import(ledgertest.Files{"actions.csv": actions + "2024-01-11,A,rename,C\n"})
	_, err = l.TryImport(ledgertest.Files{"securities.csv": "symbol,date,isin\nA,2024-01-12,KZ0000000002\n"}, "")
	require.ErrorContains(t, err, "securities.csv row 2: "+redirected, "a newcomer takes the symbol")
}

// The level is 500 plus five times A's last price.
func TestTakingARevisionBackLeavesWhatCountsWithoutIt(t *testing.T) {
	t.Parallel()
	const (
		earlier   = "6,2024-01-11 11:00:00,A,130,1,new,\n"
		original  = "7,2024-01-11 12:00:00,A,190,1,new,\n"
		first     = "7,2024-01-11 12:00:00,A,140,1,corrected,\n"
		second    = "7,2024-01-11 12:00:00,A,150,1,corrected,2\n"
		cancelled = "7,2024-01-11 15:00:00,A,,,cancelled,\n"
	)
	for _, c := range []struct{ before, wrong, after, want string }{
		{"", cancelled, original, "1450"},
		{"", first, original, "1450"},
		{original, cancelled, first, "1200"},
		{original, second, first, "1200"},
		{original, first, second, "1250"},
		{original, first, cancelled, "1150"},
		{original + first, second, "", "1200"},
	} {
		for _, whole := range []bool{true, false} {
			l := ledgertest.New(t, market(), ledgertest.Files{"trades.csv": revisedHeader + earlier + c.before})
			wrong := l.Import(ledgertest.Files{"trades.csv": revisedHeader + c.wrong}).First
			l.Import(ledgertest.Files{"trades.csv": revisedHeader + earlier + c.after})
			if whole {
				l.Must(undoing(wrong))
			} else {
				l.Must(voiding(wrong))
			}
			assert.Equal(t, "1000 1050 1100 "+c.want, levels(t, l, ""), "%+v, the whole write: %t", c, whole)
			verify(t, l)
		}
	}
}

func TestATradeThatAPersonVoidedStaysVoidWithoutItsCancellation(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(voiding(l.Import(ledgertest.Files{"trades.csv": tradeHeader + "6,2024-01-10 13:00:00,A,190,1\n"}).First))
	l.Must(undoing(l.Import(ledgertest.Files{"trades.csv": revisedHeader + "6,2024-01-10 13:00:00,A,,,cancelled,\n"}).First))
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""))
}

func TestATradeOfAFileThatWasUndoneDoesNotComeBack(t *testing.T) {
	const (
		original  = "7,2024-01-10 13:00:00,A,190,1,new,\n"
		corrected = "7,2024-01-10 13:00:00,A,140,1,corrected,\n"
		cancelled = "7,2024-01-10 13:00:00,A,,,cancelled,\n"
	)
	l := ledgertest.New(t, market())
	record := func(rows string) int64 { return l.Import(ledgertest.Files{"trades.csv": revisedHeader + rows}).First }
	l.Must(undoing(record(original + corrected)))
	l.Must(undoing(record(cancelled)))
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""))

	l = ledgertest.New(t, market())
	wrong := record(original)
	l.Must(undoing(record(cancelled)))
	require.Equal(t, "1000 1050 1450", levels(t, l, ""))
	l.Must(undoing(wrong))
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""), "the copy goes with the file")
}

func TestACorrectionThatChangedNothingIsTakenBackWithoutItsTrade(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(voiding(l.Import(ledgertest.Files{"trades.csv": revisedHeader + "7,2024-01-10 13:00:00,A,140,1,new,\n7,2024-01-10 13:00:00,A,140,1,corrected,\n"}).First))
	assert.Equal(t, "1000 1050 1200", levels(t, l, ""))
}

func TestAnUndoIsNotApprovedOnceItsTradeHasCome(t *testing.T) {
	l := ledgertest.New(t, market())
	wrong := l.Import(ledgertest.Files{"trades.csv": revisedHeader + "7,2024-01-10 13:00:00,A,,,cancelled,\n"}).First
	proposal := l.Must(commands.Propose{Decision: undoing(wrong)}).First
	l.Import(ledgertest.Files{"trades.csv": tradeHeader + "7,2024-01-10 13:00:00,A,140,1\n"})
	_, err := l.Do(t.Context(), commands.Request{Actor: "deputy"}, commands.Approve{Proposal: proposal})
	require.ErrorContains(t, err, "since this was proposed")
}

func TestAMistypedISINOfAChosenCompanyCanBeCorrected(t *testing.T) {
	const rows = "symbol,date,isin,status\nA,2024-01-11,,delisted\nA,2024-01-12,KZ000000000"
	l := ledgertest.New(t, market(), ledgertest.Files{"securities.csv": rows + "7,listed\n"})
	l.Import(ledgertest.Files{"baskets.csv": "date,index,symbol\n2024-01-11,X,B\n", "shares.csv": "date,symbol,shares\n2024-01-12,A,10\n", "prices.csv": "date,symbol,close\n2024-01-12,A,100\n"})
	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-15"), Members: []string{"A", "B"}, Resolution: ledgertest.Resolution})
	_, err := l.TryImport(ledgertest.Files{"securities.csv": rows + "1,listed\n"}, "Mistyped")
	require.NoError(t, err)
}
