package store

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/events"
)

const benchDays, benchTrades = 50, 20_000

// busyDay invents a day of trades in 50 shares between 30 firms.
func busyDay() Batch {
	random := rand.New(rand.NewPCG(1, 2))
	var body []byte
	for i := range benchTrades {
		share := random.IntN(50)
		body = fmt.Appendf(body, "%d\t%d\tS%03d\t%d.%d\t%d\tcontinuous\tF%02d\tF%02d\n", 4_000_000+i, monday.Time().Unix()+int64(i), share,
			100+37*share+random.IntN(3), 1+random.IntN(99), 1+random.IntN(1000), random.IntN(30), random.IntN(30))
	}
	return Batch{Type: events.TypeTrade, Date: monday, Body: body}
}

func busyLedger(b *testing.B, day Batch) string {
	b.Helper()
	path := inFile(b)
	l, d := open(b, path, Create), draftOf(b)
	var adding errgroup.Group
	adding.SetLimit(runtime.GOMAXPROCS(0))
	for i := range int64(benchDays) {
		adding.Go(func() error { return d.Add(i, day) })
	}
	require.NoError(b, adding.Wait())
	must(appendDraft(b, l, stamp, d))
	require.NoError(b, l.Close())
	return path
}

func reportRate(b *testing.B) {
	b.Helper()
	b.ReportMetric(float64(b.N)*benchDays*benchTrades/b.Elapsed().Seconds(), "trades/s")
}

func BenchmarkImport(b *testing.B) {
	day := busyDay()
	var path string
	for b.Loop() {
		path = busyLedger(b, day)
	}
	reportRate(b)
	b.ReportMetric(float64(must(os.Stat(path)).Size())/(benchDays*benchTrades), "bytes/trade")
}

func BenchmarkVerify(b *testing.B) {
	l := open(b, busyLedger(b, busyDay()), ReadOnly)
	for b.Loop() {
		verified(b, l)
	}
	reportRate(b)
}

func BenchmarkSmallAppend(b *testing.B) {
	l, d := open(b, inFile(b), Create), draftOf(b, trades(monday, "a", "b", "c"))
	for b.Loop() {
		must(appendDraft(b, l, stamp, d))
	}
}

// BenchmarkFedLedger has a batch for each trade, as a year of a quiet market's live feed leaves.
func BenchmarkFedLedger(b *testing.B) {
	const batches = 50_000
	path, d := inFile(b), draftOf(b)
	for i := range batches {
		trade := trades(monday, fmt.Sprint(i))
		trade.Digest = nil
		require.NoError(b, d.Add(0, trade))
	}
	l := open(b, path, Create)
	must(appendDraft(b, l, stamp, d))
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			fresh := must(Open(b.Context(), path, ReadOnly))
			must(fresh.End(b.Context()))
			require.NoError(b, fresh.Close())
		}
	})
	b.Run("poll", func(b *testing.B) {
		for b.Loop() {
			must(l.End(b.Context()))
		}
	})
	b.Run("scan", func(b *testing.B) {
		for b.Loop() {
			scanned(b, l, 1, batches)
		}
	})
	b.Run("verify", func(b *testing.B) {
		for b.Loop() {
			verified(b, l)
		}
	})
}
