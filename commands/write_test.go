package commands_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func smallMarket(t *testing.T) *ledgertest.Ledger {
	t.Helper()
	return ledgertest.New(t, ledgertest.Files{
		"market.toml":    "[market]\nname = \"M\"\ncurrency = \"KZT\"\ntimezone = \"UTC\"\n[[index]]\nid = \"X\"\nbase_date = 2024-01-08\nmembers = \"listed\"\n",
		"securities.csv": "symbol\nA\n",
		"shares.csv":     "date,symbol,shares,free_float\n2024-01-08,A,100,1\n",
		"prices.csv":     "date,symbol,close\n2024-01-08,A,10\n2024-02-09,A,11\n2024-03-11,A,12\n",
	})
}

func statedClose(day string, price events.Number) commands.Record {
	return commands.Record{&events.Price{Date: ledgertest.Date(day), Symbol: "A", Close: price}}
}

func TestAFingerprintMayHaveSpaces(t *testing.T) {
	l := smallMarket(t)
	request := commands.Request{Actor: "operator", Key: "day 12", Fingerprint: "POST /prices 1"}
	first, err := l.Do(t.Context(), request, statedClose("2024-03-12", "13"))
	require.NoError(t, err)
	require.NoError(t, l.Close())
	l = ledgertest.At(t, l.Location)

	again, err := l.Do(t.Context(), request, statedClose("2024-03-12", "13"))
	require.NoError(t, err)
	assert.Equal(t, commands.Receipt{First: first.First, Last: first.Last, Repeated: true}, again)
	request.Fingerprint = "POST /trades 1"
	_, err = l.Do(t.Context(), request, statedClose("2024-03-13", "13"))
	require.ErrorIs(t, err, commands.ErrKeyReused)
}

func TestAWriteThatWaitsKeepsItsDeadline(t *testing.T) {
	l := smallMarket(t)
	end := l.Now().Position()
	_, err := l.Do(t.Context(), commands.Request{Actor: "first", Confirm: func(commands.Receipt) error {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		_, err := l.Do(ctx, commands.Request{Actor: "second"}, statedClose("2024-03-13", "14"))
		return err
	}}, statedClose("2024-03-12", "13"))
	require.ErrorIs(t, err, context.DeadlineExceeded)
	assert.Equal(t, end, l.Now().Position())
}

// Each of these writes stays unfinished until the feed has written, so neither could if the feed had to wait.
func TestASlowWriteLetsTheFeedThrough(t *testing.T) {
	for name, test := range map[string]struct {
		fed      string
		prepared int
	}{
		"a later day's data cannot bear on it":  {"2024-03-12", 1},
		"the same day's data has it start anew": {"2024-02-12", 2},
	} {
		t.Run(name, func(t *testing.T) {
			l, prepared := smallMarket(t), 0
			end := l.Now().Position()
			receipt, err := l.Do(t.Context(), commands.Request{Actor: "operator", Confirm: func(commands.Receipt) (err error) {
				if prepared++; prepared == 1 {
					_, err = l.Do(t.Context(), commands.Request{Actor: "feed"}, commands.Record{&events.Trade{
						Date: ledgertest.Date(test.fed), ID: "1", Time: ledgertest.Date(test.fed).Time().Add(12 * time.Hour),
						Symbol: "A", Price: "15", Quantity: "1", Method: events.Continuous,
					}})
				}
				return err
			}}, statedClose("2024-02-12", "20"))
			require.NoError(t, err)
			assert.Equal(t, test.prepared, prepared)
			assert.Equal(t, end+2, receipt.First)
			assert.Equal(t, "operator", l.Now().Provenance(receipt.First).Actor)

			day := ledgertest.Date("2024-02-12")
			explained, err := l.Now().Explain(t.Context(), "X", day)
			require.NoError(t, err)
			assert.Equal(t, "2000", explained.Day.Level.String())
			assert.Equal(t, receipt.First, explained.Members[0].PriceEvent)
			_, err = l.Verify(t.Context(), commands.Trust{}, nil)
			require.NoError(t, err)
		})
	}
}

func TestDailyDataNeedNotWaitForItsEffects(t *testing.T) {
	l := smallMarket(t)
	hurried := commands.Request{Actor: "feed", ReplayLimit: time.Nanosecond}
	receipt, err := l.Do(t.Context(), hurried, statedClose("2024-01-10", "20"))
	require.NoError(t, err)
	assert.Empty(t, receipt.Effects)
	series, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X"})
	require.NoError(t, err)
	assert.Equal(t, "2000", series.Days[2].Level.String())

	receipt, err = l.Do(t.Context(), hurried, commands.Record{&events.Action{Date: ledgertest.Date("2024-02-09"), Symbol: "A", Kind: events.Dividend, Amount: "1"}})
	require.NoError(t, err)
	assert.NotEmpty(t, receipt.Effects, "any other write is always checked")
}

func TestViewsInTheWrongOrderAreRefused(t *testing.T) {
	l := smallMarket(t)
	earlier := l.Now()
	l.Must(statedClose("2024-03-12", "13"))
	_, err := l.Now().Effects(t.Context(), earlier)
	require.ErrorIs(t, err, projections.ErrInvalid)
	_, err = earlier.TicksSince(t.Context(), l.Now(), "X")
	require.ErrorIs(t, err, projections.ErrInvalid)
}

func TestAnOvertakenWriteVoidsItsOwnTrade(t *testing.T) {
	l, overtaken := smallMarket(t), false
	day := ledgertest.Date("2024-03-11")
	_, err := l.Do(t.Context(), commands.Request{Actor: "operator", Confirm: func(commands.Receipt) (err error) {
		if !overtaken {
			overtaken = true
			_, err = l.Do(t.Context(), commands.Request{Actor: "feed"}, statedClose("2024-03-12", "13"))
		}
		return err
	}}, commands.Record{
		&events.Trade{Date: day, ID: "1", Time: day.Time().Add(12 * time.Hour), Symbol: "A", Price: "999", Quantity: "1", Method: events.Continuous},
		&events.Revision{Date: day, Symbol: "A", TradeID: "1", Status: events.Cancelled},
	})
	require.NoError(t, err)
	assert.NotZero(t, entries(t, l, projections.Filter{Type: events.TypeTrade})[0].VoidedBy)
	verify(t, l)
}

func TestAnOvertakenWriteCannotBreakTheNewDay(t *testing.T) {
	l, overtaken := smallMarket(t), false
	_, err := l.Do(t.Context(), commands.Request{Actor: "operator", Confirm: func(commands.Receipt) (err error) {
		if !overtaken {
			overtaken = true
			_, err = l.Do(t.Context(), commands.Request{Actor: "feed"}, statedClose("2024-03-12", "13"))
		}
		return err
	}}, commands.Record{&events.Action{Date: ledgertest.Date("2024-03-12"), Symbol: "A", Kind: events.ReturnOfCapital, Amount: "150"}})
	require.ErrorContains(t, err, "could then no longer be calculated from 2024-03-12")
}
