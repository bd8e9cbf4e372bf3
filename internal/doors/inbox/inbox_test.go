package inbox_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/importer"
	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/doors/inbox"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/projections"
)

const header = "date,symbol,close\n"

type fixture struct {
	*inbox.Inbox
	t       *testing.T
	ledger  *ledgertest.Ledger
	refused []string
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	f := &fixture{t: t, ledger: ledgertest.New(t, feedtest.Market())}
	var err error
	f.Inbox, err = inbox.New(inbox.Config{
		Dir: filepath.Join(t.TempDir(), "in"), Ledger: f.ledger.Ledger, Logger: slog.New(slog.DiscardHandler),
		Refused: func(name, reason string) { f.refused = append(f.refused, name+": "+reason) },
	})
	require.NoError(t, err)
	return f
}

func (f *fixture) put(name, text string) {
	require.NoError(f.t, os.WriteFile(filepath.Join(f.Dir, name), []byte(text), 0o600))
}

func (f *fixture) scan(times int) {
	for range times {
		require.NoError(f.t, f.Scan(f.t.Context()))
	}
}

// recorded returns the summaries of what the inbox has recorded.
func (f *fixture) recorded() (summaries []string) {
	entries, err := f.ledger.Now().Entries(f.t.Context(), projections.Filter{Actor: inbox.Actor})
	require.NoError(f.t, err)
	for e, err := range entries {
		require.NoError(f.t, err)
		summaries = append(summaries, e.Source+": "+projections.Summary(e.Event))
	}
	return summaries
}

func TestAFileIsImportedOnlyOnceItIsWhole(t *testing.T) {
	f := newFixture(t)
	f.put("prices.csv.part", header+"2024-03-04,S1,50\n")
	f.put("prices.csv", header+"2024-03-04,S0,11")
	f.scan(10)
	assert.Empty(t, f.recorded(), "it stops within a price")

	f.put("prices.csv", header+"2024-03-04,S0,110\n")
	f.scan(2)
	assert.Empty(t, f.recorded(), "it has only just changed")
	f.scan(1)
	assert.Equal(t, []string{"prices.csv: stated close of S0 on 2024-03-04: 110"}, f.recorded())
	assert.FileExists(t, filepath.Join(f.Dir, "prices.csv.part"))

	f.put("prices.csv", header+"2024-03-05,S0,111") // some programs never end the last line
	f.scan(16)
	assert.Len(t, f.recorded(), 2)
	assert.FileExists(t, filepath.Join(f.Dir, "imported", "prices.csv"))
	assert.FileExists(t, filepath.Join(f.Dir, "imported", "prices-2.csv"))
}

func TestAFileThatIsStillOpenWaits(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux says who has a file open")
	}
	f := newFixture(t)
	file, err := os.Create(filepath.Join(f.Dir, "prices.csv"))
	require.NoError(t, err)
	_, err = file.WriteString(header + "2024-03-04,S0,110\n")
	require.NoError(t, err)
	f.scan(20)
	assert.Empty(t, f.recorded())
	require.NoError(t, file.Close())
	f.scan(1)
	assert.Len(t, f.recorded(), 1)
}

func TestARefusedFileIsSetAsideWithItsReason(t *testing.T) {
	f := newFixture(t)
	f.put("prices-bad.csv", header+"2024-03-04,S0,110\n2024-03-04,S1,-5\n")
	f.put("prices-new.csv", header+"2024-03-04,NEW,7\n")
	f.put("securities.csv", "symbol\nNEW\n") // it sorts after the file that needs it
	f.put("baskets.csv", "date,index,symbol\n2024-03-05,PAIR,S0\n")
	f.scan(3)

	assert.Equal(t, []string{"securities.csv: security: symbol NEW", "prices-new.csv: stated close of NEW on 2024-03-04: 7"}, f.recorded())
	require.Len(t, f.refused, 2)
	assert.Contains(t, f.refused[0], "decision of the committee")
	assert.Contains(t, f.refused[1], "prices-bad.csv row 3, close")
	files, err := inbox.RefusedFiles(f.Dir)
	require.NoError(t, err)
	var listed []string
	for _, file := range files {
		listed = append(listed, file.Name+": "+file.Reason)
	}
	assert.ElementsMatch(t, f.refused, listed)
	assert.NoFileExists(t, filepath.Join(f.Dir, "prices-bad.csv"))
}

func TestAFileIsReadWithTheLedgersLayoutsAndLots(t *testing.T) {
	const heading = "trade_id,time,Paper,price,lots\n"
	f := newFixture(t)
	f.ledger.Import(ledgertest.Files{"securities.csv": "symbol,lot\nS0,10\n"})
	first := filepath.Join(t.TempDir(), "trades.csv")
	require.NoError(t, os.WriteFile(first, []byte(heading+"1,2024-03-04 12:00:00,S0,110,1\n"), 0o600))
	_, err := importer.Files(t.Context(), f.ledger.Ledger, commands.Request{Actor: "operator"}, importer.Options{Map: map[string]string{"symbol": "Paper"}, SaveLayout: "exchange"}, first)
	require.NoError(t, err)

	f.put("trades.csv", heading+"2,2024-03-05 12:00:00,S0,111,3\n")
	f.put("prices.json", `[{"date": "2024-03-05", "symbol": "S1", "close": 99}]`) // whole, with no line end
	f.scan(3)
	assert.Empty(t, f.refused)
	recorded := f.recorded()
	require.Len(t, recorded, 2)
	assert.Contains(t, recorded[1], "30 S0 at 111")
}

func TestADecisionIsRefusedAsOneUnderThePolicyToo(t *testing.T) {
	f := newFixture(t)
	for _, member := range []string{"chair", "deputy"} {
		f.ledger.Must(commands.Grant{Holder: member, Role: events.Committee})
	}
	f.ledger.Must(commands.SetPolicy{TwoPerson: true})
	f.put("baskets.csv", "date,index,symbol\n2024-03-05,PAIR,S0\n")
	f.put("translations.csv", "index,language,name\nPAIR,ru,Пара\n")
	f.scan(3)
	require.Len(t, f.refused, 2)
	assert.Contains(t, f.refused[0], "decision of the committee")
	assert.Contains(t, f.refused[1], "import it in the console")
}
