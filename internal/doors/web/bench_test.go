package web_test

import (
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/web"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// agedMarket gives a ledger the feed's market with some published weekdays behind it, each of 200 trades that
// were fed singly. It returns the ledger as a new process would find it.
func agedMarket(b *testing.B, ledger *ledgertest.Ledger, days int) *ledgertest.Ledger {
	b.Helper()
	const usualBase = "2024-03-01"
	var past []events.Date
	for day := ledgertest.Date(usualBase); len(past) <= days; day-- {
		if weekday := day.Time().Weekday(); weekday != time.Saturday && weekday != time.Sunday {
			past = append(past, day)
		}
	}
	slices.Reverse(past)
	files := feedtest.Market()
	for name, text := range files {
		files[name] = strings.ReplaceAll(text, usualBase, past[0].String())
	}
	ledger.Import(files)
	for _, day := range past[1:] {
		ledger.FeedSingly(func(yield func(*events.Trade) bool) {
			for _, t := range feedtest.Trades(200) {
				yield(&events.Trade{
					Date: day, ID: strconv.Itoa(t.ID), Time: day.Time().Add(6*time.Hour + time.Duration(t.ID)*time.Minute),
					Symbol: t.Symbol, Price: events.Number(strconv.Itoa(95 + (t.ID+int(day))%10)), Quantity: "10", Method: events.Continuous,
				})
			}
		})
	}
	ledger.Must(commands.Publish{})
	require.NoError(b, ledger.Close())
	return ledgertest.At(b, ledger.Location)
}

var ages = []struct {
	name string
	days int
}{{"a month", 21}, {"ten years", 2500}}

// onEachStore gives a benchmark the whole way on loopback: a broker, the feed, a ledger on disk, the
// relay, and a client of the stream.
func onEachStore(b *testing.B, run func(b *testing.B, broker *feedtest.Broker, ticks *stream)) {
	b.Helper()
	for _, name := range []string{"sqlite", "postgres"} {
		for _, age := range ages {
			b.Run(name+"/"+age.name, func(b *testing.B) {
				ledger := ledgertest.New(b)
				if name == "postgres" {
					ledger = ledgertest.At(b, testenv.Postgres(b))
				}
				ledger = agedMarket(b, ledger, age.days)
				broker := feedtest.NewBroker(b)
				connection, err := feed.Dial(b.Context(), broker.URL, "indexledger", slog.Default())
				require.NoError(b, err)
				b.Cleanup(connection.Close)
				ticks := serve(b, ledger, web.Config{Broker: connection}).follow("", "?index=SUM")
				ticks.must()
				run(b, broker, ticks)
			})
		}
	}
}

func send(b *testing.B, broker *feedtest.Broker, t feedtest.Trade) {
	b.Helper()
	_, err := broker.PublishAsync("indexledger.trades", []byte(t.JSON()), jetstream.WithStallWait(time.Minute))
	assert.NoError(b, err)
}

// BenchmarkFeedThroughput sends 300,000 messages of a trade each as fast as the broker takes them, and stops
// the clock at the last tick.
func BenchmarkFeedThroughput(b *testing.B) {
	const count = 300_000
	onEachStore(b, func(b *testing.B, broker *feedtest.Broker, ticks *stream) {
		b.Helper()
		trades := feedtest.Trades(count)
		for sent := 0; b.Loop(); sent += count {
			go func() {
				for _, t := range trades {
					t.ID += sent
					send(b, broker, t)
				}
			}()
			for seen := 0; seen < count; {
				seen += len(ticks.must().Ticks)
			}
		}
		b.ReportMetric(float64(b.N*count)/b.Elapsed().Seconds(), "trades/s")
	})
}

// BenchmarkTradeToTick sends 1,000 trades a second for ten seconds. A trade's clock starts when it is due, so a
// sender that is held up counts against the figure.
func BenchmarkTradeToTick(b *testing.B) {
	const count = 10_000
	onEachStore(b, func(b *testing.B, broker *feedtest.Broker, ticks *stream) {
		b.Helper()
		trades := feedtest.Trades(count)
		var delays []time.Duration
		for sent := 0; b.Loop(); sent += count {
			began := time.Now()
			due := func(id int) time.Time { return began.Add(time.Duration(id-sent) * time.Millisecond) }
			go func() {
				for _, t := range trades {
					t.ID += sent
					time.Sleep(time.Until(due(t.ID)))
					send(b, broker, t)
				}
			}()
			for len(delays) < sent+count {
				for _, tick := range ticks.must().Ticks {
					id, err := strconv.Atoi(tick.TradeID)
					require.NoError(b, err)
					delays = append(delays, time.Since(due(id)))
				}
			}
		}
		slices.Sort(delays)
		for _, percent := range []int{50, 99, 100} {
			b.ReportMetric(delays[(len(delays)-1)*percent/100].Seconds()*1000, fmt.Sprintf("p%d-ms", percent))
		}
	})
}

// BenchmarkFirstPage asks for the console's first page after each new trade, so that nothing in memory is still right.
func BenchmarkFirstPage(b *testing.B) {
	for _, age := range ages {
		b.Run(age.name, func(b *testing.B) {
			r := serve(b, agedMarket(b, ledgertest.New(b), age.days), web.Config{})
			for id := 1; b.Loop(); id++ {
				b.StopTimer()
				r.ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(trade(id, "S0", "101"))})
				b.StartTimer()
				require.Equal(b, http.StatusOK, r.do("", "GET /", "").status)
			}
		})
	}
}
