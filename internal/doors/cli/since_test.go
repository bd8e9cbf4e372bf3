package cli_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSinceChecksOnlyWhatWasAdded(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	key, public, first, second := d.path("exchange.key"), d.path("exchange.pub"), d.path("first"), d.path("second")
	d.must("checkpoint", "--key", key, "-o", first)
	end := d.tip().Position
	d.must("token", "add", "auditor", "--role", "reader")

	assert.Contains(t, d.must("verify", "--since", first, "--key", public), "Checked only what was added since the signed checkpoint")
	d.must("checkpoint", "--key", key, "--since", first, "-o", second)
	d.must("verify", "--checkpoint", second, "--key", public)

	d.must("keygen", d.path("stranger"))
	assert.Contains(t, d.fails("checkpoint", "--key", d.path("stranger.key"), "--since", first, "-o", d.path("third")), "and not by")
	assert.Contains(t, d.fails("verify", "--since", first, "--key", d.path("stranger.pub")), "and not by")

	d.tamper("UPDATE batches SET body = root WHERE first_position = ?", end+1)
	assert.Contains(t, d.fails("checkpoint", "--key", key, "--since", first, "-o", d.path("third")), "its body cannot be decompressed")
	assert.NoFileExists(t, d.path("third"))

	d.execute("DELETE FROM batches WHERE first_position > ?", end)
	assert.Contains(t, d.fails("verify", "--since", second, "--key", public), "was truncated")
}
