package commands_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestANewLedgerStartsAtTheLatestEdition(t *testing.T) {
	l := ledgertest.New(t, market())
	assert.Equal(t, events.LatestEdition(), l.Now().Market().Edition())
	assert.Zero(t, l.Import(market()).First, "the same files add nothing")
	assert.Zero(t, l.Must(commands.Upgrade{Reason: "Again"}).First)
}

func TestOnlyAnUpgradeChangesTheEdition(t *testing.T) {
	l := ledgertest.FirstEdition(t, market())
	again := ledgertest.At(t, l.Location)
	assert.Zero(t, again.Import(market()).First)
	require.Equal(t, 1, l.Now().Market().Edition())

	_, err := l.Try(commands.Upgrade{})
	require.ErrorContains(t, err, "needs a reason")
	upgrade := l.Must(commands.Upgrade{Reason: "Approved by the committee"}).First
	assert.Equal(t, 2, l.Now().Market().Edition())
	assert.Zero(t, again.Import(market()).First)

	before, err := l.Now().At(t.Context(), upgrade-1)
	require.NoError(t, err)
	assert.Equal(t, 1, before.Market().Edition())
	_, err = l.Try(commands.Correct{Events: []string{strconv.FormatInt(upgrade, 10)}, Reason: "Second thoughts"})
	assert.ErrorContains(t, err, "never goes back")
}

func TestAnUpgradeNamesTheSecuritiesThatBecomeNew(t *testing.T) {
	l := ledgertest.FirstEdition(t, market(), ledgertest.Files{
		"securities.csv": "symbol,date,isin,status\nC,,KZ0000000002,\nC,2024-01-09,,delisted\nC,2024-01-10,KZ0000000003,listed\n",
	})
	assert.Contains(t, l.Must(commands.Upgrade{Reason: "Approved"}).Notes[0], "From 2024-01-10, C (KZ0000000003) becomes a new security, "+
		"which inherits nothing from the symbol's last holder. It has no count of its own")
}
