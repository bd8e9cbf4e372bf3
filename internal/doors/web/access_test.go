package web_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/web"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

const resolved = `"reason": "Entered in error", "minutes": "No. 7"`

// A route has a request that succeeds for those who may make it.
type route struct{ who, params, body string }

const anyRole = "reader operator chair"

var routes = map[string]route{
	"GET /status": {who: anyRole}, "GET /indices": {who: anyRole}, "GET /presets": {who: anyRole}, "GET /closes": {who: anyRole},
	"GET /trades": {who: anyRole}, "GET /alerts": {who: anyRole}, "GET /restatements": {who: anyRole}, "GET /proposals": {who: anyRole},
	"GET /register": {who: anyRole}, "GET /dossier": {anyRole, "?from=2024-01-01&to=2024-12-31", ""},
	"GET /log": {who: anyRole}, "GET /verify": {who: anyRole}, "GET /stream": {who: anyRole},

	"GET /indices/{id}/series": {who: anyRole}, "GET /indices/{id}/constituents": {who: anyRole}, "GET /indices/{id}/explain": {who: anyRole},
	"GET /indices/{id}/ticks": {who: anyRole}, "GET /indices/{id}/divisors": {who: anyRole}, "GET /indices/{id}/parameters": {who: anyRole},
	"GET /indices/{id}/review": {who: anyRole}, "GET /indices/{id}/alerts": {who: anyRole}, "GET /indices/{id}/restatements": {who: anyRole},
	"GET /indices/{id}/diff":       {anyRole, "?between=34,37", ""},
	"POST /indices/{id}/reconcile": {anyRole, "", "date,level\n2024-03-01,1000\n"},

	"GET /today": {who: anyRole}, "GET /bulletin": {who: anyRole}, "GET /notices": {who: anyRole}, "GET /policy": {who: anyRole},
	"GET /securities": {who: anyRole}, "GET /actions": {who: anyRole}, "GET /counts": {who: anyRole}, "GET /calendar": {who: anyRole},
	"GET /baskets": {who: anyRole}, "GET /indices/{id}/baskets": {who: anyRole},
	"GET /indices/{id}/contributions": {who: anyRole}, "GET /indices/{id}/statistics": {who: anyRole},
	"GET /indices/{id}/simulate": {anyRole, "?set=cap=0.6", ""}, "GET /layouts": {who: anyRole},
	"GET /rulebook": {anyRole, "?rulebook=kase", ""}, "GET /rulebook.toml": {anyRole, "?rulebook=kase", ""},
	"GET /indices/{id}/rulebook": {anyRole, "?rulebook=kase", ""},

	"POST /proposals/rulebook":      {"chair", "", `{"file": "[rulebook]\nid = 'kase'\ntitle = 'Shorter'", "effective": "2025-04-10", ` + resolved + `}`},
	"POST /acknowledge":             {"operator chair", "", `{"note": "Checked"}`},
	"POST /policy":                  {"chair", "?dry_run=true", `{"two_person": true}`},
	"POST /undo":                    {"operator", "?dry_run=true", `{"event": "OWN", "reason": "The wrong file"}`},
	"POST /proposals/correct-write": {"chair", "", `{"event": "OWN", "reason": "The wrong file"}`},
	"POST /proposals/amend":         {"chair", "", `{"index": "SUM", "effective": "2024-03-06", "parameters": [{"name": "cap", "value": "0.5"}], ` + resolved + `}`},

	"POST /import":  {"operator", "", feedtest.CSV(trade(10, "S7", "101"))},
	"POST /trades":  {"operator", "", trade(11, "S7", "102").JSON()},
	"POST /feed":    {"operator", "", trade(12, "S7", "103").JSON()},
	"POST /publish": {"operator chair", "", `{"through": "2024-03-01"}`},

	"POST /proposals/exclude":          {"chair", "", `{"trades": ["1"], ` + resolved + `}`},
	"POST /proposals/reinstate":        {"chair", "", `{"trades": ["2"], ` + resolved + `}`},
	"POST /proposals/correct":          {"chair", "", `{"events": ["37"], "reason": "Never made"}`},
	"POST /proposals/rebalance":        {"chair", "", `{"index": "PAIR", "date": "2024-03-06", "include": ["S2"], ` + resolved + `}`},
	"POST /proposals/review":           {"chair", "", `{"index": "PAIR", "effective": "2024-03-07", "include": ["S3"], ` + resolved + `}`},
	"POST /proposals/adjust":           {"chair", "", `{"index": "SUM", "date": "2024-03-04", "factor": "2", ` + resolved + `}`},
	"POST /proposals/decide":           {"chair", "", `{"index": "SUM", "kind": "suspend", "date": "2024-03-05", ` + resolved + `}`},
	"POST /proposals/upgrade":          {"chair", "", `{"reason": "Adopts it"}`},
	"POST /proposals/{number}/approve": {"chair", "?dry_run=true", ""},
	"POST /proposals/{number}/reject":  {"chair", "?dry_run=true", `{"reason": "It stands"}`},
}

func (r route) line(pattern string, proposal int64) string {
	return strings.NewReplacer(" /", " /api/v1/", "{id}", "PAIR", "{number}", fmt.Sprint(proposal)).Replace(pattern) + r.params
}

func writes(pattern string) bool {
	return strings.HasPrefix(pattern, "POST") && !strings.HasSuffix(pattern, "reconcile")
}

func TestTheTableHasEveryRoute(t *testing.T) {
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(newRig(t).do("", "GET /openapi.json", "").text), &document))
	var described []string
	for path, operations := range document.Paths {
		for method := range operations {
			described = append(described, strings.ToUpper(method)+" "+strings.TrimPrefix(path, "/api/v1"))
		}
	}
	assert.ElementsMatch(t, slices.Collect(maps.Keys(routes)), described)
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	r := newRig(t)
	r.grant("revoked", events.Committee)
	r.ledger.Must(commands.Revoke{Holder: "revoked"})
	r.tokens["stranger"] = "ixl_NEVERGRANTED"
	r.ledger.Must(commands.Exclude{Trades: []string{"2"}, Resolution: ledgertest.Resolution})
	proposal := r.ok("deputy", "POST /api/v1/proposals/exclude", `{"trades": ["3"], `+resolved+`}`).Proposal
	own := r.ok("operator", "POST /api/v1/trades", trade(9, "S7", "100").JSON()).First

	for _, pattern := range slices.Sorted(maps.Keys(routes)) {
		for _, holder := range []string{"", "stranger", "revoked", "reader", "operator", "chair"} {
			route, want, before := routes[pattern], http.StatusOK, r.position()
			switch {
			case !slices.Contains(strings.Fields(anyRole), holder):
				want = http.StatusUnauthorized
			case !strings.Contains(route.who, holder):
				want = http.StatusForbidden
			case pattern == "POST /proposals/upgrade":
				want = http.StatusUnprocessableEntity // this ledger is at the latest edition
			}
			got := r.do(holder, route.line(pattern, proposal), strings.ReplaceAll(route.body, "OWN", fmt.Sprint(own)))
			assert.Equal(t, want, got.status, "%s as %q: %s", pattern, holder, got.text)
			if want != http.StatusOK || !writes(pattern) {
				assert.Equal(t, before, r.position(), "%s as %q wrote", pattern, holder)
			} else if strings.HasPrefix(pattern, "POST /proposals/") && route.params == "" {
				assert.Equal(t, before+1, r.position(), pattern)
				assert.Equal(t, events.TypeProposal, r.ledger.Now().Provenance(before+1).Type, pattern)
			}
		}
	}
}

func TestWithoutTokensItOnlyReadsAndOnlyForLocalNames(t *testing.T) {
	r := serve(t, tradedLedger(t), web.Config{})
	before := r.position()
	for pattern, route := range routes {
		want := http.StatusOK
		if writes(pattern) {
			want = http.StatusForbidden
		}
		assert.Equal(t, want, r.do("", route.line(pattern, 1), route.body).status, pattern)
		assert.Equal(t, http.StatusForbidden, r.do("", route.line(pattern, 1), route.body, "Host", "elsewhere.example").status, pattern)
	}
	assert.Equal(t, before, r.position())
	for host, want := range map[string]int{
		"localhost": 200, "LOCALHOST:8080": 200, "[::1]:8080": 200, "localhost.example": 403, "127.0.0.1.example:8080": 403,
	} {
		for _, path := range []string{"/", "/metrics", "/api/v1/status"} {
			assert.Equal(t, want, r.do("", "GET "+path, "", "Host", host).status, "%s%s", host, path)
		}
	}

	r.grant("reader", events.Reader)
	assert.Equal(t, "Bearer", r.do("", "GET /api/v1/status", "").header.Get("WWW-Authenticate"), "the first token closes it at once")
	r.ok("reader", "GET /api/v1/status", "", "Host", "proxy.example")
}

func TestAReadOnlyServerRefusesEveryWrite(t *testing.T) {
	r := serve(t, tradedLedger(t), web.Config{ReadOnly: true})
	r.grant("operator", events.Operator)
	r.grant("chair", events.Committee)
	for pattern, route := range routes {
		if writes(pattern) {
			assert.Contains(t, r.expect(http.StatusForbidden, strings.Fields(route.who)[0], route.line(pattern, 1), route.body).Detail, "reading only")
		}
	}
}

func TestBeyondLoopbackItIsNeverOpen(t *testing.T) {
	ledger := tradedLedger(t)
	_, err := web.Listen(t.Context(), web.Config{Ledger: ledger.Ledger, Logger: slog.New(slog.DiscardHandler), Address: ":0"})
	require.ErrorContains(t, err, "token add")

	secret := ledger.Must(commands.Grant{Holder: "last", Role: events.Reader}).Secret
	r := serve(t, ledger, web.Config{Address: ":0"})
	r.url, r.tokens["last"] = "http://127.0.0.1"+r.url[strings.LastIndex(r.url, ":"):], secret
	r.ok("last", "GET /api/v1/status", "")
	ledger.Must(commands.Revoke{Holder: "last"})
	r.expect(http.StatusUnauthorized, "last", "GET /api/v1/status", "")
	r.expect(http.StatusUnauthorized, "", "GET /api/v1/status", "")
	assert.NotContains(t, r.do("", "GET /", "").text, "1016", "nor does the console show a level")
}

func TestADecisionNeedsASecondMember(t *testing.T) {
	r := newRig(t)
	start := r.position()
	proposed := r.ok("chair", "POST /api/v1/proposals/exclude", `{"trades": ["3"], "index": "SUM", `+resolved+`}`)
	require.Len(t, proposed.Moves, 1)
	assert.Equal(t, "1006.00", proposed.Moves[0].After)
	assert.Equal(t, "1016.00", r.level())

	approve := fmt.Sprintf("POST /api/v1/proposals/%d/approve", proposed.Proposal)
	assert.Contains(t, r.expect(http.StatusUnprocessableEntity, "chair", approve, "").Detail, "another member")
	assert.Equal(t, "1016.00", r.level())

	r.ok("deputy", approve, "")
	assert.Equal(t, "1006.00", r.level())
	assert.Contains(t, r.expect(http.StatusUnprocessableEntity, "deputy", approve, "").Detail, "already approved")
	r.expect(http.StatusNotFound, "deputy", "POST /api/v1/proposals/1/approve", "")

	var steps []string
	for _, e := range r.ok("reader", fmt.Sprint("GET /api/v1/log?after=", start), "").Events {
		steps = append(steps, e.Actor+" "+e.Type)
	}
	assert.Equal(t, []string{"chair proposal", "deputy verdict", "deputy exclusion"}, steps)
}

func TestANewTokenDoesNotMakeASecondMember(t *testing.T) {
	r := newRig(t)
	path := fmt.Sprint("POST /api/v1/proposals/", r.ok("chair", "POST /api/v1/proposals/adjust", routes["POST /proposals/adjust"].body).Proposal)
	r.ledger.Must(commands.Revoke{Holder: "chair"})
	r.grant("Chair", events.Committee)
	r.expect(http.StatusUnprocessableEntity, "Chair", path+"/approve", "")
	r.ok("Chair", path+"/reject", `{"reason": "Withdrawn"}`)
	r.expect(http.StatusUnprocessableEntity, "deputy", path+"/approve", "")
	assert.Equal(t, "1016.00", r.level())
}

func TestAnImportCannotCarryADecision(t *testing.T) {
	r := newRig(t)
	for name, file := range map[string]string{
		"exclusions.csv": "date,symbol,trade_id,reason,minutes\n2024-03-04,S0,3,Error,No. 1\n",
		"baskets.csv":    "date,index,symbol\n2024-03-05,PAIR,S2\n",
	} {
		assert.Contains(t, r.expect(http.StatusUnprocessableEntity, "operator", "POST /api/v1/import?name="+name, file).Detail, "second member")
	}
}
