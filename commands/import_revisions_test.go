package commands_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const revisedHeader = "trade_id,time,symbol,price,quantity,status,version\n"

// The level is 500 plus five times A's last price.
func TestRevisionsComeInAnyOrder(t *testing.T) {
	t.Parallel()
	const (
		earlier   = "6,2024-01-11 11:00:00,A,130,1,new,\n"
		original  = "7,2024-01-11 12:00:00,A,190,1,new,\n"
		first     = "7,2024-01-11 12:00:00,A,140,1,corrected,\n"
		second    = "7,2024-01-11 12:00:00,KZ0000000001,150,1,corrected,2\n"
		cancelled = "7,2024-01-11 15:00:00,A,,,cancelled,\n"
	)
	random := rand.New(rand.NewPCG(16, 1))
	for want, rows := range map[string][]string{
		"1150": {earlier, original, first, cancelled},
		"1200": {earlier, original, first},
		"1250": {earlier, original, first, second},
	} {
		for range 12 {
			l, arrivals := ledgertest.New(t, market()), append(slices.Clone(rows), rows[random.IntN(len(rows))]) // one comes twice
			random.Shuffle(len(arrivals), func(i, j int) { arrivals[i], arrivals[j] = arrivals[j], arrivals[i] })
			story := ""
			for rest := arrivals; len(rest) > 0; {
				n := 1 + random.IntN(len(rest))
				file := strings.Join(rest[:n], "")
				l.Import(ledgertest.Files{"trades.csv": revisedHeader + file})
				rest, story = rest[n:], story+file+"--\n"
			}
			require.Equal(t, "1000 1050 1100 "+want, levels(t, l, projections.LatestEdition), story)
			assert.Zero(t, l.Import(ledgertest.Files{"trades.csv": revisedHeader + strings.Join(rows, "")}).First, story)
			var prices []string
			for _, e := range entries(t, l, projections.Filter{}) {
				if trade, ok := e.Event.(*events.Trade); ok && trade.ID == "7" {
					prices = append(prices, string(trade.Price))
				}
			}
			assert.Contains(t, prices, "190", "the log keeps the trade as it first was: %s", story)
			verify(t, l)
		}
	}
}

func TestTwoCorrectionsOfATradeNeedVersions(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Import(ledgertest.Files{"trades.csv": revisedHeader + "5,2024-01-10 12:00:00,A,140,1,corrected,\n"})
	_, err := l.TryImport(ledgertest.Files{"trades.csv": revisedHeader + "5,2024-01-10 12:00:00,A,150,1,corrected,\n"}, "")
	require.ErrorContains(t, err, "a higher version")
	assert.Equal(t, "1000 1050 1200", levels(t, l, projections.LatestEdition))
}

func TestAMistakenCancellationIsTakenBack(t *testing.T) {
	l := ledgertest.New(t, market())
	receipt := l.Import(ledgertest.Files{"trades.csv": revisedHeader + "5,2024-01-10 12:00:00,A,,,cancelled,\n9,2024-01-10 12:00:00,A,,,cancelled,\n"})
	assert.Equal(t, "1000 1050 1099.95", levels(t, l, projections.LatestEdition))
	assert.Contains(t, strings.Join(receipt.Notes, "\n"), "the ledger does not have: 1, the first being of trade 9")

	l.Must(commands.Correct{Events: []string{fmt.Sprint(receipt.First)}, Reason: "It was another trade"})
	assert.Equal(t, "1000 1050 1100", levels(t, l, projections.LatestEdition))
}

func TestALotNeverContradictsAnEarlierImport(t *testing.T) {
	l := ledgertest.FirstEdition(t, market())
	receipt := l.Import(ledgertest.Files{"securities.csv": "symbol,isin,currency,lot\nA,KZ0000000001,,10\nB,,USD,\n"})
	assert.Equal(t, []events.Event{&events.Lot{Symbol: "A", Size: "10"}}, receipt.Events)
}

// The level is 500 plus five times A's last price.
func TestUndoingRevisionsBringsBackWhatCountedBefore(t *testing.T) {
	t.Parallel()
	const (
		earlier   = "6,2024-01-11 11:00:00,A,130,1,new,\n"
		original  = "7,2024-01-11 12:00:00,A,190,1,new,\n"
		first     = "7,2024-01-11 12:00:00,A,140,1,corrected,\n"
		second    = "7,2024-01-11 12:00:00,A,150,1,corrected,2\n"
		cancelled = "7,2024-01-11 15:00:00,A,,,cancelled,\n"
	)
	for _, c := range []struct{ before, undone, want string }{
		{original, cancelled, "1450"},
		{original, first, "1450"},
		{original + first, second, "1200"},
		{original + first, cancelled, "1200"},
		{"", original + first, "1150"},
	} {
		l := ledgertest.New(t, market(), ledgertest.Files{"trades.csv": revisedHeader + earlier + c.before})
		wrong := l.Import(ledgertest.Files{"trades.csv": revisedHeader + c.undone})
		l.Must(commands.CorrectWrite{Event: strconv.FormatInt(wrong.First, 10), Resolution: ledgertest.Resolution})
		assert.Equal(t, "1000 1050 1100 "+c.want, levels(t, l, projections.LatestEdition), "%+v", c)
		verify(t, l)
	}
}

func TestUndoingAWriteVoidsItsLots(t *testing.T) {
	t.Parallel()
	l := ledgertest.New(t, market())
	wrong := l.Import(ledgertest.Files{"securities.csv": "symbol,lot\nA,100\n"})
	l.Must(commands.CorrectWrite{Event: strconv.FormatInt(wrong.First, 10), Resolution: ledgertest.Resolution})
	_, err := l.TryImport(ledgertest.Files{"trades.csv": "trade_id,time,symbol,price,lots\n9,2024-01-11 12:00:00,A,120,1\n"}, "")
	require.ErrorContains(t, err, "the lot of A is not known")
}

func TestAnApprovedCancellationVoidsItsTrade(t *testing.T) {
	l := ledgertest.New(t, market())
	l.Must(commands.Publish{})
	var rows commands.Intake
	defer rows.Close()
	cancellation := &events.Revision{Date: ledgertest.Date("2024-01-09"), Symbol: "A", TradeID: "3", Status: events.Cancelled}
	require.NoError(t, rows.Add("late.csv", []commands.Row{{Number: 2, Event: cancellation}}))
	proposal := l.Must(commands.CorrectImport{Rows: &rows, Reason: "It came late"}).Proposal
	require.Equal(t, "1000 1050 1100", levels(t, l, ""))

	_, err := l.Do(t.Context(), commands.Request{Actor: "deputy"}, commands.Approve{Proposal: proposal.Number, Seen: proposal.Fingerprint})
	require.NoError(t, err)
	assert.Equal(t, "1000 1000 1100", levels(t, l, ""))
}

func TestASplitImportNamesItsProposal(t *testing.T) {
	l, day := ledgertest.New(t, market()), ledgertest.Date("2024-01-11")
	receipt, err := l.Do(t.Context(), commands.Request{Actor: "operator", TwoPerson: true}, commands.Record{
		&events.Basket{Date: day + 1, Index: "X", Members: []events.Member{{Symbol: "A"}}},
		&events.Trade{Date: day, ID: "9", Time: day.Time().Add(6 * time.Hour), Symbol: "A", Price: "999", Quantity: "1", Method: events.Continuous},
		&events.Revision{Date: day, Symbol: "A", TradeID: "9", Status: events.Cancelled},
	})
	require.NoError(t, err)
	assert.Equal(t, events.TypeProposal, l.Now().Provenance(receipt.Proposal.Number).Type)
}
