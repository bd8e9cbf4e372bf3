package feed_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

var quiet = slog.New(slog.DiscardHandler)

type running struct {
	*feed.Feed
	metrics *prometheus.Registry
	stop    func()
}

func dial(t *testing.T, broker *feedtest.Broker) *feed.Broker {
	t.Helper()
	connection, err := feed.Dial(t.Context(), broker.URL, "indexledger", quiet)
	require.NoError(t, err)
	t.Cleanup(connection.Close)
	return connection
}

func run(t *testing.T, ledger *ledgertest.Ledger, broker *feed.Broker) running {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	metrics := prometheus.NewRegistry()
	f, err := feed.New(ctx, feed.Config{Ledger: ledger.Ledger, Logger: quiet, Metrics: metrics, Broker: broker})
	require.NoError(t, err)
	done := make(chan error, 1)
	go func() { done <- f.Run(ctx) }()
	r := running{f, metrics, sync.OnceFunc(func() {
		cancel()
		require.NoError(t, <-done)
	})}
	t.Cleanup(r.stop)
	return r
}

func (r running) count(t *testing.T, name string) float64 {
	t.Helper()
	families, err := r.metrics.Gather()
	require.NoError(t, err)
	for _, family := range families {
		if family.GetName() == name {
			return family.GetMetric()[0].GetCounter().GetValue()
		}
	}
	require.Fail(t, "there is no metric "+name)
	return 0
}

func message(id int, symbol, price string) string {
	return feedtest.Trade{ID: id, Symbol: symbol, Price: price}.JSON()
}

func tradesIn(t *testing.T, ledger *ledgertest.Ledger) (entries []projections.Entry) {
	t.Helper()
	all, err := ledger.Now().Entries(t.Context(), projections.Filter{Type: "trade"})
	require.NoError(t, err)
	for entry, err := range all {
		require.NoError(t, err)
		entries = append(entries, entry)
	}
	return entries
}

func TestBadMessagesArePoisonedAndTheRestCommit(t *testing.T) {
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trade{ID: 9000, Symbol: "S0", Price: "100"})})
	causes := map[string]string{
		"not JSON":                 "item 1",
		"":                         "item 1",
		"\xff\r\n":                 "UTF-8",
		`{"trade_id": "9001"}`:     "time: is missing",
		message(9002, "S1", "-1"):  "price",
		message(9000, "S0", "101"): "101 here, but 100 before",
		strings.Replace(message(9004, "S1", "100"), "2024", "2099", 1):            "yet to come",
		"[" + message(9005, "S1", "100") + "," + message(9006, "YY", "100") + "]": `row 2, symbol: "YY"`,
	}
	for id := range 60 { // more than a refusal lists, and with one cause, which it gives once
		causes[message(9100+id, "ZZ", "100")] = `row 1, symbol: "ZZ"`
	}
	var messages []string
	for _, trade := range feedtest.Trades(700) {
		messages = append(messages, trade.JSON())
	}
	for bad := range causes {
		messages = slices.Insert(messages, len(messages)*7%701, bad)
	}
	connection := dial(t, broker)
	broker.Send(messages...)
	run(t, ledger, connection)
	broker.Drain()

	trades := tradesIn(t, ledger)
	require.Len(t, trades, 1+700)
	assert.Equal(t, []string{"broker", "feed"}, []string{trades[1].Actor, trades[1].Source})
	poisoned := broker.Stored("indexledger.poison")
	assert.Len(t, poisoned, len(causes))
	for _, m := range poisoned {
		require.Contains(t, causes, string(m.Data))
		assert.Contains(t, m.Header.Get("reason_poisoned"), causes[string(m.Data)])
	}
}

func TestMessagesShareWrites(t *testing.T) {
	ledger := ledgertest.New(t, feedtest.Market())
	f := run(t, ledger, nil)
	var senders sync.WaitGroup
	for _, trade := range feedtest.Trades(500) {
		senders.Go(func() {
			_, err := f.Send(t.Context(), fmt.Sprint("desk ", trade.ID%2), []byte(trade.JSON()))
			assert.NoError(t, err)
		})
	}
	senders.Wait()
	trades := tradesIn(t, ledger)
	require.Len(t, trades, 500)
	headers, err := ledger.Log().Headers(t.Context())
	require.NoError(t, err)
	assert.Less(t, len(headers), 100)
	assert.Len(t, slices.DeleteFunc(trades, func(e projections.Entry) bool { return e.Actor != "desk 1" }), 250)
}

func TestAFailingStoreAcknowledgesAndPoisonsNothing(t *testing.T) {
	t.Parallel()
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	db, err := sql.Open("sqlite3", ledger.Location)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), `CREATE TRIGGER failing BEFORE INSERT ON batches BEGIN SELECT RAISE(ABORT, 'the disk is full'); END`)
	require.NoError(t, err)

	f := run(t, ledger, dial(t, broker))
	broker.Send(message(1, "S0", "101"))
	feedtest.Await(t, "the retries to run out, and the broker to deliver again", func() bool { return f.count(t, "indexledger_feed_batches_failed_total") >= 5 })
	assert.Equal(t, 1, broker.Waiting())
	require.ErrorContains(t, f.Healthy(), "trades are not being recorded")

	_, err = db.ExecContext(t.Context(), `DROP TRIGGER failing`)
	require.NoError(t, err)
	broker.Drain()
	assert.Len(t, tradesIn(t, ledger), 1)
	assert.Empty(t, broker.Stored("indexledger.poison"))
}

// awaitAnnounced returns the positions of the events that the broker has, and the levels of SUM's ticks.
func awaitAnnounced(t *testing.T, broker *feedtest.Broker, position int64) (positions []int64, levels []string) {
	t.Helper()
	feedtest.Await(t, "the events to be published", func() bool {
		all := broker.Stored("indexledger.events")
		return len(all) > 0 && all[len(all)-1].Header.Get("Ledger-Position") == fmt.Sprint(position)
	})
	for _, m := range broker.Stored("indexledger.events") {
		var part []struct{ Position int64 }
		require.NoError(t, json.Unmarshal(m.Data, &part))
		for _, e := range part {
			positions = append(positions, e.Position)
		}
	}
	for _, m := range broker.Stored("indexledger.ticks") {
		var notice feed.Notice
		require.NoError(t, json.Unmarshal(m.Data, &notice))
		for _, tick := range notice.Ticks {
			if tick.Index == "SUM" {
				levels = append(levels, tick.Level)
			}
		}
	}
	return positions, levels
}

func TestPublishingMissesNothingWhileEitherSideIsDown(t *testing.T) {
	t.Parallel()
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	start := ledger.Now().Position()
	importTrade := func(id int, price string) {
		ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trade{ID: id, Symbol: "S5", Price: price})})
	}
	f := run(t, ledger, dial(t, broker))
	broker.Send(message(1, "S5", "101"))
	awaitAnnounced(t, broker, start+1)

	f.stop()
	importTrade(2, "102")
	f = run(t, ledger, dial(t, broker))
	awaitAnnounced(t, broker, start+2)

	broker.Stop()
	feedtest.Await(t, "the loss to be noticed", func() bool { return f.Healthy() != nil })
	importTrade(3, "103")
	broker.Start()
	feedtest.Await(t, "the reconnection", func() bool { return f.Healthy() == nil && broker.Conn().IsConnected() })
	awaitAnnounced(t, broker, start+3)
	broker.Send(message(4, "S5", "104"))

	positions, levels := awaitAnnounced(t, broker, start+4)
	assert.Equal(t, []int64{start + 1, start + 2, start + 3, start + 4}, slices.Compact(positions))
	assert.Equal(t, []string{"1001.00", "1002.00", "1003.00", "1004.00"}, slices.Compact(levels))
}

func TestALargeImportIsPublishedInParts(t *testing.T) {
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	start := ledger.Now().Position()
	run(t, ledger, dial(t, broker))
	awaitAnnounced(t, broker, start)
	positions, levels := awaitAnnounced(t, broker, ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trades(10_000)...)}).Last)
	assert.Len(t, positions, 10_000)
	assert.Len(t, levels, 10_000)
}

func TestASlowFollowerHoldsNobodyUpAndMissesNothing(t *testing.T) {
	ledger := ledgertest.New(t, feedtest.Market())
	f, start := run(t, ledger, nil), ledger.Now().Position()
	follow := func() <-chan feed.Update {
		updates := make(chan feed.Update)
		go func() {
			_ = f.Follow(t.Context(), start, func(u feed.Update) error { // it ends with the test
				select {
				case updates <- u:
				case <-t.Context().Done():
				}
				return nil
			})
		}()
		<-updates
		return updates
	}
	slow, quick := follow(), follow()
	want := []string{"1001.00", "1002.00", "1003.00", "1004.00"}
	for i, level := range want {
		_, err := f.Send(t.Context(), "desk", []byte(message(i+1, "S5", fmt.Sprint(101+i))))
		require.NoError(t, err)
		assert.Equal(t, level, (<-quick).Ticks[0].Level)
	}
	var got []string
	for len(got) < len(want) {
		for _, tick := range (<-slow).Ticks {
			got = append(got, tick.Level)
		}
	}
	assert.Equal(t, want, got)
}

func TestABrokersSecretIsInNoMessage(t *testing.T) {
	broker := feedtest.NewBroker(t)
	assert.NotContains(t, dial(t, broker).String(), feedtest.Password)
	_, address, _ := strings.Cut(broker.URL, "@")
	for _, start := range []string{"nats://ledger:hush", "nats://hush", "ledger:hush", "nats://ledger:hush%zz", "nats://ledger:hush/hush", "nats://ledger:1#hush", "nats://ledger:hush,hush"} {
		_, err := feed.Dial(t.Context(), start+"@"+address, "indexledger", quiet)
		require.Error(t, err, start)
		assert.NotContains(t, err.Error(), "hush")
	}
}
