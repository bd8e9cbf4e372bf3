package cli_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

// The figures are worked out in testdata/edition1/README.md.
func TestUpgradeOfALedgerThatPublishedAWrongCoupon(t *testing.T) {
	t.Parallel()
	const wrong, right = "1091.00", "1061.00"
	d := newDesk(t)
	require.NoError(t, os.CopyFS(d.dir, os.DirFS(testenv.Root("testdata", "edition1"))))
	d = d.on(d.path("ledger.sqlite"))
	monday := func(d desk, flags ...string) string {
		_, days := d.records(d.must(append(strings.Fields("series BONDS --from 2024-03-18 --to 2024-03-18 --format csv"), flags...)...))
		return days[0]["total_return"]
	}
	verifies := func() {
		t.Helper()
		assert.Contains(t, d.must("verify", "--checkpoint", d.path("ledger.checkpoint"), "--key", d.path("exchange.pub")), "Proved:")
		assert.Contains(t, d.must("verify", d.path("bonds.pack"), "--key", d.path("exchange.pub")), "verifies, and is complete")
	}
	before := d.tip()

	verifies()
	assert.Equal(t, wrong, monday(d))
	assert.Contains(t, d.must("status", "--format", "json"), `"edition": 1`)
	assert.Regexp(t, `BONDS,edition,.*2 days, from 2024-03-18 on`, d.must("alerts", "--format", "csv"))
	assert.NotContains(t, d.must("alerts", "SHARES", "--format", "csv"), "edition")
	assert.Contains(t, d.fails("import", d.write("actions.csv", "date,symbol,type,ratio\n2024-03-20,ALFA,bonus,1:4\n")), "actions.csv row 2, type: this needs edition 2")

	assert.Regexp(t, `BONDS +2024-03-18 +-30.00 `, d.must("upgrade", "--dry-run"))
	assert.Equal(t, before, d.tip())
	d.must("upgrade", "--reason", "Adopts edition 2")

	verifies()
	assert.Equal(t, right, monday(d))
	assert.Contains(t, d.must("status", "--format", "json"), `"edition": 2`)
	assert.NotContains(t, d.must("alerts", "--format", "csv"), ",edition,")
	assert.Regexp(t, `BONDS +2024-03-18 +total_return +1091.00 +1061.00 .* upgrade to edition 2 \(Adopts edition 2\) +due`, d.must("restatements", "--open"))

	d.must("publish", "--reason", "A coupon was overstated")
	assert.Contains(t, d.must("restatements", "--open"), "There are none")
	verifies()

	d.must("keygen", d.path("new"))
	d.must("pack", "BONDS", "--date", "2024-03-19", "--key", d.path("new.key"), "-o", d.path("new.pack"))
	assert.Contains(t, d.must("verify", d.path("new.pack"), "--key", d.path("new.pub")), "verifies, and is complete")
	for _, from := range []desk{d, d.on(d.path("new.pack"))} {
		assert.Equal(t, wrong, monday(from, "--known-at", strconv.FormatInt(before.Position, 10)))
		assert.Equal(t, wrong, monday(from, "--as-published", "first"))
		assert.Equal(t, right, monday(from, "--as-published", "latest"))
	}
	d.must("import", d.path("actions.csv"))
	assert.Contains(t, d.must("import", d.path("input")), "Nothing new to record")
}
