package web_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/web"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestAnUpgradeTakesTwoMembers(t *testing.T) {
	r := serve(t, ledgertest.FirstEdition(t, feedtest.Market()), web.Config{})
	r.grant("chair", events.Committee)
	r.grant("deputy", events.Committee)

	proposal := r.ok("chair", "POST /api/v1/proposals/upgrade", `{"reason": "Adopts edition 2"}`).Proposal
	assert.Contains(t, r.do("chair", "GET /api/v1/status", "").text, `"edition": 1`)
	r.ok("deputy", fmt.Sprint("POST /api/v1/proposals/", proposal, "/approve"), "")
	assert.Contains(t, r.do("chair", "GET /api/v1/status", "").text, `"edition": 2`)
}
