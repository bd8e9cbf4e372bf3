// Package feedtest gives tests of the live flow an invented market, its trades, and a broker of their own.
package feedtest

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// Day is the first on which the market has ticks.
const Day = "2024-03-04"

// Market has ten securities, S0 to S9, of 1,000 shares each, which close at 100 on the base date. The
// divisor of SUM is thus 1,000, and its level is the sum of the ten prices. PAIR has S0 and S1, and its
// level is five times the sum of theirs.
func Market() ledgertest.Files {
	files := ledgertest.Files{
		"market.toml": `[market]
name = "Invented Exchange"
currency = "KZT"
timezone = "Asia/Almaty"

[[index]]
id = "SUM"
base_date = 2024-03-01
base_value = 1000
members = "listed"
weighting = "full"

[[index]]
id = "PAIR"
base_date = 2024-03-01
base_value = 1000
weighting = "full"
`,
		"baskets.csv":    "date,index,symbol\n2024-03-01,PAIR,S0\n2024-03-01,PAIR,S1\n",
		"securities.csv": "symbol,name\n",
		"shares.csv":     "date,symbol,shares\n",
		"prices.csv":     "date,symbol,close\n",
	}
	for i := range 10 {
		files["securities.csv"] += fmt.Sprintf("S%d,Company %[1]d\n", i)
		files["shares.csv"] += fmt.Sprintf("2024-03-01,S%d,1000\n", i)
		files["prices.csv"] += fmt.Sprintf("2024-03-01,S%d,100\n", i)
	}
	return files
}

// A Trade is one of [Day], whose time rises with its id.
type Trade struct {
	ID            int
	Symbol, Price string
}

// Trades returns the same n trades every time, with ids from 1.
func Trades(n int) []Trade {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // it must repeat
	trades := make([]Trade, n)
	for i := range trades {
		trades[i] = Trade{i + 1, fmt.Sprint("S", random.IntN(10)), fmt.Sprintf("%d.%02d", 95+random.IntN(10), random.IntN(100))}
	}
	return trades
}

func (t Trade) time() string {
	return Day + time.Time{}.Add(11*time.Hour+time.Duration(t.ID)*time.Millisecond).Format("T15:04:05.000") + "+05:00"
}

// JSON returns the trade as a message.
func (t Trade) JSON() string {
	return fmt.Sprintf(`{"trade_id":"%d","time":%q,"symbol":%q,"price":%q,"quantity":"10"}`, t.ID, t.time(), t.Symbol, t.Price)
}

// CSV returns trades as a file.
func CSV(trades ...Trade) string {
	var file strings.Builder
	file.WriteString("trade_id,time,symbol,price,quantity\n")
	for _, t := range trades {
		fmt.Fprintf(&file, "%d,%s,%s,%s,10\n", t.ID, t.time(), t.Symbol, t.Price)
	}
	return file.String()
}

// Password is that of every broker's one user.
const Password = "open-sesame"

// A Broker is a NATS server on loopback, with a client of it. Both end with the test.
type Broker struct {
	jetstream.JetStream
	URL string

	tb      testing.TB
	options server.Options
	server  *server.Server
}

// NewBroker starts one.
func NewBroker(tb testing.TB) *Broker {
	tb.Helper()
	b := &Broker{tb: tb, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: tb.TempDir(), NoLog: true, NoSigs: true,
		Username: "ledger", Password: Password,
	}}
	b.Start()
	tb.Cleanup(b.Stop)
	b.options.Port = b.server.Addr().(*net.TCPAddr).Port
	b.URL = fmt.Sprintf("nats://ledger:%s@%s", Password, b.server.Addr())
	conn, err := nats.Connect(b.URL, nats.ReconnectWait(20*time.Millisecond), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	require.NoError(tb, err)
	tb.Cleanup(conn.Close)
	b.JetStream, err = jetstream.New(conn)
	require.NoError(tb, err)
	return b
}

// Start starts a stopped broker again, on the same port and with the same streams.
func (b *Broker) Start() {
	b.tb.Helper()
	var err error
	b.server, err = server.NewServer(b.options.Clone())
	require.NoError(b.tb, err)
	b.server.Start()
	require.True(b.tb, b.server.ReadyForConnections(time.Minute))
}

// Restart stops the broker, and starts it with changed options.
func (b *Broker) Restart(change func(*server.Options)) {
	b.tb.Helper()
	b.Stop()
	change(&b.options)
	b.Start()
}

// AwaitClient waits until the broker's own client is connected again.
func (b *Broker) AwaitClient() {
	b.tb.Helper()
	Await(b.tb, "the client to reconnect", func() bool { return b.Conn().IsConnected() && b.Conn().Flush() == nil })
}

// Stop stops the broker.
func (b *Broker) Stop() {
	b.server.Shutdown()
	b.server.WaitForShutdown()
}

// Send returns once the broker has stored the messages on the topic of trades.
func (b *Broker) Send(messages ...string) {
	b.tb.Helper()
	receipts := make([]jetstream.PubAckFuture, len(messages))
	for i, m := range messages {
		var err error
		receipts[i], err = b.PublishAsync("indexledger.trades", []byte(m), jetstream.WithStallWait(time.Minute))
		require.NoError(b.tb, err)
	}
	for _, receipt := range receipts {
		select {
		case <-receipt.Ok():
		case err := <-receipt.Err():
			require.NoError(b.tb, err)
		}
	}
}

// Waiting returns how many messages of trades are not yet acknowledged.
func (b *Broker) Waiting() int {
	b.tb.Helper()
	stream, err := b.Stream(b.tb.Context(), "INDEXLEDGER_TRADES")
	require.NoError(b.tb, err)
	return int(stream.CachedInfo().State.Msgs)
}

// Drain waits until every message of trades is acknowledged.
func (b *Broker) Drain() {
	b.tb.Helper()
	Await(b.tb, "every message to be acknowledged", func() bool { return b.Waiting() == 0 })
}

// Stored returns the messages that the broker has on a subject.
func (b *Broker) Stored(subject string) []*jetstream.RawStreamMsg {
	b.tb.Helper()
	name, err := b.StreamNameBySubject(b.tb.Context(), subject)
	require.NoError(b.tb, err)
	stream, err := b.Stream(b.tb.Context(), name)
	require.NoError(b.tb, err)
	var messages []*jetstream.RawStreamMsg
	for n := range stream.CachedInfo().State.LastSeq {
		m, err := stream.GetMsg(b.tb.Context(), n+1)
		if require.NoError(b.tb, err); m.Subject == subject {
			messages = append(messages, m)
		}
	}
	return messages
}

// Await waits for a condition. Unlike testify's it asks on the test's goroutine, which may then fail.
func Await(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		require.True(tb, time.Now().Before(deadline), "waited a minute for %s", what)
	}
}
