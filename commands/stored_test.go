package commands_test

import (
	"database/sql"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

// fedMarket has closes at 10, 11 and 12, and a day of trades that were fed singly, all of it stored.
func fedMarket(t *testing.T, lastPrice events.Number) *ledgertest.Ledger {
	t.Helper()
	l, day := smallMarket(t), ledgertest.Date("2024-02-12")
	for n := range 9 {
		l.Must(commands.Record{&events.Trade{
			Date: day, ID: strconv.Itoa(n), Time: day.Time().Add(12 * time.Hour), Symbol: "A", Price: lastPrice, Quantity: "1", Method: events.Continuous,
		}})
	}
	l.Must(commands.Publish{Through: ledgertest.Date("2024-02-09")})
	require.NoError(t, l.Close())
	return ledgertest.At(t, l.Location)
}

func cacheRow(t *testing.T, l *ledgertest.Ledger, name string) cache.Row {
	t.Helper()
	row, found, err := private.Of(l.Log()).Cached(t.Context(), name)
	require.NoError(t, err)
	require.True(t, found, name)
	return row
}

func levelOn(t *testing.T, l *ledgertest.Ledger, day string) string {
	t.Helper()
	series, err := l.Now().Series(t.Context(), projections.SeriesQuery{Index: "X", From: ledgertest.Date(day), To: ledgertest.Date(day)})
	require.NoError(t, err)
	return series.Days[0].Level.String()
}

// A forger can give a row a right checksum, so only working it out afresh shows it.
func TestVerifyNamesAForgedRow(t *testing.T) {
	other := fedMarket(t, "30")
	for _, name := range []string{"closes/X/2024-02", "closes/X/latest", "trades/2024-02-12/8", "outline/000000"} {
		t.Run(name, func(t *testing.T) {
			l := fedMarket(t, "20")
			_, err := l.Verify(t.Context(), commands.Trust{}, nil)
			require.NoError(t, err)
			require.NoError(t, private.Of(l.Log()).Keep(t.Context(), []cache.Row{cacheRow(t, other, name)}, nil))
			_, err = l.Verify(t.Context(), commands.Trust{}, nil)
			require.ErrorContains(t, err, strconv.Quote(name)+" of cached_state is not what the log gives")
		})
	}
}

func TestVerifyNamesAStaleRowThatPassesForNew(t *testing.T) {
	for name, write := range map[string]commands.Command{
		"closes/X/2024-01":    statedClose("2024-01-10", "15"),
		"unsettled/X/2024-03": commands.Publish{},
	} {
		t.Run(name, func(t *testing.T) {
			l := fedMarket(t, "20")
			old := cacheRow(t, l, name)
			l.Must(write)
			require.NoError(t, l.Close())
			l = ledgertest.At(t, l.Location)

			require.NoError(t, private.Of(l.Log()).Keep(t.Context(), []cache.Row{old}, nil))
			_, err := l.Verify(t.Context(), commands.Trust{}, nil)
			require.NoError(t, err, "a row that says how old it is does no harm")

			old.Position = l.Now().Position()
			require.NoError(t, private.Of(l.Log()).Keep(t.Context(), []cache.Row{old}, nil))
			_, err = l.Verify(t.Context(), commands.Trust{}, nil)
			require.ErrorContains(t, err, strconv.Quote(name))
		})
	}
}

// An earlier month's list still serves a question about that time, or any if the later ones are deleted.
func TestVerifyNamesAnEarlierMonthsListOfUnsettledDays(t *testing.T) {
	const name = "unsettled/X/2024-03"
	l := fedMarket(t, "20")
	old := cacheRow(t, l, name)
	l.Must(commands.Publish{})
	l.Must(statedClose("2024-04-01", "13"))
	require.NoError(t, l.Close())
	l = ledgertest.At(t, l.Location)

	old.Position = cacheRow(t, l, "unsettled/X/2024-04").Position
	require.NoError(t, private.Of(l.Log()).Keep(t.Context(), []cache.Row{old}, nil))
	_, err := l.Verify(t.Context(), commands.Trust{}, nil)
	require.ErrorContains(t, err, strconv.Quote(name))
}

func TestAnyRowMayBeDeleted(t *testing.T) {
	db, err := sql.Open("sqlite3", fedMarket(t, "20").Location)
	require.NoError(t, err)
	defer db.Close()
	var list string
	require.NoError(t, db.QueryRowContext(t.Context(), `SELECT group_concat(name, ' ') FROM cached_state s
		WHERE checksum IS NOT NULL AND generation = (SELECT max(generation) FROM cached_state WHERE name = s.name)`).Scan(&list))
	names := strings.Fields(list)
	require.Len(t, names, 9) // closes and state for two months and the latest open; the outline; a day's trades; the unsettled days
	for _, name := range names {
		l := fedMarket(t, "20")
		require.NoError(t, private.Of(l.Log()).Keep(t.Context(), nil, []string{name}))
		for day, level := range map[string]string{"2024-01-31": "1000", "2024-02-09": "1100", "2024-03-08": "2000", "2024-03-11": "1200"} {
			assert.Equal(t, level, levelOn(t, l, day), "%s without %s", day, name)
			explained, err := l.Now().Explain(t.Context(), "X", ledgertest.Date(day))
			require.NoError(t, err)
			assert.Equal(t, level+"000", explained.Members[0].Value.Shift(3).String(), "%s without %s", day, name)
		}
	}
}

func TestAFutureActionOrBasketLeavesTheStoredMonthsAlone(t *testing.T) {
	l := fedMarket(t, "20")
	before := cacheRow(t, l, "closes/X/2024-02").Position
	l.Import(ledgertest.Files{
		"actions.csv": "date,symbol,type,ratio\n2024-04-01,A,split,2:1\n",
		"baskets.csv": "date,index,symbol\n2024-04-01,X,*\n",
	})
	require.NoError(t, l.Close())
	assert.Equal(t, before, cacheRow(t, ledgertest.At(t, l.Location), "closes/X/2024-02").Position)
}

// While a server runs, the store still has what was saved before its latest writes.
func TestWhatWasStoredOnTheFirstDayVerifiesOnTheSecond(t *testing.T) {
	t.Parallel()
	for _, first := range []string{"2024-02-01", "2024-02-06", "2024-02-29"} {
		l := ledgertest.At(t, filepath.Join(t.TempDir(), "ledger.db"))
		l.Import(ledgertest.Files{
			"market.toml":    "[market]\nname = 'Invented'\ncurrency = 'KZT'\ntimezone = 'UTC'\n[[index]]\nid = 'X'\nbase_value = 100\nbase_date = " + first,
			"securities.csv": "symbol\nA\n",
			"shares.csv":     "date,symbol,shares,free_float\n" + first + ",A,100,1\n",
			"baskets.csv":    "date,index,symbol\n" + first + ",X,A\n",
			"prices.csv":     "date,symbol,close\n" + first + ",A,10\n",
		})
		require.NoError(t, l.Close())
		l = ledgertest.At(t, l.Location)
		cacheRow(t, l, "closes/X/latest")
		l.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-03-04,A,11\n"})

		_, err := l.Verify(t.Context(), commands.Trust{}, nil)
		require.NoError(t, err, first)
		assert.Equal(t, "110", levelOn(t, l, "2024-03-04"))
	}
}
