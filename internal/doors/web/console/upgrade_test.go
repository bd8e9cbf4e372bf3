package console_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestTheCommitteeIsOfferedAnUpgradeOnlyWhileThereIsOne(t *testing.T) {
	const upgrade = "/committee/propose?decision=upgrade"
	s := serve(t, ledgertest.FirstEdition(t, small())).withTokens()
	chair := s.as(t, "chair")
	require.Contains(t, chair.get("/committee").links(), upgrade)

	preview := chair.get(upgrade)
	assert.Contains(t, preview.text(), "No figure moves")
	assert.Contains(t, preview.text(), "Edition 2 corrects")
	chair.post(upgrade, preview.form("reason", "Adopts edition 2", "minutes", "No. 14", "decided", "2024-03-06"))
	proposals := s.Now().ReferenceData().Proposals()
	require.Len(t, proposals, 1)
	assert.Equal(t, []events.Event{&events.Upgrade{Edition: 2, Reason: "Adopts edition 2", Minutes: "No. 14", Decided: ledgertest.Date("2024-03-06")}}, proposals[0].Event.Events)

	s.Must(commands.Approve{Proposal: proposals[0].Position})
	assert.NotContains(t, chair.get("/committee").links(), upgrade)
}

func TestTheChartMarksTheActionsOfEdition2(t *testing.T) {
	s := serve(t, ledgertest.New(t, small(), ledgertest.Files{
		"trades-2.csv": nextDay, "securities-2.csv": "symbol\nKID\nOUT\n", "shares-2.csv": "date,symbol,shares\n2024-03-01,OUT,100\n",
		"actions.csv": "date,symbol,type,ratio,amount,new_symbol\n2024-03-06,A,bonus,1:4,,\n2024-03-06,B,spin_off,1:2,,KID\n" +
			"2024-03-06,OUT,merger,2:3,10,C\n2024-03-06,D,return_of_capital,,5,\n",
	}), open)
	for _, path := range []string{"/indices/X", "/indices/X/day?date=2024-03-06"} {
		text := s.anonymous(t).get(path).text()
		for _, want := range []string{
			"onus issue of A: 1 free for 4 held", "pin off of KID from B: 1 for 2 held", "eturn of capital of D: 5",
			"erger of OUT into C: 2 for 3 held and 10 a share in cash",
		} {
			assert.Contains(t, text, want, path)
		}
	}
}
