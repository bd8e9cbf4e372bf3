package benchmark

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// BenchmarkAYearOfSingleTrades is a quiet market's live feed, in which each trade comes alone and is a
// batch of its own.
func BenchmarkAYearOfSingleTrades(b *testing.B) {
	const days, perDay = 250, 2000
	l := newLedger(b, shares(b, tapeSymbols, 1))
	log, err := store.Open(b.Context(), string(l), store.ReadWrite)
	require.NoError(b, err)
	for day := range days {
		appendSingly(b, log, day, perDay)
	}
	require.NoError(b, log.Close())
	l.bench(b, "open", "log", "--limit", "1")
	l.bench(b, "series", "series", "I0", "--format", "csv")
	l.bench(b, "verify", "verify")
}

// appendSingly commits a day's batches together, which spares the setup a sync of the disk for each.
func appendSingly(b *testing.B, log *store.Log, day, trades int) {
	b.Helper()
	draft := store.NewDraft()
	defer draft.Close()
	for n := range trades {
		at := weekday(day).Add(9*time.Hour + time.Duration(n)*10*time.Second)
		trade := &events.Trade{
			Date: events.DateOf(at), ID: fmt.Sprint(n + 1), Time: at, Symbol: symbol(n % tapeSymbols),
			Price: events.Number(fmt.Sprint(100 + (n+day)%37)), Quantity: "10", Method: events.Continuous, Buyer: fmt.Sprint("M", n%29), Seller: fmt.Sprint("M", n%31),
		}
		line, err := events.Encode(nil, trade)
		require.NoError(b, err)
		var d digest.Builder
		d.Add(0, trade)
		require.NoError(b, draft.Add(0, store.Batch{Type: events.TypeTrade, Date: trade.Date, Source: "feed", Body: append(line, '\n'), Digest: d.Digest().Bytes()}))
	}
	headers, err := log.Headers(b.Context())
	require.NoError(b, err)
	writer, err := log.Lock(b.Context())
	require.NoError(b, err)
	defer writer.Close()
	_, err = writer.Append(b.Context(), headers[len(headers)-1].Last(), store.Stamp{Actor: "broker"}, draft)
	require.NoError(b, err)
}
