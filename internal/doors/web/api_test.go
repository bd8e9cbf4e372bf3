package web_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/web"
)

func TestKnownAt(t *testing.T) {
	r := newRig(t)
	then := r.position()
	r.ok("operator", "POST /api/v1/trades", trade(4, "S9", "150").JSON())
	assert.Equal(t, "1066.00", r.level())
	line := fmt.Sprint("GET /api/v1/indices/SUM/series?from=2024-03-04&known_at=", then)
	assert.Equal(t, "1016.00", r.ok("reader", line, "").Series[0].Level)
	assert.Equal(t, fmt.Sprint(then), r.do("reader", line, "").header.Get("Ledger-Position"))
}

func TestPagesDoNotShiftWhenTheLogGrows(t *testing.T) {
	r := newRig(t)
	var levels []string
	for next, id := "/api/v1/indices/SUM/ticks?limit=1", -1; next != ""; id-- {
		page := r.ok("reader", "GET "+next, "")
		require.Len(t, page.Ticks, 1)
		levels, next = append(levels, page.Ticks[0].Level), page.Next
		r.ok("operator", "POST /api/v1/trades", trade(id, "S9", "1").JSON()) // earlier than all the others
	}
	assert.Equal(t, []string{"1010.00", "1006.00", "1016.00"}, levels)
}

func TestTheLogIsPagedByPosition(t *testing.T) {
	r := newRig(t)
	for _, newestFirst := range []bool{false, true} {
		var seen int64
		for next := fmt.Sprint("/api/v1/log?limit=7&newest_first=", newestFirst); next != ""; {
			page := r.ok("reader", "GET "+next, "")
			assert.LessOrEqual(t, len(page.Events), 7)
			for _, e := range page.Events {
				seen++
				assert.Equal(t, map[bool]int64{false: seen, true: r.position() + 1 - seen}[newestFirst], e.Position)
			}
			next = page.Next
		}
		assert.Equal(t, r.position(), seen)
	}
}

func TestOnlyJSONIsPagedUnasked(t *testing.T) {
	r := newRig(t)
	r.ok("operator", "POST /api/v1/import", feedtest.CSV(feedtest.Trades(10_005)[3:]...))
	const ticks = "GET /api/v1/indices/SUM/ticks"
	first := r.ok("reader", ticks, "")
	assert.Len(t, first.Ticks, 10_000)
	assert.Len(t, r.ok("reader", "GET "+first.Next, "").Ticks, 5)

	whole := r.do("reader", ticks+"?format=csv", "")
	assert.Equal(t, 1+10_005, strings.Count(whole.text, "\n"))
	assert.Equal(t, "attachment; filename=SUM-ticks.csv", whole.header.Get("Content-Disposition"))
	assert.Contains(t, r.do("reader", ticks+"?format=csv&limit=2", "").header.Get("Link"), `offset=2>; rel="next"`)

	book, err := excelize.OpenReader(strings.NewReader(r.do("reader", "GET /api/v1/indices/SUM/series?format=xlsx", "").text))
	require.NoError(t, err)
	assert.Contains(t, book.GetSheetList(), "series")
}

func TestProblems(t *testing.T) {
	r := newRig(t)
	before, good := r.position(), trade(9, "S1", "100").JSON()
	for _, c := range []struct {
		status           int
		line, body, says string
	}{
		{404, "GET /api/v1/indices/SUN/series", "", "SUM"},
		{404, "GET /api/v1/status?known_at=9999", "", "no position 9999"},
		{404, "GET /api/v1/presets?preset=none", "", "kase"},
		{404, "GET /api/v2/status", "", "openapi.json"},
		{404, "GET /api/v1/stream?after=9999", "", "no position 9999"},
		{404, "GET /api/v1/stream?index=SUN", "", "SUM"},
		{405, "DELETE /api/v1/log", "", "GET"},
		{400, "GET /api/v1/status?knownat=3", "", "known_at"},
		{400, "GET /api/v1/status?known_at=", "", "no value"},
		{400, "GET /api/v1/status?known_at=soon", "", "not a log position"},
		{400, "GET /api/v1/status?known_at=%zz", "", "cannot be read"},
		{400, "GET /api/v1/closes?date=2024-03-01&date=2024-03-04", "", "more than once"},
		{400, "GET /api/v1/closes?date=2024-02-30", "", "date: "},
		{400, "GET /api/v1/closes?limit=0", "", "from 1"},
		{400, "GET /api/v1/closes?offset=-1", "", "whole number"},
		{400, "GET /api/v1/closes?format=xlsx&limit=1", "", "not paged"},
		{400, "GET /api/v1/indices/SUM/diff", "", "between is needed"},
		{400, "POST /api/v1/trades?dryrun=true", good, "dry_run"},
		{400, "POST /api/v1/trades?dry_run=perhaps", good, "neither"},
		{400, "POST /api/v1/trades?format=pdf", good, "json, csv or xlsx"},
		{400, "POST /api/v1/feed?dry_run=true", good, "no parameters"},
		{400, "POST /api/v1/import?as=gossip", "a", "trades"},
		{400, "POST /api/v1/publish", "{", "validation"},
		{413, "POST /api/v1/feed", strings.Repeat(" ", 512<<10) + good, "over 524288 bytes"},
		{422, "POST /api/v1/publish", `{"thru": "2024-03-01"}`, "validation"},
		{422, "POST /api/v1/trades", "[" + good + "," + trade(10, "S1", "-5").JSON() + "]", "item 2, price"},
		{422, "POST /api/v1/trades", strings.Replace(good, "2024", "2099", 1), "yet to come"},
		{422, "POST /api/v1/feed", trade(1, "S0", "111").JSON(), "111 here, but 110 before"},
		{422, "POST /api/v1/import", "", "request"},
	} {
		assert.Contains(t, r.expect(c.status, "operator", c.line, c.body).Detail, c.says, c.line)
	}
	assert.Equal(t, before, r.position())

	faults := r.expect(422, "operator", "POST /api/v1/import?name=day.csv", feedtest.CSV(trade(9, "S1", "100"), trade(10, "ZZ", "5"))).Errors
	require.Len(t, faults, 1)
	assert.Equal(t, "day.csv row 3, symbol", faults[0].Location)
}

// form returns a multipart body, with a new boundary each time, of pairs of name and content.
func form(t *testing.T, files ...string) (content, mediaType string) {
	t.Helper()
	var body bytes.Buffer
	w := multipart.NewWriter(&body)
	for i := 0; i < len(files); i += 2 {
		part, err := w.CreateFormFile("file", files[i])
		require.NoError(t, err)
		fmt.Fprint(part, files[i+1])
	}
	require.NoError(t, w.Close())
	return body.String(), w.FormDataContentType()
}

func TestImportWithADryRunAndAKey(t *testing.T) {
	r := newRig(t)
	before := r.position()
	send := func(status int, params, price string) body {
		content, mediaType := form(t, "a.csv", feedtest.CSV(trade(4, "S8", "107")), "b.csv", feedtest.CSV(trade(5, "S9", price)))
		return r.expect(status, "operator", "POST /api/v1/import"+params, content, "Content-Type", mediaType, "Idempotency-Key", "day 1")
	}
	moves := send(200, "?dry_run=true", "103").Moves
	require.Len(t, moves, 1)
	assert.Equal(t, "1026.00", moves[0].After)
	assert.Equal(t, before, r.position())

	assert.Equal(t, before+1, send(200, "", "103").First)
	assert.Equal(t, before+1, send(200, "", "103").First, "a retry gives the first answer's positions")
	send(http.StatusConflict, "", "104")
	assert.Equal(t, before+2, r.position())
	origin := r.ledger.Now().Provenance(before + 2)
	assert.Equal(t, []string{"operator", "b.csv"}, []string{origin.Actor, origin.Source})
}

func TestAKeyMakesOneProposalOfTwoRequests(t *testing.T) {
	r := newRig(t)
	const line = "POST /api/v1/proposals/adjust"
	content := routes["POST /proposals/adjust"].body
	first := r.ok("chair", line, content, "Idempotency-Key", "7")
	again := r.do("chair", line, content, "Idempotency-Key", "7")
	assert.Equal(t, "true", again.header.Get("Idempotent-Replayed"))
	assert.Contains(t, again.text, fmt.Sprint(`"proposal": `, first.Proposal))
	r.expect(http.StatusConflict, "chair", line, strings.Replace(content, "03-04", "03-05", 1), "Idempotency-Key", "7")
	r.expect(http.StatusBadRequest, "chair", line, content, "Idempotency-Key", strings.Repeat("7", 201))
	assert.Equal(t, first.Proposal, r.position())
}

func TestAnUploadIsTakenWholeOrNotAtAll(t *testing.T) {
	r := serve(t, tradedLedger(t), web.Config{MaxUpload: 2000})
	r.grant("operator", events.Operator)
	before, large := r.position(), feedtest.CSV(feedtest.Trades(100)[3:]...)
	r.expect(http.StatusRequestEntityTooLarge, "operator", "POST /api/v1/import", large)
	content, mediaType := form(t, "trades.csv", large)
	r.expect(http.StatusRequestEntityTooLarge, "operator", "POST /api/v1/import", content, "Content-Type", mediaType)

	content, mediaType = form(t, "a.csv", feedtest.CSV(trade(4, "S8", "107")), "b.csv", feedtest.CSV(trade(5, "S9", "103")))
	for length := range len(content) - len("\r\n") {
		assert.Equal(t, http.StatusBadRequest, r.do("operator", "POST /api/v1/import", content[:length], "Content-Type", mediaType).status, "cut at %d of %d", length, len(content))
	}
	assert.Equal(t, before, r.position())
}

func TestReconcile(t *testing.T) {
	r := newRig(t)
	const theirs = "date,level\n2024-03-01,1000\n2024-03-04,1016.04\n"
	assert.Equal(t, "no", r.ok("reader", "POST /api/v1/indices/SUM/reconcile", theirs).Agrees)
	assert.Equal(t, "yes", r.ok("reader", "POST /api/v1/indices/SUM/reconcile?tolerance=0.05", theirs).Agrees)
	r.expect(http.StatusUnprocessableEntity, "reader", "POST /api/v1/indices/SUM/reconcile", theirs+"2024-03-04,1016\n")
}

func TestHealthMetricsAndLog(t *testing.T) {
	var log strings.Builder
	r := serve(t, tradedLedger(t), web.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	r.grant("operator", events.Operator)
	r.ok("", "GET /healthz", "")
	r.ok("operator", "POST /api/v1/feed", trade(4, "S1", "100").JSON())
	r.ok("operator", "GET /api/v1/indices/SUM/series", "")
	assert.Contains(t, r.do("", "GET /metrics", "").text, "indexledger_feed_trades_recorded_total 1\n")
	feedtest.Await(t, "the request to be counted", func() bool {
		return strings.Contains(r.do("", "GET /metrics", "").text, `indexledger_http_requests_total{route="GET /api/v1/indices/{id}/series",status="200"} 1`)
	})

	require.NoError(t, r.ledger.Log().Close())
	r.expect(http.StatusServiceUnavailable, "", "GET /healthz", "")
	assert.NotContains(t, r.expect(http.StatusInternalServerError, "operator", "GET /api/v1/status", "").Detail, "ledger.db")
	r.stop()
	assert.Regexp(t, `path=/api/v1/indices/SUM/series status=200 .* actor=operator`, log.String())
	assert.Regexp(t, `level=ERROR .*status=500 .*error=.*ledger\.db`, log.String())
	assert.NotContains(t, log.String(), r.tokens["operator"])
}
