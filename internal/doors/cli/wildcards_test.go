package cli_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestImportExpandsWildcards(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	require.NoError(t, os.CopyFS(d.path("june [1]"), os.DirFS(smallMarket)))
	require.NoError(t, os.Rename(d.path("june [1]/trades.csv"), d.path("june [1]/TRADES.CSV")))
	d.write("june [1]/~$shares.csv", "a spreadsheet's lock")

	assert.Contains(t, d.fails("import", d.path("june [1]/*.xlsx")), "*.xlsx matches no file")
	d.must("import", d.path("june [1]/*.csv"), d.path("j?ne*/market.toml"))
	assert.Contains(t, d.must("series", "SHARES", "--format", "csv"), "2024-06-04,5610.00,")
}
