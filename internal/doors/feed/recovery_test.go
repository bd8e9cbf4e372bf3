package feed_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func TestTheFeedRecoversAndIsUnhealthyUntilItHas(t *testing.T) {
	t.Parallel()
	// Each upset calls noticed while it lasts.
	for name, upset := range map[string]func(t *testing.T, b *feedtest.Broker, network *testenv.Proxy, noticed func()){
		"the broker returns without its streams": func(t *testing.T, b *feedtest.Broker, _ *testenv.Proxy, noticed func()) {
			t.Helper()
			b.Restart(func(o *server.Options) { o.StoreDir = t.TempDir() })
			t.Cleanup(b.Stop) // before its folder goes
			noticed()
		},
		"it refuses the password for a while": func(t *testing.T, b *feedtest.Broker, _ *testenv.Proxy, noticed func()) {
			t.Helper()
			b.Restart(func(o *server.Options) { o.Password = "another" })
			noticed()
			time.Sleep(2 * time.Second) // for several refusals; by default a client gives up at the second
			b.Restart(func(o *server.Options) { o.Password = feedtest.Password })
		},
		"the stream of trades is deleted": func(t *testing.T, b *feedtest.Broker, _ *testenv.Proxy, noticed func()) {
			t.Helper()
			require.NoError(t, b.DeleteStream(t.Context(), "INDEXLEDGER_TRADES"))
			noticed()
		},
		"the network falls silent": func(_ *testing.T, _ *feedtest.Broker, network *testenv.Proxy, noticed func()) {
			network.Silence(true)
			noticed()
			network.Silence(false)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
			network, start := testenv.NewProxy(t, broker.URL), ledger.Now().Position()
			connection, err := feed.Dial(t.Context(), network.URL, "indexledger", quiet)
			require.NoError(t, err)
			t.Cleanup(connection.Close)
			f := run(t, ledger, connection)
			broker.Send(message(1, "S5", "101"))
			awaitAnnounced(t, broker, start+1)

			upset(t, broker, network, func() { feedtest.Await(t, "it to be noticed", func() bool { return f.Healthy() != nil }) })
			feedtest.Await(t, "the recovery", func() bool { return f.Healthy() == nil })
			broker.AwaitClient()
			broker.Send(message(2, "S5", "102"), "not JSON")
			broker.Drain()
			_, levels := awaitAnnounced(t, broker, start+2)
			assert.Contains(t, levels, "1002.00")
			assert.Len(t, broker.Stored("indexledger.poison"), 1)
		})
	}
}

func TestASmallPayloadLimit(t *testing.T) {
	t.Parallel()
	const limit = 64 << 10
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	broker.Restart(func(o *server.Options) { o.MaxPayload = limit })
	broker.AwaitClient()
	start, f := ledger.Now().Position(), run(t, ledger, dial(t, broker))
	awaitAnnounced(t, broker, start)
	positions, levels := awaitAnnounced(t, broker, ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trades(2500)...)}).Last)
	assert.Len(t, positions, 2500)
	assert.Len(t, levels, 2500)

	broker.Send(strings.Repeat("x", limit))
	broker.Drain()
	poisoned := broker.Stored("indexledger.poison")
	require.Len(t, poisoned, 1)
	assert.Equal(t, "65536", poisoned[0].Header.Get("cut_from_bytes"))
	assert.NoError(t, f.Healthy())
}

func TestABacklogIsTakenByBytes(t *testing.T) {
	t.Parallel()
	const backlog, size = 200, 400 << 10
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	connection := dial(t, broker)
	for _, trade := range feedtest.Trades(backlog) {
		broker.Send(trade.JSON() + strings.Repeat(" ", size))
	}
	db, err := sql.Open("sqlite3", ledger.Location+"?_txlock=immediate")
	require.NoError(t, err)
	defer db.Close()
	lock, err := db.BeginTx(t.Context(), nil)
	require.NoError(t, err)

	run(t, ledger, connection)
	consumer, err := broker.Consumer(t.Context(), "INDEXLEDGER_TRADES", "ledger")
	require.NoError(t, err)
	delivered := func() uint64 {
		info, err := consumer.Info(t.Context())
		require.NoError(t, err)
		return info.Delivered.Consumer * size
	}
	feedtest.Await(t, "the feed to fill", func() bool { return delivered() >= 30<<20 })
	time.Sleep(500 * time.Millisecond) // for whatever else it would take
	assert.Less(t, delivered(), uint64(40<<20), "32 MiB in flight, and 4 MiB fetched ahead")

	require.NoError(t, lock.Rollback())
	broker.Drain()
	assert.Len(t, tradesIn(t, ledger), backlog)
}

func TestABrokerThatIsAheadOfTheLedgerIsNamed(t *testing.T) {
	t.Parallel()
	ledger, broker := ledgertest.New(t, feedtest.Market()), feedtest.NewBroker(t)
	ahead := ledgertest.New(t, feedtest.Market(), ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trades(3)...)})
	before := run(t, ahead, dial(t, broker))
	awaitAnnounced(t, broker, ahead.Now().Position())
	before.stop()

	f := run(t, ledger, dial(t, broker))
	feedtest.Await(t, "it to be noticed", func() bool { return strings.Contains(fmt.Sprint(f.Healthy()), "purge the stream INDEXLEDGER_LOG") })
	ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trades(5)...)})
	feedtest.Await(t, "it to outlast the ledger's growth", func() bool { return strings.Contains(fmt.Sprint(f.Healthy()), "another event than the ledger") })
	stream, err := broker.Stream(t.Context(), "INDEXLEDGER_LOG")
	require.NoError(t, err)
	require.NoError(t, stream.Purge(t.Context()))
	feedtest.Await(t, "the recovery", func() bool { return f.Healthy() == nil })
}
