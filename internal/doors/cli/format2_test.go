package cli_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// The end of the frozen log. The script in docs/format.md gives the same from the export.
var format2Tip = tip{Position: 120, Root: "71Tr+zqTXJlej4vUASlwJP+lZzQDbeYBJ4yV9t3JoGs="}

// The frozen figures, which the folder's README works out. The total return is 1056 / 1040 of the level.
const (
	format2Shares = "date,level,total_return\n2024-06-06,520.00,528.00\n2024-06-07,524.00,532.06\n2024-06-10,524.00,532.06\n"
	format2Tilted = "date,level,value\n2024-06-07,100.00,156000.00\n2024-06-10,100.00,152000.00\n"
)

func frozenFormat2(t *testing.T) desk {
	t.Helper()
	d := newDesk(t)
	require.NoError(t, os.CopyFS(d.dir, os.DirFS(testenv.Root("testdata", "format2"))))
	return d
}

func TestFormat2(t *testing.T) {
	t.Parallel()
	d := frozenFormat2(t)
	ledger, restored, pack := d.on(d.path("ledger.sqlite")), d.on(d.path("restored.db")), d.on(d.path("shares.pack"))
	restored.must("restore", d.path("ledger.jsonl"))
	verify := []string{"verify", "--checkpoint", d.path("ledger.checkpoint"), "--key", d.path("exchange.pub")}

	for _, frozen := range []desk{ledger, restored, pack} {
		assert.Contains(t, frozen.must(verify...), "Proved:")
		assert.Equal(t, format2Tip, frozen.tip())
		d.compare("SHARES", format2Shares, frozen.must("series", "SHARES", "--from", "2024-06-06", "--format", "csv"))
	}
	for _, whole := range []desk{ledger, restored} {
		assert.Equal(t, d.read(d.path("ledger.jsonl")), whole.must("export"))
		d.compare("TILTED", format2Tilted, whole.must("series", "TILTED", "--format", "csv"))
		assert.Contains(t, whole.must("restatements", "--open"), "There are none")
	}

	// The frozen ledger has every type of its format.
	var types []events.Type
	_, entries := d.records(ledger.must("log", "--format", "csv"))
	for _, e := range entries {
		types = append(types, events.Type(e["type"]))
	}
	slices.Sort(types)
	assert.Equal(t, slices.DeleteFunc(events.Types(), func(t events.Type) bool { return t.Format() > 2 }), slices.Compact(types))

	ledger.must("import", d.write("prices.csv", "date,symbol,close\n2024-06-11,ALFA,54\n"))
	assert.Contains(t, ledger.must(verify...), "only appended to")
}

func TestFormat2FromTheStart(t *testing.T) {
	t.Parallel()
	d := frozenFormat2(t)
	restored := d.on(d.path("restored.db"))
	restored.must("restore", d.path("new.jsonl"))

	assert.Contains(t, restored.must("verify"), "The ledger verifies")
	assert.Equal(t, d.read(d.path("new.jsonl")), restored.must("export"))
	const question = "series SHARES --to 2024-06-05 --as-published first"
	d.compare(question, format1Figures[question], restored.must(strings.Fields(question+" --format csv")...))
}
