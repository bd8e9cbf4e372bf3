package doors_test

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func guarded(t *testing.T) *exchange {
	t.Helper()
	return write{}.exchange(t, true)
}

func (x *exchange) must(holder string, c commands.Command) commands.Receipt {
	x.t.Helper()
	receipt, err := x.library(holder, c)
	require.NoError(x.t, err)
	return receipt
}

func (x *exchange) refused(holder string, c commands.Command, why string) {
	x.t.Helper()
	_, err := x.library(holder, c)
	require.ErrorContains(x.t, err, why)
}

// At 13, 20 and 40 under a cap of 45%, D is held to 27,000 of 60,000 by a factor of 0.675. With twice the
// shares that factor gives it 54,000 of 87,000, which is 62.07%.
func TestTheApproverSeesTheWeightsAsTheLogStands(t *testing.T) {
	t.Parallel()
	x := newExchange(t)
	x.Must(commands.Amend{ID: "X", Effective: sixth, Parameters: []events.Parameter{{Name: "cap", Value: "0.45"}}, Resolution: resolved})
	x.Must(commands.SetPolicy{TwoPerson: true})
	members := []string{"--format", "csv", "--table", "members"}
	proposed := x.terminal("chair", append(strings.Fields("rebalance X A B D --date 2024-03-07"+resolvedWords), members...)...)
	const table = "X,D,joins,,0.4500,0.675\nX,B,stays,0.3174603175,0.3333,1\nX,A,stays,0.2063492063,0.2167,1\nX,C,leaves,0.4761904762,,\n"
	assert.Contains(t, proposed, table)
	number := strconv.FormatInt(x.last(events.TypeProposal), 10)
	assert.Contains(t, x.terminal("deputy", append([]string{"approve", number, "--dry-run"}, members...)...), table)

	path := "/committee/proposals/" + number
	earlier := x.page("deputy", path)
	x.Import(ledgertest.Files{"shares.csv": "date,symbol,shares\n2024-03-06,D,2000\n"})
	assert.Contains(t, x.terminal("deputy", "approve", number), "may no longer do what its proposer was shown")
	assert.Contains(t, x.submit("deputy", path, earlier, "verdict=approve"), "would no longer do what you were shown")
	assert.Contains(t, x.page("deputy", path), "D would weigh 62.07% in X, which is above the cap")
	require.Zero(t, x.last(events.TypeVerdict))

	var preview struct{ Fingerprint string }
	require.NoError(t, json.Unmarshal([]byte(x.api("deputy", "proposals/"+number+"/approve?dry_run=true", "")), &preview))
	x.terminal("deputy", "approve", number, "--seen", preview.Fingerprint)
	assert.NotZero(t, x.last(events.TypeVerdict))
}

func TestDataThatChangesNothingOfAProposalDoesNotStopItsApproval(t *testing.T) {
	t.Parallel()
	x := guarded(t)
	proposal := x.must("chair", commands.Exclude{Trades: []string{"5"}, Resolution: resolved}).First
	x.Import(ledgertest.Files{"trades.csv": trades + "7,2024-03-06 12:00:00,A,16,5\n"})
	x.must("deputy", commands.Approve{Proposal: proposal})
	assert.Equal(t, "1000 1000 1100", x.levels(""))
}

func TestAProposalDiesWithItsProposersToken(t *testing.T) {
	t.Parallel()
	x := guarded(t)
	proposal := x.must("third", commands.Exclude{Trades: []string{"5"}, Resolution: resolved}).First
	x.must("deputy", commands.Approve{Proposal: x.must("chair", commands.Revoke{Holder: "third"}).First})
	x.refused("chair", commands.Revoke{Holder: "deputy"}, "needs two members")

	grant := x.must("chair", commands.Grant{Holder: "third", Role: events.Committee})
	x.tokens["third"] = grant.Secret
	x.refused("third", commands.Approve{Proposal: grant.First}, "unknown")
	x.must("deputy", commands.Approve{Proposal: grant.First})
	x.refused("deputy", commands.Approve{Proposal: proposal}, "revoked")
	x.must("third", commands.Reject{Proposal: proposal, Reason: "Withdrawn"})
}

func TestThePolicyNeedsTwoMembers(t *testing.T) {
	t.Parallel()
	l := ledgertest.New(t, market())
	l.Must(commands.Grant{Holder: "chair", Role: events.Committee})
	l.Must(commands.Grant{Holder: "operator", Role: events.Operator})
	_, err := l.Try(commands.SetPolicy{TwoPerson: true})
	assert.ErrorContains(t, err, "needs two members")
}

func TestARestatementIsApprovedOnlyWithTheFiguresThatWereProposed(t *testing.T) {
	t.Parallel()
	x := guarded(t)
	x.Import(ledgertest.Files{"prices.csv": latePrice})
	proposal := x.must("operator", commands.Publish{Reason: "Late"}).First
	x.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-03-05,A,16\n"})
	x.refused("deputy", commands.Approve{Proposal: proposal}, "no longer gives the figures")
	assert.Equal(t, "1000 1050", x.levels(projections.LatestEdition))
}

func TestAMixedImportRecordsItsDataAndProposesTheRestOnce(t *testing.T) {
	t.Parallel()
	x := guarded(t)
	words := []string{"import", x.file("trades.csv", trades+"7,2024-03-06 12:00:00,D,46,5\n"), x.file("baskets.csv", "date,index,symbol\n2024-03-06,X,B\n2024-03-06,X,D\n")}
	told := x.terminal("operator", words...)
	proposal := x.last(events.TypeProposal)
	assert.Contains(t, told, fmt.Sprintf("proposal %d waits", proposal))
	assert.Equal(t, "1000 1050 1050", x.levels(""))

	position := x.Now().Position()
	assert.Contains(t, x.terminal("operator", words...), fmt.Sprintf("Proposal %d changes nothing until", proposal))
	assert.Equal(t, position, x.Now().Position())
	x.must("chair", commands.Approve{Proposal: proposal})
	assert.Equal(t, "1000 1050 1155", x.levels(""), "B and D go from 60 to 66")
}

func TestAPublishedRowIsOnlyForDaysBeforeTheLedgerTookOver(t *testing.T) {
	t.Parallel()
	for _, twoPerson := range []bool{false, true} {
		x := write{}.exchange(t, twoPerson)
		for day, why := range map[string]string{"2099-01-05": "yet to come", "2024-03-06": "has published X itself since 2024-03-04", "2024-03-05": "itself since"} {
			x.refused("operator", commands.Import{Rows: x.rows("published.csv", "date,index,level\n"+day+",X,1\n"), Correction: "Why"}, why)
		}
	}
}

func TestVoidingAWriteBringsBackWhatItReplaced(t *testing.T) {
	t.Parallel()
	x := newExchange(t)
	wrong, err := x.TryImport(ledgertest.Files{
		"trades.csv": trades + "5,2024-03-05 12:00:00,A,16,5\n7,2024-03-06 12:00:00,B,26,5\n", "shares.csv": "date,symbol,shares\n2024-03-01,C,3000\n",
	}, "The wrong files")
	require.NoError(t, err)
	require.Equal(t, "1000 1050 1100", x.levels(""), "with a divisor of 120")
	x.terminal("", "correct", "--write", strconv.FormatInt(wrong.Last, 10), "--reason", "Why")
	assert.Equal(t, "1000 1050", x.levels(""))
	closes := x.terminal("", "constituents", "X", "--format", "csv")
	assert.Regexp(t, `\nA,13`, closes)
	x.refused("chair", commands.CorrectWrite{Event: strconv.FormatInt(wrong.First, 10), Resolution: resolved}, "is left to void")
}

func TestAnOperatorUndoesAloneOnlyTheirOwnImportOfUnpublishedData(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		by, text string
		alone    bool
	}{
		"their own":      {"operator", "date,symbol,close\n2024-03-06,C,33\n", true},
		"someone else's": {"chair", "date,symbol,close\n2024-03-06,C,33\n", false},
		"published":      {"operator", latePrice, false},
	} {
		x := newExchange(t)
		imported := x.must(c.by, commands.Import{Rows: x.rows("prices.csv", c.text)}).First
		receipt := x.must("operator", commands.UndoImport{Event: strconv.FormatInt(imported, 10), Reason: "Why"})
		assert.Equal(t, c.alone, receipt.Proposal == nil, name)
		assert.Equal(t, c.alone, x.levels("") == "1000 1050", name)
	}
}

func TestBulletinsAndNoticesComeAgainAsTheyWereIssued(t *testing.T) {
	t.Parallel()
	x := newExchange(t)
	// What a receipt says of the write itself, and its warnings to the operator, are no part of the document.
	receipt := regexp.MustCompile(`(?m)^(Recorded|Issued) .*$|^Check the data (.+\n)+`)
	document := func(words ...string) string {
		return strings.TrimSpace(receipt.ReplaceAllString(x.terminal("", words...), ""))
	}
	x.Import(ledgertest.Files{"trades.csv": trades + "7,2024-03-06 12:00:00,A,16,5\n"})
	bulletin := document("publish")
	x.Import(ledgertest.Files{"prices.csv": latePrice})
	notice, number := document("publish", "--reason", "A late close"), x.last(events.TypePublication)-1
	x.Must(commands.Exclude{Trades: []string{"5"}, Resolution: resolved})
	x.Must(commands.Publish{Reason: "An exclusion"})

	assert.Regexp(t, `X +2024-03-06 +1100.00 +\+50.00`, bulletin)
	assert.Equal(t, bulletin, document("bulletin"))
	assert.Regexp(t, `X +2024-03-04 +1000.00`, document("bulletin", "--date", "2024-03-04"))
	assert.Contains(t, x.terminal("", "bulletin", "--date", "2024-03-07"), "no bulletin for 2024-03-07")
	assert.Equal(t, notice, document("notices", "--notice", strconv.FormatInt(number, 10)))
	list := x.terminal("", "notices", "--format", "csv")
	assert.Contains(t, list, "X,2024-03-05,level,1050.00,1100.00,A late close\n")
	assert.Contains(t, list, "X,2024-03-05,level,1100.00,1050.00,An exclusion\n")
}

// The Saturday moves no published level, since A trades again on the Monday. But it would be what Monday's change is from.
func TestOnePersonCannotPutADayAmongThePublishedOnes(t *testing.T) {
	t.Parallel()
	x := guarded(t)
	x.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-03-11,A,13\n"})
	require.Nil(t, x.must("operator", commands.Publish{}).Proposal)
	x.Import(ledgertest.Files{"prices.csv": "date,symbol,close\n2024-03-09,A,50\n"})
	proposal := x.must("operator", commands.Publish{}).Proposal
	require.NotNil(t, proposal)
	assert.Contains(t, proposal.Why, "puts 2024-03-09 among the days of X")
	assert.Len(t, x.must("deputy", commands.Approve{Proposal: proposal.Number}).Bulletin, 1)
}
