package feed_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestRevisionsOvertakeTheirTrades(t *testing.T) {
	ledger := ledgertest.New(t, feedtest.Market())
	f := run(t, ledger, nil)
	symbol := feedtest.Trades(1)[0].Symbol
	with := func(keys string, id int, price string) string {
		return "{" + keys + "," + strings.TrimPrefix(message(id, symbol, price), "{")
	}
	for _, m := range []string{
		message(1, symbol, "101"), with(`"status":"cancelled"`, 1, "101"), message(1, symbol, "101"),
		with(`"status":"cancelled"`, 2, "102"), message(2, symbol, "102"),
		with(`"status":"corrected","version":2`, 3, "105"), with(`"status":"corrected"`, 3, "104"), message(3, symbol, "103"),
	} {
		_, err := f.Send(t.Context(), "exchange", []byte(m))
		require.NoError(t, err, m)
	}
	counts := map[events.Number]bool{}
	for _, entry := range tradesIn(t, ledger) {
		counts[entry.Event.(*events.Trade).Price] = ledger.Now().ReferenceData().VoidedBy(entry.Position) == 0
	}
	assert.Equal(t, map[events.Number]bool{"101": false, "102": false, "103": false, "105": true}, counts)

	_, err := f.Send(t.Context(), "exchange", []byte(with(`"status":"disputed"`, 4, "1")))
	require.ErrorContains(t, err, `status: "disputed" is not new, done, cancelled or corrected`)
}

func TestARowThatStaysVoidIsCounted(t *testing.T) {
	ledger := ledgertest.New(t, feedtest.Market())
	f, trade := run(t, ledger, nil), []byte(message(1, "S0", "101"))
	position, err := f.Send(t.Context(), "exchange", trade)
	require.NoError(t, err)
	ledger.Must(commands.Correct{Events: []string{strconv.FormatInt(position, 10)}, Reason: "A test trade"})
	_, err = f.Send(t.Context(), "exchange", trade)
	require.NoError(t, err)
	assert.InDelta(t, 1, f.count(t, "indexledger_feed_rows_still_void_total"), 0)
}
