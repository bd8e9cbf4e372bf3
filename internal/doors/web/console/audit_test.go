package console_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestAnAuditorsPages(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	s.Must(commands.Publish{})
	s.Must(commands.Exclude{Trades: []string{"6"}, Resolution: ledgertest.Resolution})
	auditor := s.as(t, "auditor")

	assert.Contains(t, auditor.get("/audit").text(), "X tester For the test No. 1 −4,950.00 yes", "2000.00 became 1010.00, on one person's word")
	assert.Contains(t, auditor.get("/audit?to=2020-01-01").text(), "Nobody intervened")
	assert.Contains(t, auditor.get("/audit/verification").text(), "Published values recomputed 2")
	assert.Contains(t, auditor.get("/audit/dossier").text(), "a dossier is for a period")

	const period = "?from=2024-03-01&to=2024-03-31"
	assert.Contains(t, auditor.get("/audit/dossier"+period).text(), "1 taken alone")
	for _, format := range []string{"xlsx", "html"} {
		file := auditor.get("/downloads/dossier" + period + "&format=" + format)
		assert.Equal(t, http.StatusOK, file.status)
		assert.Equal(t, "attachment; filename=dossier."+format, file.header.Get("Content-Disposition"))
	}
	assert.Equal(t, "/sign-in", s.anonymous(t).get("/audit/verification").path[:len("/sign-in")])
}
