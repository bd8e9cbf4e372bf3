package commands_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func restatements(t *testing.T, l *ledgertest.Ledger) []string {
	t.Helper()
	all, err := l.Now().Restatements(t.Context())
	require.NoError(t, err)
	var list []string
	for _, r := range all {
		if r.Measure == projections.Level {
			list = append(list, fmt.Sprint(r.Date, " ", r.Before.Decimal, " ", r.After.Decimal, " ", r.Progress, " ", r.Causes[0].Position))
		}
	}
	return list
}

func verify(t *testing.T, l *ledgertest.Ledger) projections.Audit {
	t.Helper()
	v, err := l.Verify(t.Context(), commands.Trust{}, nil)
	require.NoError(t, err)
	return v.Audit
}

func TestRestating(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(commands.Publish{})
	assert.Zero(t, l.Must(commands.Publish{}).First)

	small := l.Must(excluding("5")).First // 0.05 points in 1100 is under a basis point
	assert.Equal(t, []string{fmt.Sprint("2024-01-10 1100 1099.95 immaterial ", small)}, restatements(t, l))
	assert.Zero(t, l.Must(commands.Publish{}).First)

	large := l.Must(excluding("3")).First
	assert.Contains(t, restatements(t, l), fmt.Sprint("2024-01-09 1050 1000 due ", large))
	_, err := l.Try(commands.Publish{})
	require.ErrorContains(t, err, "needs a --reason")
	l.Import(ledgertest.Files{"trades.csv": tradeHeader + "6,2024-01-11 12:00:00,A,130,1\n"})
	assert.Contains(t, restatements(t, l), fmt.Sprint("2024-01-09 1050 1000 overdue ", large))

	l.Must(commands.Publish{Reason: "Two trades were excluded"})
	assert.Contains(t, restatements(t, l), fmt.Sprint("2024-01-09 1050 1000 restated ", large))
	assert.Equal(t, "1000 1050 1100 1150", levels(t, l, projections.FirstEdition))
	assert.Equal(t, "1000 1000 1099.95 1150", levels(t, l, projections.LatestEdition))
	assert.Equal(t, projections.Audit{Publications: 6, Replays: 2}, verify(t, l))
}

func TestDailyPublicationsVerifyInOneReplay(t *testing.T) {
	l := ledgertest.New(t, market())
	for day := 15; day < 20; day++ {
		l.Import(ledgertest.Files{
			"trades.csv": fmt.Sprintf("%s1,2024-01-%d 12:00:00,B,%[2]d,1\n", tradeHeader, day),
			"rates.csv":  fmt.Sprintf("date,currency,rate\n2024-01-%d,USD,2.%[1]d\n", day),
		})
		l.Must(commands.Publish{})
	}
	assert.Equal(t, projections.Audit{Publications: 10, Replays: 1}, verify(t, l))
}

func TestADayWithoutDataNeedsAReason(t *testing.T) {
	l := ledgertest.New(t, market(), ledgertest.Files{"trades.csv": tradeHeader + "6,2024-01-12 12:00:00,A,130,1\n"})
	for _, day := range []string{"2024-01-11", "2024-01-15"} {
		_, err := l.Try(commands.Publish{Through: ledgertest.Date(day)})
		require.ErrorContains(t, err, day+" has no trades or prices")
	}
	l.Must(commands.Publish{Through: ledgertest.Date("2024-01-11"), Reason: "Nothing traded"})
	l.Must(commands.Publish{Through: ledgertest.Date("2024-01-14")}) // a Sunday
	assert.Equal(t, 5, verify(t, l).Publications)
}

func TestASlippedYearIsSeenAndCanBeTakenBack(t *testing.T) {
	l := ledgertest.New(t, market())
	slip := func(year string) commands.Receipt {
		return l.Import(ledgertest.Files{"trades.csv": tradeHeader + "6," + year + "-01-11 12:00:00,A,130,1\n"})
	}
	ahead := func(days int) (commands.Receipt, error) {
		at := time.Now().In(l.Now().ReferenceData().Zone()).AddDate(0, 0, days)
		return l.Try(commands.Record{&events.Price{Date: events.DateOf(at), Symbol: "A", Close: "130"}})
	}
	_, err := ahead(3)
	require.ErrorContains(t, err, "can be dated tomorrow at the latest")
	future, err := ahead(1)
	require.NoError(t, err)
	assert.Contains(t, future.Notes[0], "in the future")
	_, err = l.Try(commands.Publish{Reason: "Whatever"})
	require.ErrorContains(t, err, "is yet to come")
	l.Must(commands.Correct{Events: []string{fmt.Sprint(future.First)}, Reason: "A slip"})

	past := slip("2025")
	assert.Contains(t, past.Notes[0], "after 262 trading days without any")
	assert.Contains(t, past.Notes[1], "is a Saturday")
	assert.Contains(t, l.Must(commands.Publish{}).Notes[0], "Days without any trade or price: 262, the first being 2024-01-11")
	l.Must(commands.Correct{Events: []string{fmt.Sprint(past.First)}, Reason: "A slip"})
	alerts, err := l.Now().Alerts(t.Context(), 0)
	require.NoError(t, err)
	assert.Equal(t, "restatement", alerts[0].Kind)
	l.Must(commands.Publish{Reason: "The year was mistyped"})
	assert.Equal(t, "1000 1050 1100", levels(t, l, projections.LatestEdition))

	// The withdrawn day comes in its turn, and is published like any other.
	l.Import(ledgertest.Files{"trades.csv": tradeHeader + "7,2024-01-11 12:00:00,A,180,1\n"})
	assert.Equal(t, "1000 1050 1100 1400", levels(t, l, projections.LatestEdition))
	assert.Contains(t, l.Must(commands.Publish{}).Notes[0], "X moved by 27.27% on 2024-01-11")
	assert.Equal(t, "1000 1050 1100 1400", levels(t, l, projections.LatestEdition))
	assert.Equal(t, 3+2*263+1, verify(t, l).Publications)
}

func TestASuspendedDayIsWithdrawn(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(commands.Publish{})
	l.Must(commands.Decide{Index: "X", Kind: events.Suspend, Date: ledgertest.Date("2024-01-10"), Resolution: ledgertest.Resolution})
	l.Must(commands.Publish{Reason: "It was suspended"})
	assert.Equal(t, "1000 1050 1100", levels(t, l, projections.FirstEdition))
	assert.Equal(t, "1000 1050", levels(t, l, projections.LatestEdition))
	assert.Equal(t, 4, verify(t, l).Publications)
}

func TestValuesFromBeforeTheLedgerAreComparedButNotVouchedFor(t *testing.T) {
	l := ledgertest.New(t, market(), ledgertest.Files{"published.csv": "date,index,level\n2024-01-05,X,990\n2024-01-08,X,1000\n2024-01-09,X,1051\n"})
	assert.Equal(t, []string{"2024-01-09 1051 1050 due 0"}, restatements(t, l))
	assert.Equal(t, "990 1000 1051 1100", levels(t, l, projections.FirstEdition))
	assert.Equal(t, projections.Audit{Unvouched: 3}, verify(t, l))
}

func TestAnImportCannotPassForTheFirstEdition(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(commands.Publish{})
	_, err := l.TryImport(ledgertest.Files{"published.csv": "date,index,level\n2024-01-09,X,999\n"}, "")
	require.ErrorContains(t, err, "published.csv row 2, date: the ledger has published that day itself")
	assert.Equal(t, "1000 1050 1100", levels(t, l, projections.FirstEdition))
}

func TestConfirmSeesEachAttempt(t *testing.T) {
	l := ledgertest.New(t, market())
	other, errChanged := ledgertest.At(t, l.Location), errors.New("not what was read")
	var seen []string
	_, err := l.Do(t.Context(), commands.Request{Actor: "tester", Confirm: func(r commands.Receipt) error {
		if seen = append(seen, r.Bulletin[0].Days[2].Level.String()); len(seen) > 1 {
			return errChanged
		}
		other.Import(ledgertest.Files{"late.csv": tradeHeader + "6,2024-01-10 13:00:00,A,130,1\n"})
		return nil
	}}, commands.Publish{})
	require.ErrorIs(t, err, errChanged)
	assert.Equal(t, []string{"1100", "1150"}, seen)
	assert.Zero(t, verify(t, l).Publications)
}

func TestPartsAddUpAcrossADayThatWasGone(t *testing.T) {
	l := ledgertest.New(t, market())
	from := l.Now().Position()
	l.Must(commands.Correct{Events: []string{fmt.Sprint(from - 1), fmt.Sprint(from)}, Reason: "Not ours"}) // both trades of the 10th
	l.Import(ledgertest.Files{"trades.csv": tradeHeader + "6,2024-01-11 12:00:00,A,130,1\n"})
	differences, err := l.Now().Diff(t.Context(), "X", from, l.Now().Position())
	require.NoError(t, err)
	d := differences[0]
	require.Len(t, d.Parts, 2)
	assert.Equal(t, []string{"-50", "-50"}, []string{d.Points.Decimal.String(), d.Parts[0].Points.Decimal.Add(d.Parts[1].Points.Decimal).String()})
}

func TestALaterWithholdingIsTheCauseOfAnEarlierNetReturn(t *testing.T) {
	l := ledgertest.New(t, market())
	amendment := l.Import(ledgertest.Files{"tax.toml": "[[index]]\nid = \"X\"\neffective = 2024-06-03\nwithholding = 0.1\nreason = \"Tax\"\nminutes = \"No. 2\"\n"})
	l.Must(commands.Publish{})
	correction := l.Must(commands.Correct{Events: []string{fmt.Sprint(amendment.First)}, Reason: "Repealed"})
	stale, err := l.Now().Restatements(t.Context())
	require.NoError(t, err)
	assert.Equal(t, correction.First, stale[0].Causes[0].Position)
}

func TestAPublicationCannotNameAnOlderMomentThanItsOwn(t *testing.T) {
	l := ledgertest.New(t, market())
	basis := l.Now().Position()
	end := l.Must(excluding("3")).Last
	day := ledgertest.Date("2024-01-09")
	line, err := events.Encode(nil, &events.Publication{Date: day, Index: "X", Level: "1050", Basis: basis, Engine: "forged"})
	require.NoError(t, err)
	draft := store.NewDraft()
	defer draft.Close()
	require.NoError(t, draft.Add(0, store.Batch{Type: events.TypePublication, Date: day, Body: append(line, '\n')}))
	writer, err := l.Log().Lock(t.Context())
	require.NoError(t, err)
	_, err = writer.Append(t.Context(), end, store.Stamp{Actor: "forger"}, draft)
	require.NoError(t, errors.Join(err, writer.Close()))

	_, err = l.Verify(t.Context(), commands.Trust{}, nil)
	require.ErrorContains(t, err, fmt.Sprintf("as 1050.00 (engine forged), but the log as known at position %d gives 1000.00", end))
}

func TestTheDataThatBringsADayBackIsACause(t *testing.T) {
	l := smallMarket(t)
	wrong := l.Must(statedClose("2024-03-12", "13")).First
	l.Must(commands.Publish{})
	l.Must(voiding(wrong))
	right := l.Must(statedClose("2024-03-12", "14")).First
	stale, err := l.Now().Restatements(t.Context())
	require.NoError(t, err)
	require.Len(t, stale[0].Causes, 2)
	assert.Equal(t, right, stale[0].Causes[1].Position)
}

func TestACauseNamesNoBystander(t *testing.T) {
	l := ledgertest.New(t, market(), ledgertest.Files{"securities.csv": "symbol\nC\n"})
	l.Must(commands.Publish{})
	l.Import(ledgertest.Files{"actions.csv": "date,symbol,type,ratio,amount\n2024-01-09,C,remove,,5\n2024-01-10,A,bonus,1:1,\n"})
	l.Must(commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-11"), Members: []string{"B"}, Resolution: ledgertest.Resolution})
	stale, err := l.Now().Restatements(t.Context())
	require.NoError(t, err)
	assert.Contains(t, stale[0].Causes[0].Text, "bonus")
	assert.NotContains(t, stale[0].Causes[0].Text, " C ")
}

// openMarket trades every day, and has traded today.
func openMarket(t *testing.T) (l *ledgertest.Ledger, today events.Date) {
	t.Helper()
	today = events.DateOf(time.Now().UTC())
	return ledgertest.New(t, ledgertest.Files{
		"market.toml":    fmt.Sprintf("[market]\nname = \"M\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n[[index]]\nid = \"X\"\nbase_date = %s\nmembers = \"listed\"\n", today-1),
		"securities.csv": "symbol\nA\nB\n",
		"shares.csv":     fmt.Sprintf("date,symbol,shares,free_float\n%s,A,100,1\n%[1]s,B,100,1\n", today-1),
		"prices.csv":     fmt.Sprintf("date,symbol,close\n%s,A,10\n%[1]s,B,10\n%s,B,11\n", today-1, today),
	}), today
}

func TestARestatementSaysThatItClosesTodayAsWell(t *testing.T) {
	l, today := openMarket(t)
	l.Must(commands.Publish{Through: today - 1})
	_, err := l.TryImport(ledgertest.Files{"market.toml": fmt.Sprintf("[[index]]\nid = \"X\"\nbase_date = %s\nbase_value = 100\nmembers = \"listed\"\n", today-1)}, "Mistyped")
	require.NoError(t, err)
	assert.Contains(t, strings.Join(l.Must(commands.Publish{Reason: "Mistyped"}).Notes, "\n"), fmt.Sprintf("restate with --through %s", today-1))
}

func TestTradingDoesNotOutdateAPreview(t *testing.T) {
	l, today := openMarket(t)
	proposal := l.Must(commands.Propose{Decision: commands.Rebalance{Index: "X", Date: today + 40, Resolution: ledgertest.Resolution}}).Proposal
	l.Must(statedClose(today.String(), "12"))
	_, err := l.Do(t.Context(), commands.Request{Actor: "deputy"}, commands.Approve{Proposal: proposal.Number, Seen: proposal.Fingerprint})
	require.NoError(t, err)
}
