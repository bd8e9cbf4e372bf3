package assurance_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/answering/assurance"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestATradeThatItsSourceCancelledIsNoIntervention(t *testing.T) {
	const heading, noon = "trade_id,time,symbol,price,quantity,status\n", ",2024-03-04 12:00:00,S0,"
	l := ledgertest.New(t, feedtest.Market(),
		ledgertest.Files{"trades.csv": heading + "1" + noon + "101,1,\n2" + noon + "102,1,\n3" + noon + "103,1,\n"},
		ledgertest.Files{"trades.csv": heading + "1" + noon + "101,1,cancelled\n2" + noon + "99,1,corrected\n"})
	const lookalike = "its source cancelled trade 1 of S0"
	_, err := l.TryImport(ledgertest.Files{"trades.csv": heading + "3" + noon + "104,1,\n"}, lookalike)
	require.NoError(t, err)

	record, err := assurance.Read(t.Context(), l.Now())
	require.NoError(t, err)
	register, err := record.Register(t.Context(), func(assurance.Intervention) bool { return true })
	require.NoError(t, err)
	require.Len(t, register, 1)
	assert.Equal(t, "correction", register[0].Kind)
	assert.Equal(t, l.Now().Position()-1, register[0].Position, "the operator's, just before the trade that replaces it")
}
