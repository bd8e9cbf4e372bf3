//go:build unix

package cli_test

import (
	"bufio"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	mathrand "math/rand/v2"
	"net"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// A liveServer is `indexledger serve`, as a process of its own.
type liveServer struct {
	t      *testing.T
	cmd    *exec.Cmd
	url    string
	stdout *bufio.Reader
	client *http.Client
	log    strings.Builder // to be read once it has ended
}

func startServer(t *testing.T, d desk, flags ...string) *liveServer {
	t.Helper()
	s := &liveServer{t: t, client: &http.Client{Transport: &http.Transport{}}}
	s.cmd = exec.CommandContext(t.Context(), "indexledger", slices.Concat([]string{"serve", "--ledger", d.ledger, "--listen", "127.0.0.1:0"}, flags)...)
	s.cmd.Stderr = &s.log
	stdout, err := s.cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, s.cmd.Start())
	t.Cleanup(func() { _ = s.cmd.Wait() }) // the test's context has killed it, unless it had ended
	s.stdout = bufio.NewReader(stdout)
	line, err := s.stdout.ReadString('\n')
	if err != nil {
		require.Fail(t, "it did not start", "%v: %s", s.cmd.Wait(), &s.log)
	}
	s.url = strings.TrimSpace(line)
	return s
}

// stop returns the log of a server that has to end cleanly.
func (s *liveServer) stop() string {
	s.t.Helper()
	s.client.CloseIdleConnections()
	require.NoError(s.t, s.cmd.Process.Signal(syscall.SIGTERM))
	require.NoError(s.t, s.cmd.Wait(), s.log.String())
	return s.log.String()
}

// call may be used on any goroutine. A request that fails has the status 0, and its error for a body.
func (s *liveServer) call(method, path, token, body string) (int, string) {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := s.client.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(text)
}

func liveDesk(t *testing.T, d desk, trades ...feedtest.Trade) desk {
	t.Helper()
	ledger := ledgertest.At(t, d.ledger)
	if ledger.Import(feedtest.Market()); len(trades) > 0 {
		ledger.Import(ledgertest.Files{"trades.csv": feedtest.CSV(trades...)})
	}
	return d
}

func operatorToken(t *testing.T, d desk) string {
	t.Helper()
	var receipt struct{ Secret string }
	require.NoError(t, json.Unmarshal([]byte(d.must("token", "add", "operator", "--role", "operator", "--format", "json")), &receipt))
	return receipt.Secret
}

// assertAsIfImported compares a ledger with one that had the trades as a file.
func assertAsIfImported(t *testing.T, d desk, trades []feedtest.Trade) {
	t.Helper()
	_, logged := d.records(d.must("log", "--type", "trade", "--format", "csv"))
	assert.Len(t, logged, len(trades))
	imported := liveDesk(t, newDesk(t), trades...)
	for _, question := range []string{"ticks SUM", "ticks PAIR", "series SUM", "series PAIR"} {
		words := append(strings.Fields(question), "--format", "csv")
		assert.Equal(t, imported.must(words...), d.must(words...), question)
	}
	_, ticks := d.records(d.must("ticks", "SUM", "--format", "csv"))
	assert.Len(t, ticks, len(trades))
	d.must("verify")
}

func TestServeSurvivesAKillInMidFeed(t *testing.T) {
	t.Parallel()
	d, broker, trades := liveDesk(t, newDesk(t)), feedtest.NewBroker(t), feedtest.Trades(8000)
	messages := []string{`{"trade_id": "torn", "pri`}
	for i, trade := range trades {
		messages = append(messages, slices.Repeat([]string{trade.JSON()}, 1+i%3)...)
	}
	mathrand.New(mathrand.NewPCG(3, 4)).Shuffle(len(messages), func(i, j int) { messages[i], messages[j] = messages[j], messages[i] })

	// The first run only makes the streams, so that the second has the whole day before it.
	startServer(t, d, "--broker", broker.URL).stop()
	broker.Send(messages...)
	doomed := startServer(t, d, "--broker", broker.URL)
	feedtest.Await(t, "the first acknowledgements", func() bool { return broker.Waiting() < len(messages)-100 })
	require.NoError(t, doomed.cmd.Process.Kill())
	require.Error(t, doomed.cmd.Wait())
	_, logged := d.records(d.must("log", "--type", "trade", "--format", "csv"))
	require.NotEmpty(t, logged)
	require.Less(t, len(logged), len(trades), "the kill came too late to show anything")

	heir := startServer(t, d, "--broker", broker.URL, "--log-level", "debug")
	broker.Drain()
	assert.NotContains(t, heir.stop()+doomed.log.String(), feedtest.Password)

	assertAsIfImported(t, d, trades)
	poisoned := broker.Stored("indexledger.poison")
	require.Len(t, poisoned, 1)
	assert.Equal(t, `{"trade_id": "torn", "pri`, string(poisoned[0].Data)) //nolint:testifylint // it is not JSON
	assert.Contains(t, poisoned[0].Header.Get("reason_poisoned"), "item 1: ")
}

func TestServeTwiceBesideTheCommandLineOnPostgreSQL(t *testing.T) {
	t.Parallel()
	d := liveDesk(t, newDesk(t).on(strings.Replace(testenv.Postgres(t), "ledger@", "ledger:hush@", 1)))
	token, broker, trades := operatorToken(t, d), feedtest.NewBroker(t), feedtest.Trades(1000)
	servers := []*liveServer{startServer(t, d, "--broker", broker.URL), startServer(t, d, "--broker", broker.URL)}

	// Of each fifty trades every writer has ten of its own, and two of its neighbour's.
	var writers sync.WaitGroup
	write := func(nth int, send func([]feedtest.Trade)) {
		writers.Go(func() {
			for at := 10 * nth; at < len(trades); at += 50 {
				send(trades[at:min(at+12, len(trades))])
			}
		})
	}
	asJSON := func(some []feedtest.Trade) string {
		var objects []string
		for _, trade := range some {
			objects = append(objects, trade.JSON())
		}
		return "[" + strings.Join(objects, ",") + "]"
	}
	for nth, path := range []string{"/api/v1/feed", "/api/v1/trades", "/api/v1/trades"} {
		write(nth, func(some []feedtest.Trade) {
			status, text := servers[nth%2].call(http.MethodPost, path, token, asJSON(some))
			assert.Equal(t, http.StatusOK, status, text)
		})
	}
	write(3, func(some []feedtest.Trade) {
		_, err := broker.Publish(t.Context(), "indexledger.trades", []byte(asJSON(some)))
		assert.NoError(t, err)
	})
	write(4, func(some []feedtest.Trade) {
		cmd := exec.CommandContext(t.Context(), "indexledger", "import", "-", "--ledger", d.ledger)
		cmd.Stdin = strings.NewReader(feedtest.CSV(some...))
		out, err := cmd.CombinedOutput()
		assert.NoError(t, err, string(out))
	})
	writers.Wait()
	broker.Drain()

	assertAsIfImported(t, d, trades)
	d.must("publish")
	root := d.tip().Root
	for _, s := range servers {
		_, text := s.call(http.MethodGet, "/api/v1/verify", token, "")
		assert.Contains(t, text, root)
	}
	d.must("token", "revoke", "operator")
	for _, s := range servers {
		status, _ := s.call(http.MethodGet, "/api/v1/status", token, "")
		assert.Equal(t, http.StatusUnauthorized, status)
		log := s.stop()
		assert.NotContains(t, log, "hush")
		assert.NotContains(t, log, "level=ERROR")
	}
}

func TestServeAPackOverTLS(t *testing.T) {
	d := liveDesk(t, newDesk(t), feedtest.Trade{ID: 1, Symbol: "S0", Price: "123"})
	d.must("keygen", d.path("exchange"))
	d.must("pack", "SUM", "--date", feedtest.Day, "--key", d.path("exchange.key"), "-o", d.path("sum.pack"))

	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	certificate, trusted := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), x509.NewCertPool()
	require.True(t, trusted.AppendCertsFromPEM(certificate))

	s := startServer(t, d.on(d.path("sum.pack")), "--log-format", "json", "--tls-cert", d.write("server.crt", string(certificate)),
		"--tls-key", d.write("server.key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}))))
	s.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted}, ForceAttemptHTTP2: true}
	assert.Contains(t, s.url, "https://")
	_, text := s.call(http.MethodGet, "/api/v1/indices/SUM/series", "", "")
	assert.Contains(t, text, `"1023.00"`)
	assert.Contains(t, s.stop(), `"read_only":true`)
}

func TestServeRefusesToStart(t *testing.T) {
	d := newDesk(t)
	assert.Contains(t, d.fails("serve"), "there is no ledger here")
	assert.NoFileExists(t, d.ledger)

	liveDesk(t, d)
	taken, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(t, err)
	defer taken.Close()
	assert.Contains(t, d.fails("serve", "--listen", fmt.Sprint(taken.Addr())), "--listen")
	assert.Contains(t, d.fails("serve", "--listen", ":0"), "token add")
	assert.Contains(t, d.fails("serve", "--tls-cert", d.path("none"), "--tls-key", d.path("none")), "--tls-cert")
	for _, flags := range []string{"--listen 8080", "--max-upload 0", "--log-format xml", "--log-level loud", "--tls-cert only", "--read-only --broker unused"} {
		code, _, stderr := d.run(append([]string{"serve"}, strings.Fields(flags)...)...)
		assert.Equal(t, 2, code, "%s: %s", flags, stderr)
	}
}
