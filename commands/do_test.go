package commands_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

func excluding(ids ...string) commands.Exclude {
	return commands.Exclude{Trades: ids, Resolution: ledgertest.Resolution}
}

func TestADryRunSaysWhatTheWriteDoes(t *testing.T) {
	l := ledgertest.New(t, market())
	before := l.Now().Position()
	dry, err := l.Do(t.Context(), commands.Request{Actor: "chair", DryRun: true}, excluding("3"))
	require.NoError(t, err)
	assert.Equal(t, before, l.Now().Position())
	require.NotEmpty(t, dry.Effects)
	assert.Equal(t, fmt.Sprint(dry.Effects), fmt.Sprint(l.Must(excluding("3")).Effects))
}

func TestAKeyMakesARetryHarmless(t *testing.T) {
	l := ledgertest.New(t, market())
	request := commands.Request{Actor: "chair", Key: "a key", Fingerprint: "one"}
	first, err := l.Do(t.Context(), request, excluding("3", "4"))
	require.NoError(t, err)
	l.Must(excluding("5"))

	again, err := ledgertest.At(t, l.Location).Do(t.Context(), request, excluding("3", "4"))
	require.NoError(t, err)
	assert.Equal(t, commands.Receipt{First: first.First, Last: first.Last, Repeated: true}, again)
	request.Fingerprint = "two"
	_, err = l.Do(t.Context(), request, excluding("1"))
	assert.ErrorIs(t, err, commands.ErrKeyReused)
}

func TestRacingWritersRecordEachTradeOnce(t *testing.T) {
	l := ledgertest.New(t, market())
	var group errgroup.Group
	for range 3 {
		own := ledgertest.At(t, l.Location)
		group.Go(func() error {
			for id := 100; id < 120; id++ {
				if _, err := own.TryImport(ledgertest.Files{"trades.csv": fmt.Sprintf("%s%d,2024-01-11 12:00:00,A,%[2]d,1\n", tradeHeader, id)}, ""); err != nil {
					return err
				}
			}
			return nil
		})
	}
	require.NoError(t, group.Wait())
	assert.Len(t, entries(t, l, projections.Filter{From: ledgertest.Date("2024-01-11")}), 20)
	assert.Equal(t, "1000 1050 1100 1095", levels(t, l, ""))
}

func TestAProposalNeedsASecondMember(t *testing.T) {
	l := ledgertest.New(t, market())
	as := func(actor string, c commands.Command) (commands.Receipt, error) {
		return l.Do(t.Context(), commands.Request{Actor: actor}, c)
	}
	proposal, err := as("chair", commands.Propose{Decision: excluding("3")})
	require.NoError(t, err)
	assert.NotEmpty(t, proposal.Effects)
	assert.Equal(t, "1000 1050 1100", levels(t, l, ""))

	_, err = as("Chair", commands.Approve{Proposal: proposal.First})
	require.ErrorContains(t, err, "another member")
	_, err = as("deputy", commands.Approve{Proposal: proposal.First})
	require.NoError(t, err)
	assert.Equal(t, "1000 1000 1100", levels(t, l, ""))
	_, err = as("secretary", commands.Approve{Proposal: proposal.First})
	require.ErrorContains(t, err, "already approved")
	_, err = as("chair", commands.Propose{Decision: commands.Grant{Holder: "friend", Role: events.Committee}})
	assert.ErrorContains(t, err, "only a decision")
}

func TestTokens(t *testing.T) {
	l := ledgertest.New(t, market())
	secret := l.Must(commands.Grant{Holder: "chair", Role: events.Committee}).Secret
	token, ok := commands.Authenticate(l.Now(), secret)
	assert.True(t, ok)
	assert.Equal(t, events.Committee, token.Role)
	_, ok = commands.Authenticate(l.Now(), token.SHA256)
	assert.False(t, ok, "what the log shows is no secret")
	l.Must(commands.Revoke{Holder: "chair"})
	_, ok = commands.Authenticate(l.Now(), secret)
	assert.False(t, ok)
}

func TestARebalancePinsItsFactorsAndSupersedes(t *testing.T) {
	files := market()
	files["market.toml"] += "cap = 0.5\n"
	l := ledgertest.New(t, files)
	recap := commands.Rebalance{Index: "X", Date: ledgertest.Date("2024-01-11"), Resolution: ledgertest.Resolution}
	assert.Equal(t, "[{A 0.8333333333 0.5} {B 1 0.5}]", fmt.Sprint(l.Must(recap).Weights)) // 1000 / 1200

	l.Must(excluding("4", "5"))
	next, err := l.Now().Constituents(t.Context(), "X", 0, true)
	require.NoError(t, err)
	assert.Equal(t, "0.8333333333", next.Members[1].Factor.String(), "only a new decision changes a pinned factor")
	assert.Equal(t, "[{A 0.9090909091 0.5} {B 1 0.5}]", fmt.Sprint(l.Must(recap).Weights)) // 1000 / 1100
}

// A is worth 1,200 and B 1,000.
func TestAnAmendmentsPreviewKeepsPinnedFactors(t *testing.T) {
	l, day := ledgertest.New(t, market()), ledgertest.Date("2024-01-11")
	l.Must(commands.Rebalance{Index: "X", Date: day, Resolution: ledgertest.Resolution})
	amendment := commands.Amend{ID: "X", Effective: day, Parameters: []events.Parameter{{Name: "cap", Value: "0.5"}}, Resolution: ledgertest.Resolution}
	receipt := l.Must(commands.Propose{Decision: amendment})
	heaviest := receipt.Proposal.Members[0]
	assert.Equal(t, "A 0.5455 true", fmt.Sprint(heaviest.Symbol, " ", heaviest.Weight.Decimal, heaviest.AboveCap))
	assert.Contains(t, receipt.Notes[0], "keeps the factors that were pinned under the old rules")
}
