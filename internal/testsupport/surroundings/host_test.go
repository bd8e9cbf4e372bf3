//go:build linux

package surroundings

import (
	"encoding/binary"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/indexledger/indexledger/internal/doors/feed/feedtest"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func tradeOf(id int) feedtest.Trade {
	return feedtest.Trade{ID: id, Symbol: "S5", Price: fmt.Sprint(100 + id)}
}

// olderZones returns a $ZONEINFO in which Almaty is still six hours ahead, as it was until March 2024.
func olderZones(t *testing.T) string {
	t.Helper()
	file := append([]byte("TZif"), make([]byte, 16)...) // RFC 8536: no transitions, one type, four bytes of names
	for _, n := range []uint32{0, 0, 0, 0, 1, 4, 6 * 60 * 60} {
		file = binary.BigEndian.AppendUint32(file, n)
	}
	dir := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(dir, "Asia"), 0o755))
	for _, name := range []string{"Asia/Almaty", "localtime"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), append(file, "\x00\x00+06\x00"...), 0o644))
	}
	return "ZONEINFO=" + dir
}

func TestTheHostsZoneFilesDoNotCount(t *testing.T) {
	t.Parallel()
	location, older := filepath.Join(t.TempDir(), "ledger.db"), olderZones(t)
	create(t, location)
	trades := folderOf(t, ledgertest.Files{"trades.csv": "time,symbol,price,quantity\n2024-03-04 11:30:00,S5,101,10\n"})
	succeed(t, program(t, location, "import", trades))
	again, ticks := program(t, location, "import", trades), program(t, location, "ticks", "SUM", "--format", "csv")
	again.Env, ticks.Env = append(again.Env, older), append(ticks.Env, older)
	succeed(t, again)
	out := succeed(t, ticks)
	assert.Contains(t, out, "11:30:00")
	assert.Equal(t, 1, strings.Count(out, "S5"), out)

	files := feedtest.Market()
	files["market.toml"] = strings.Replace(files["market.toml"], "Asia/Almaty", "localtime", 1)
	local := program(t, location+"2", "import", folderOf(t, files))
	local.Env = append(local.Env, older)
	refusal, err := local.CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(refusal), `"localtime" is not a time zone`)
}

func TestAServerThatMayNotWriteFollowsTheLog(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	location := filepath.Join(dir, "ledger.db")
	token := create(t, location)
	succeed(t, program(t, location, "token", "add", "another", "--role", "reader"))
	require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
	require.NoError(t, os.Chmod(dir, 0o755))
	require.NoError(t, os.Chmod(location, 0o444))
	s := serve(t, location, token, asStranger)
	require.NoError(t, os.Chmod(location, 0o644))
	assert.Equal(t, http.StatusForbidden, s.trade(1))

	level := func() string { _, text := s.call(http.MethodGet, "/api/v1/indices/SUM/series", ""); return text }
	succeed(t, program(t, location, "import", folderOf(t, ledgertest.Files{"trades.csv": feedtest.CSV(tradeOf(1))})))
	assert.Contains(t, level(), "1001.00", "after a writer has come and gone")

	owner := ledgertest.At(t, location)
	for id := 2; id <= 3; id++ {
		owner.Import(ledgertest.Files{"trades.csv": feedtest.CSV(tradeOf(id))})
		assert.Contains(t, level(), fmt.Sprintf("100%d.00", id), "while a writer has the ledger open")
	}
	require.NoError(t, owner.Close())

	succeed(t, program(t, location, "token", "revoke", "desk"))
	assert.Equal(t, http.StatusUnauthorized, s.status("/api/v1/status"))
	assert.Equal(t, http.StatusOK, s.health())
}

func TestAFullDiskIsUnhealthyWhileItLasts(t *testing.T) {
	t.Parallel()
	location := filepath.Join(t.TempDir(), "ledger.db")
	s := serve(t, location, create(t, location))
	require.Equal(t, http.StatusOK, s.trade(1))

	var room unix.Rlimit
	require.NoError(t, unix.Prlimit(s.Process.Pid, unix.RLIMIT_FSIZE, nil, &room))
	require.NoError(t, unix.Prlimit(s.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: room.Max}, nil))
	assert.GreaterOrEqual(t, s.trade(2), http.StatusInternalServerError)
	for range 2 {
		assert.Equal(t, http.StatusServiceUnavailable, s.health())
	}
	assert.Equal(t, http.StatusOK, s.status("/api/v1/indices/SUM/series"))

	require.NoError(t, unix.Prlimit(s.Process.Pid, unix.RLIMIT_FSIZE, &room, nil))
	assert.Equal(t, http.StatusOK, s.health())
	assert.Equal(t, http.StatusOK, s.trade(2))
	succeed(t, program(t, location, "verify"))
}

// By systemd.unit(5), an interval of zero turns off the limit of five starts in ten seconds.
func TestTheUnitKeepsTrying(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(testenv.Root(".ci", "indexledger.service"))
	require.NoError(t, err)
	unit, service, _ := strings.Cut(string(text), "\n[Service]\n")
	assert.Contains(t, unit, "\nStartLimitIntervalSec=0\n")
	assert.Contains(t, service, "\nRestart=on-failure\nRestartSec=5\n")
	assert.Contains(t, service, "\nRestartPreventExitStatus=2\n")

	// A database that is not up must end the server with a status that is restarted.
	network := testenv.NewProxy(t, testenv.Postgres(t))
	network.Refuse()
	cmd := program(t, network.URL, "serve", "--listen", "127.0.0.1:0")
	require.Error(t, cmd.Run())
	assert.Equal(t, 1, cmd.ProcessState.ExitCode())
}
