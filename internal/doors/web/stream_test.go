package web_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/doors/feed"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func ticksOf(n feed.Notice) (ticks []string) {
	for _, t := range n.Ticks {
		ticks = append(ticks, fmt.Sprint(t.Index, " ", t.TradeID, " ", t.Level))
	}
	return ticks
}

func TestTheStreamFollowsEveryWriter(t *testing.T) {
	r := newRig(t)
	s := r.follow("reader", "")
	first := s.must()
	assert.Empty(t, first.Ticks)
	assert.Contains(t, first.Levels, feed.Level{Index: "SUM", Date: feedtest.Day, Level: "1016.00", Change: "+16.00", ChangePercent: "+1.60", Status: "provisional"})

	sent := r.ok("operator", "POST /api/v1/feed", trade(4, "S1", "90").JSON())
	assert.ElementsMatch(t, []string{"SUM 4 1006.00", "PAIR 4 1050.00"}, ticksOf(s.must()))
	assert.Equal(t, fmt.Sprint(sent.Position), s.id)

	another := ledgertest.At(t, r.ledger.Location) // which the server hears nothing of
	another.Import(ledgertest.Files{"trades.csv": feedtest.CSV(trade(5, "S9", "101"))})
	assert.Equal(t, []string{"SUM 5 1007.00"}, ticksOf(s.must()))

	another.Must(commands.Exclude{Trades: []string{"4"}, Resolution: ledgertest.Resolution})
	moved := s.must()
	assert.Empty(t, moved.Ticks)
	assert.Contains(t, moved.Levels, feed.Level{Index: "SUM", Date: feedtest.Day, Level: "1017.00", Change: "+17.00", ChangePercent: "+1.70", Status: "provisional"})
}

func TestTheStreamResumes(t *testing.T) {
	r := newRig(t)
	left := fmt.Sprint(r.position())
	r.ok("operator", "POST /api/v1/trades", trade(4, "S1", "90").JSON())
	r.ok("operator", "POST /api/v1/trades", trade(5, "S9", "101").JSON())
	missed := []string{"SUM 4 1006.00", "SUM 5 1007.00"}
	assert.Equal(t, missed, ticksOf(r.follow("reader", "?index=SUM&after="+left).must()))
	assert.Equal(t, missed, ticksOf(r.follow("reader", "?index=SUM&after=0", "Last-Event-ID", left).must()))
	assert.Equal(t, append([]string{"SUM 1 1010.00", "SUM 2 1006.00", "SUM 3 1016.00"}, missed...), ticksOf(r.follow("reader", "?index=SUM&after=0").must()))
}

func TestOnlyTheLastPartOfAnUpdateMovesTheID(t *testing.T) {
	r := newRig(t)
	s, before := r.follow("reader", "?index=SUM"), r.position()
	s.must()
	r.ok("operator", "POST /api/v1/import", feedtest.CSV(feedtest.Trades(1503)[3:]...))
	assert.Len(t, s.must().Ticks, 1000)
	assert.Equal(t, fmt.Sprint(before), s.id)
	assert.Len(t, s.must().Ticks, 500)
	assert.Equal(t, fmt.Sprint(before+1500), s.id)
}

func TestARevocationOrAShutdownEndsAStream(t *testing.T) {
	r := newRig(t)
	revoked, kept := r.follow("reader", ""), r.follow("chair", "")
	revoked.must()
	kept.must()
	r.ledger.Must(commands.Revoke{Holder: "reader"})
	_, open := revoked.next()
	assert.False(t, open)
	kept.must()

	r.stop()
	_, open = kept.next()
	require.False(t, open)
}

func TestAStreamThatIsAheadOfARestoredLogStartsTheDayAgain(t *testing.T) {
	r := newRig(t)
	s := r.follow("reader", "?index=SUM", "Last-Event-ID", "9999")
	assert.Equal(t, feed.Notice{Position: r.position()}, s.must(), "the reset")
	assert.Equal(t, []string{"SUM 1 1010.00", "SUM 2 1006.00", "SUM 3 1016.00"}, ticksOf(s.must()))
	assert.Equal(t, fmt.Sprint(r.position()), s.id)
}

func TestOnlyTheStreamTakesATokenFromACookieOrTheURL(t *testing.T) {
	r := newRig(t)
	assert.NotEmpty(t, r.follow("", "", "Cookie", "indexledger="+r.tokens["chair"]).must().Levels)
	assert.Equal(t, "*", r.do("", "GET /api/v1/stream?access_token="+r.tokens["reader"], "").header.Get("Access-Control-Allow-Origin"))
	r.expect(403, "", "GET /api/v1/stream?access_token="+r.tokens["chair"], "")
	r.expect(401, "", "GET /api/v1/status?access_token="+r.tokens["reader"], "")
	r.expect(401, "", "POST /api/v1/publish", "", "Cookie", "indexledger="+r.tokens["chair"])
}
