package notify_test

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/notify"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

const secret = "an invented secret of the test"

// receive runs a notifier against a loopback receiver, which checks each signature and answers as told.
func receive(t *testing.T, ledger *ledgertest.Ledger, status func(notify.Message) int) (*notify.Notifier, func() notify.Message) {
	t.Helper()
	received := make(chan notify.Message, 100)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(r.Header.Get("webhook-id") + "." + r.Header.Get("webhook-timestamp") + "." + string(body)))
		assert.Equal(t, "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)), r.Header.Get("webhook-signature"))
		var m notify.Message
		assert.NoError(t, json.Unmarshal(body, &m))
		w.WriteHeader(status(m))
		received <- m
	}))
	n, err := notify.New(t.Context(), notify.Config{URL: receiver.URL, Secret: secret, Ledger: ledger.Ledger, Logger: slog.New(slog.DiscardHandler), Interval: 2 * time.Millisecond})
	require.NoError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { n.Run(ctx) })
	t.Cleanup(func() { stop(); running.Wait(); receiver.Close() })
	return n, func() notify.Message {
		select {
		case m := <-received:
			return m
		case <-time.After(time.Minute):
			require.FailNow(t, "no message came")
			return notify.Message{}
		}
	}
}

func TestEachKindIsToldOnce(t *testing.T) {
	ledger := ledgertest.New(t, feedtest.Market(), ledgertest.Files{"trades.csv": feedtest.CSV(feedtest.Trade{ID: 1, Symbol: "S0", Price: "110"}, feedtest.Trade{ID: 2, Symbol: "S5", Price: "96"})})
	n, next := receive(t, ledger, func(notify.Message) int { return http.StatusNoContent })

	first := ledger.Must(commands.Publish{Indices: []string{"PAIR"}}).First
	m := next()
	assert.Equal(t, notify.Message{ID: m.ID, Kind: notify.Published, Market: m.Market, Event: first, Indices: []string{"PAIR"}, Date: "2024-03-04", Text: "Published through 2024-03-04: PAIR"}, m)

	proposal := ledger.Must(commands.Propose{Decision: commands.Exclude{Trades: []string{"1"}, Resolution: ledgertest.Resolution}}).First
	m = next()
	assert.Equal(t, notify.ProposalWaiting, m.Kind)
	assert.Equal(t, proposal, m.Event)

	_, err := ledger.Do(t.Context(), commands.Request{Actor: "deputy"}, commands.Approve{Proposal: proposal})
	require.NoError(t, err)
	m = next()
	assert.Equal(t, notify.AlertDue, m.Kind)
	assert.Contains(t, m.Text, "the log no longer gives what was published")

	ledger.Must(commands.Publish{Indices: []string{"PAIR"}, Reason: "A trade was excluded"})
	m = next()
	assert.Equal(t, notify.Restated, m.Kind)
	assert.Contains(t, m.Text, "restates PAIR: A trade was excluded")

	n.Refused("trades.csv", "row 2, price: -5 must be above zero")
	assert.Equal(t, "trades.csv", next().File)
}

func TestAFailureIsRetriedAndARefusalIsNot(t *testing.T) {
	statuses := make(chan int, 5)
	for _, status := range []int{http.StatusServiceUnavailable, http.StatusTooManyRequests, http.StatusOK, http.StatusGone, http.StatusOK} {
		statuses <- status
	}
	n, next := receive(t, ledgertest.New(t, feedtest.Market()), func(notify.Message) int { return <-statuses })
	for _, name := range []string{"a", "b", "c"} {
		n.Refused(name, "why")
	}
	files, ids := "", map[string]bool{}
	for range 5 {
		m := next()
		files, ids[m.ID] = files+m.File, true
	}
	assert.Equal(t, "aaabc", files)
	assert.Len(t, ids, 3, "a retry keeps its id")
}

func TestAWrongAddressOrSecretIsRefusedWithoutRepeatingIt(t *testing.T) {
	for want, config := range map[string]notify.Config{
		"not an http":       {URL: "hidden/path", Secret: secret},
		"at least 16 bytes": {URL: "http://127.0.0.1/hidden", Secret: "hidden"},
		"not base64":        {URL: "http://127.0.0.1/hidden", Secret: "whsec_hidden!"},
	} {
		_, err := notify.New(t.Context(), config)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hidden")
	}
}
