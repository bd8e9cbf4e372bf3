package cli_test

import (
	"bytes"
	"compress/gzip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRestoreGivesTheSameRoot(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	export := d.must("export")
	moveTo := func(to desk, from desk) {
		to.must("restore", d.write("moving.jsonl", from.must("export")))
		assert.Equal(t, d.tip(), to.tip())
		assert.Equal(t, d.must("verify"), to.must("verify"))
		assert.Equal(t, export, to.must("export"))
	}
	moveTo(d.on(d.path("copy.db")), d)

	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(export))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	unpacked := d.on(d.path("unpacked.db"))
	unpacked.must("restore", d.write("export.jsonl.gz", packed.String()))
	assert.Equal(t, d.tip(), unpacked.tip())

	t.Run("through postgres", func(t *testing.T) {
		server := d.on(postgresLedgers(t)())
		server.fails("restore", d.write("half.jsonl", export[:len(export)/2]))
		moveTo(server, d) // so the failure left nothing in its way
		moveTo(d.on(d.path("back.db")), server)
	})
}

func TestFailedRestoreLeavesNothing(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	export, fresh := d.must("export"), d.on(d.path("new.db"))
	lastLine := strings.LastIndexByte(export[:len(export)-1], '\n') + 1
	for name, text := range map[string]string{
		"empty":            "",
		"not an export":    "date,level\n",
		"cut inside a row": export[:len(export)-9],
		"cut after a row":  export[:lastLine],
		"cut at a batch":   export[:strings.LastIndex(export, `{"header"`)],
		"altered":          strings.Replace(export, `ALFA\t1020`, `ALFA\t102`, 1),
	} {
		assert.Contains(t, fresh.fails("restore", d.write("bad.jsonl", text)), "nothing was restored", name)
		left, err := filepath.Glob(fresh.ledger + "*")
		require.NoError(t, err)
		assert.Empty(t, left, name)
	}

	good, before := d.write("good.jsonl", export), d.tip()
	assert.Contains(t, fresh.must("restore", good, "--dry-run"), before.Root)
	assert.NoFileExists(t, fresh.ledger)
	d.fails("restore", good)
	assert.Equal(t, before, d.tip(), "a ledger with events is never restored over")
}
