//go:build unix

package cli_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (s *liveServer) await(path, want string) {
	s.t.Helper()
	require.EventuallyWithT(s.t, func(t *assert.CollectT) {
		_, body := s.call(http.MethodGet, path, "", "")
		assert.Contains(t, body, want)
	}, time.Minute, 50*time.Millisecond)
}

func TestAnInboxThatIsGoneIsUnhealthyUntilItReturns(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	s := startServer(t, d, "--inbox", d.path("in"))
	require.NoError(t, os.RemoveAll(d.path("in")))
	s.await("/healthz", "the inbox is not working")

	require.NoError(t, os.Mkdir(d.path("in"), 0o700))
	s.await("/healthz", `"ok"`)
	d.write("in/securities.csv", "symbol\nNEW\n")
	require.Eventually(t, func() bool {
		_, err := os.Stat(d.path("in/imported/securities.csv"))
		return err == nil
	}, time.Minute, 50*time.Millisecond, "its subfolder is made again")
	assert.Equal(t, 1, strings.Count(s.stop(), "the inbox failed"))
}

func TestASiteThatCannotBeRefreshedIsUnhealthy(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	s := startServer(t, d, "--site", d.path("site"))
	s.await("/healthz", `"ok"`)
	d.write("site/minutes.txt", "not the site's, so not to be removed with it")
	d.addClose("06", "105")
	d.must("publish")
	s.await("/healthz", "folder is not working")
	assert.Contains(t, s.stop(), "minutes.txt")
}

func TestAReceiverThatIsDownShowsInTheMetrics(t *testing.T) {
	t.Setenv("INDEXLEDGER_NOTIFY_SECRET", "an invented secret of the test")
	var up atomic.Bool
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !up.Load() {
			w.WriteHeader(http.StatusBadGateway)
		}
	}))
	defer receiver.Close()
	d := restatedDesk(t)
	s := startServer(t, d, "--notify", receiver.URL)
	d.addClose("06", "105")
	d.must("publish")
	s.await("/metrics", "\nindexledger_notification_failing 1")
	s.await("/healthz", `"ok"`)
	up.Store(true)
	s.await("/metrics", "\nindexledger_notification_failing 0")
	s.stop()
}
