package web_test

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/web"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

// A rig is a running server, with its ledger and its tokens.
type rig struct {
	tb     testing.TB
	ledger *ledgertest.Ledger
	url    string
	tokens map[string]string // by holder
	stop   func()
}

// tradedLedger has three trades, after which SUM is 1010.00, 1006.00 and 1016.00.
func tradedLedger(tb testing.TB) *ledgertest.Ledger {
	tb.Helper()
	return ledgertest.New(tb, feedtest.Market(), ledgertest.Files{"trades.csv": feedtest.CSV(trade(1, "S0", "110"), trade(2, "S5", "96"), trade(3, "S0", "120"))})
}

func trade(id int, symbol, price string) feedtest.Trade {
	return feedtest.Trade{ID: id, Symbol: symbol, Price: price}
}

// newRig serves the traded ledger, with a token for each role and a second for the committee.
func newRig(t *testing.T) *rig {
	t.Helper()
	r := serve(t, tradedLedger(t), web.Config{})
	r.grant("reader", events.Reader)
	r.grant("operator", events.Operator)
	r.grant("chair", events.Committee)
	r.grant("deputy", events.Committee)
	return r
}

func serve(tb testing.TB, ledger *ledgertest.Ledger, c web.Config) *rig {
	tb.Helper()
	c.Ledger, c.Address, c.Logger = ledger.Ledger, cmp.Or(c.Address, "127.0.0.1:0"), cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	ctx, cancel := context.WithCancel(tb.Context())
	server, err := web.Listen(ctx, c)
	require.NoError(tb, err)
	done := make(chan error, 1)
	go func() { done <- server.Serve(ctx) }()
	r := &rig{tb, ledger, server.URL(), map[string]string{}, sync.OnceFunc(func() {
		http.DefaultClient.CloseIdleConnections() // a shutdown waits five seconds for one that was never used
		cancel()
		require.NoError(tb, <-done)
	})}
	tb.Cleanup(r.stop)
	return r
}

func (r *rig) grant(holder string, role events.Role) {
	r.tokens[holder] = r.ledger.Must(commands.Grant{Holder: holder, Role: role}).Secret
}

func (r *rig) position() int64 { return r.ledger.Now().Position() }

// A reply is a whole response.
type reply struct {
	status int
	header http.Header
	text   string
}

// A body has the parts of reports and problems that tests look at.
type body struct {
	Next, Detail, Agrees      string
	Proposal, First, Position int64
	Errors                    []struct{ Message, Location string }
	Series, Ticks, Moves      []struct{ Date, Level, After, Status string }
	Events                    []struct {
		Position            int64
		Actor, Type, Source string
	}
}

// request makes one for a line such as "GET /api/v1/status". Headers are pairs of name and value.
func (r *rig) request(holder, line, content string, headers ...string) *http.Request {
	r.tb.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(context.WithoutCancel(r.tb.Context()), method, r.url+path, strings.NewReader(content))
	require.NoError(r.tb, err)
	if holder != "" {
		request.Header.Set("Authorization", "Bearer "+r.tokens[holder])
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	return request
}

func (r *rig) do(holder, line, content string, headers ...string) reply {
	r.tb.Helper()
	response, err := http.DefaultClient.Do(r.request(holder, line, content, headers...))
	require.NoError(r.tb, err)
	defer response.Body.Close()
	var text []byte
	if response.Header.Get("Content-Type") != "text/event-stream" {
		text, err = io.ReadAll(response.Body)
		require.NoError(r.tb, err)
	}
	return reply{response.StatusCode, response.Header, string(text)}
}

// expect returns the JSON of a response that must have a status.
func (r *rig) expect(status int, holder, line, content string, headers ...string) (b body) {
	r.tb.Helper()
	got := r.do(holder, line, content, headers...)
	require.Equal(r.tb, status, got.status, "%s: %s", line, got.text)
	if status != http.StatusOK {
		require.Equal(r.tb, "application/problem+json", got.header.Get("Content-Type"), line)
	}
	require.NoError(r.tb, json.Unmarshal([]byte(got.text), &b), got.text)
	return b
}

func (r *rig) ok(holder, line, content string, headers ...string) body {
	r.tb.Helper()
	return r.expect(http.StatusOK, holder, line, content, headers...)
}

func (r *rig) level() string {
	r.tb.Helper()
	series := r.ok("reader", "GET /api/v1/indices/SUM/series", "").Series
	return series[len(series)-1].Level
}

// A stream is an open one of server-sent events.
type stream struct {
	tb    testing.TB
	lines *bufio.Reader
	id    string // of the last event
}

func (r *rig) follow(holder, params string, headers ...string) *stream {
	r.tb.Helper()
	response, err := http.DefaultClient.Do(r.request(holder, "GET /api/v1/stream"+params, "", headers...))
	require.NoError(r.tb, err)
	r.tb.Cleanup(func() { response.Body.Close() })
	require.Equal(r.tb, "text/event-stream", response.Header.Get("Content-Type"))
	return &stream{tb: r.tb, lines: bufio.NewReader(response.Body)}
}

// next returns false once the stream has ended cleanly.
func (s *stream) next() (notice feed.Notice, open bool) {
	s.tb.Helper()
	for {
		line, err := s.lines.ReadString('\n')
		if err == io.EOF {
			return notice, false
		}
		require.NoError(s.tb, err)
		switch name, value, _ := strings.Cut(strings.TrimSpace(line), ": "); name {
		case "id":
			s.id = value
		case "data":
			require.NoError(s.tb, json.Unmarshal([]byte(value), &notice))
			return notice, true
		}
	}
}

func (s *stream) must() feed.Notice {
	s.tb.Helper()
	notice, open := s.next()
	require.True(s.tb, open)
	return notice
}
