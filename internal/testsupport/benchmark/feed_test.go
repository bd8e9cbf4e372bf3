package benchmark

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// BenchmarkAYearOfSingleTrades is a quiet market's live feed, in which each trade comes alone and is a
// batch of its own.
func BenchmarkAYearOfSingleTrades(b *testing.B) {
	const days, perDay = 250, 2000
	l := newLedger(b, shares(b, tapeSymbols, 1))
	fed := ledgertest.At(b, string(l))
	for day := range days {
		fed.FeedSingly(func(yield func(*events.Trade) bool) {
			for n := range perDay {
				at := weekday(day).Add(9*time.Hour + time.Duration(n)*10*time.Second)
				yield(&events.Trade{
					Date: events.DateOf(at), ID: fmt.Sprint(n + 1), Time: at, Symbol: symbol(n % tapeSymbols),
					Price: events.Number(fmt.Sprint(100 + (n+day)%37)), Quantity: "10", Method: events.Continuous, Buyer: fmt.Sprint("M", n%29), Seller: fmt.Sprint("M", n%31),
				})
			}
		})
	}
	fed.Must(commands.Publish{})
	require.NoError(b, fed.Close())
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			l.run(b, "log", "--limit", "1")
		}
		info, err := os.Stat(string(l))
		require.NoError(b, err)
		b.ReportMetric(float64(info.Size())/(days*perDay), "bytes/trade")
	})
	l.bench(b, "series", "series", "I0", "--format", "csv")
	l.bench(b, "verify", "verify")
}
