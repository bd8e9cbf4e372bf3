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
var format1Tip = tip{Position: 74, Root: "/l9CK7DD+o/KTbR8tWeKRxbV6RVQ3DMKVh+KoEbZafk="}

// The frozen figures, by hand. BETA's dividend is 2 × 2,000 / 250 = 16 points.
var format1Figures = map[string]string{
	"series SHARES --to 2024-06-05":                      "date,level,total_return,divisor\n2024-06-03,1000.00,1000.00,200\n2024-06-04,1020.00,1020.00,200\n2024-06-05,1040.00,1056.00,250\n",
	"series SHARES --to 2024-06-05 --as-published first": "date,level\n2024-06-03,1000.00\n2024-06-04,5610.00\n2024-06-05,1243.48\n",
	"series BONDS --to 2024-06-05":                       "date,level\n2024-06-03,1000.00\n2024-06-04,990.00\n2024-06-05,995.00\n",
	"series TOTAL --to 2024-06-05":                       "date,level\n2024-06-03,100000.00\n2024-06-04,99000.00\n2024-06-05,99500.00\n",
	"proposals":                                          "proposer,status,by\nchair,approved,deputy\nchair,rejected,deputy\n",
}

func TestFormat1(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	require.NoError(t, os.CopyFS(d.dir, os.DirFS(testenv.Root("testdata", "format1"))))
	ledger, restored, pack := d.on(d.path("ledger.sqlite")), d.on(d.path("restored.db")), d.on(d.path("shares.pack"))
	restored.must("restore", d.path("ledger.jsonl"))

	for _, frozen := range []desk{ledger, restored, pack} {
		assert.Contains(t, frozen.must("verify", "--checkpoint", d.path("ledger.checkpoint"), "--key", d.path("exchange.pub")), "Proved:")
		assert.Equal(t, format1Tip, frozen.tip())
		for question, want := range format1Figures {
			d.compare(question, want, frozen.must(strings.Fields(question+" --format csv")...))
		}
	}
	for _, whole := range []desk{ledger, restored} {
		assert.Equal(t, d.read(d.path("ledger.jsonl")), whole.must("export"))
		assert.Contains(t, whole.must("series", "SHARES", "--format", "csv"), "\n2024-06-06,520.00,")
		assert.Contains(t, whole.must("restatements", "--open"), "There are none")
	}

	// The frozen ledger has every type of its format.
	var types []events.Type
	_, entries := d.records(ledger.must("log", "--format", "csv"))
	for _, e := range entries {
		types = append(types, events.Type(e["type"]))
	}
	slices.Sort(types)
	assert.Equal(t, slices.DeleteFunc(events.Types(), func(t events.Type) bool { return t.Format() > 1 }), slices.Compact(types))

	ledger.must("import", d.write("prices.csv", "date,symbol,close\n2024-06-07,ALFA,105\n"))
	assert.Contains(t, ledger.must("verify", "--checkpoint", d.path("ledger.checkpoint"), "--key", d.path("exchange.pub")), "only appended to")
}
