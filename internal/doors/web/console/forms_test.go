package console_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestAProposalSentTwiceIsOneAndItsAuthorCannotApproveIt(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	chair, before := s.as(t, "chair"), s.Now().Position()
	assert.Contains(t, chair.post(excludeSix, chair.get(excludeSix).form("reason", "A slipped digit")).text(), "needs its reason and its minutes")

	form := chair.get(excludeSix).form("reason", "A slipped digit", "minutes", "No. 1")
	proposal := chair.post(excludeSix, form)
	assert.Equal(t, proposal.path, chair.post(excludeSix, form).path)
	assert.Equal(t, http.StatusUnprocessableEntity, chair.post(proposal.path, proposal.form("verdict", "approve")).status)
	assert.Equal(t, before+1, s.Now().Position())

	deputy := s.as(t, "deputy")
	assert.Contains(t, deputy.post(proposal.path, deputy.get(proposal.path).form("verdict", "approve")).text(), "Approved by deputy")
	assert.Contains(t, deputy.get("/").text(), "1,010.00")
}

func TestOnlyTheDraftThatWasReadIsPublished(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	operator := s.as(t, "operator")
	draft := operator.acknowledge(operator.get("/committee/publish"), "2024-03-05")
	assert.Contains(t, draft.text(), "2,000.00")

	s.Must(commands.Exclude{Trades: []string{"6"}, Resolution: ledgertest.Resolution})
	before := s.Now().Position()
	redraft := operator.post("/committee/publish", draft.form())
	assert.Equal(t, http.StatusConflict, redraft.status)
	assert.Contains(t, redraft.text(), "1,010.00")
	assert.Equal(t, before, s.Now().Position())
	assert.Contains(t, operator.post("/committee/publish", redraft.form()).text(), "Published.")
}

func TestOnlyTheFilesThatWerePreviewedAreRecorded(t *testing.T) {
	t.Parallel()
	s := smallSite(t)
	operator, before := s.as(t, "operator"), s.Now().Position()
	form := operator.get("/import").form()

	refused := operator.upload(form, ledgertest.Files{"trades.csv": tradesHeader + "7,2024-03-06 12:00:00,A,-11,5\n"})
	assert.Equal(t, http.StatusUnprocessableEntity, refused.status)
	assert.Contains(t, refused.text(), "trades.csv row 2, price")

	preview := operator.upload(form, ledgertest.Files{"trades.csv": nextDay})
	swapped := operator.upload(preview.form(), ledgertest.Files{"trades.csv": nextDay + "9,2024-03-06 13:00:00,C,31,5\n"})
	assert.Contains(t, swapped.text(), "changed after the last preview")
	assert.Equal(t, before, s.Now().Position())

	assert.Contains(t, operator.upload(preview.form(), ledgertest.Files{"trades.csv": nextDay}).text(), "The import is in the log")
	assert.Equal(t, before+2, s.Now().Position())
}
