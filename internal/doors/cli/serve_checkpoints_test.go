//go:build unix

package cli_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func TestAServerHasEachPublicationWitnessed(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	w, latest := testenv.Witness(t, d.path("exchange.pub")), d.path("kept/latest.checkpoint")
	flags := []string{"--key", d.path("exchange.key"), "--checkpoints", d.path("kept"), "--witness", w.URL, "--witness-key", w.Key}
	witnessed := func() bool {
		signed, _ := os.ReadFile(latest)
		return strings.Contains(string(signed), d.tip().Root)
	}
	s := startServer(t, d, flags...)
	require.Eventually(t, witnessed, time.Minute, 50*time.Millisecond, "what was published before it started")
	d.addClose("06", "105")
	d.must("publish")
	require.Eventually(t, witnessed, time.Minute, 50*time.Millisecond, "another process's publication")
	s.stop()
	assert.Contains(t, d.must("verify", "--key", d.path("exchange.pub"), "--checkpoint", latest, "--witness-key", w.Key), "Witnessed:")
	kept, err := filepath.Glob(d.path("kept/2*.checkpoint"))
	require.NoError(t, err)
	assert.Len(t, kept, 2)

	// A witness that is down stops nothing, is not hidden, and leaves the last whole checkpoint as the latest.
	down := httptest.NewServer(http.NotFoundHandler())
	defer down.Close()
	before := d.read(latest)
	s = startServer(t, d, append(flags, "--witness", down.URL, "--witness-key", d.path("exchange.pub"))...)
	require.Eventually(t, func() bool {
		_, metrics := s.call(http.MethodGet, "/metrics", "", "")
		return strings.Contains(metrics, "\nindexledger_checkpoint_failing 1")
	}, time.Minute, 50*time.Millisecond)
	assert.Contains(t, s.stop(), "did not cosign")
	assert.Equal(t, before, d.read(latest))
}

func TestALedgerThatLostEventsDoesNotReplaceItsLatestCheckpoint(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	backup, latest := d.copyAs("backup.db"), d.path("kept/latest.checkpoint")
	flags := []string{"--key", d.path("exchange.key"), "--checkpoints", d.path("kept")}
	d.addClose("06", "105")
	s := startServer(t, d, flags...)
	require.Eventually(t, func() bool { _, err := os.Stat(latest); return err == nil }, time.Minute, 50*time.Millisecond)
	s.stop()
	before := d.read(latest)

	s = startServer(t, backup, flags...)
	require.Eventually(t, func() bool {
		_, metrics := s.call(http.MethodGet, "/metrics", "", "")
		return strings.Contains(metrics, "\nindexledger_checkpoint_failing 1")
	}, time.Minute, 50*time.Millisecond)
	assert.Contains(t, s.stop(), "was truncated, or is older than the checkpoint")
	assert.Equal(t, before, d.read(latest))
}
