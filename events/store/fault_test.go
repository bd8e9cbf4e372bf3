//go:build linux

package store

import (
	"bufio"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A fault that takes a whole process is tested in a child, which runs the same test with this flag.
var childLedger = flag.String("child-ledger", "", "the ledger of a test's child process")

func child(t *testing.T, path string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), must(os.Executable()), "-test.run=^"+t.Name()+"$", "-child-ledger="+path)
}

func runChild(t *testing.T, path string) {
	t.Helper()
	out, err := child(t, path).CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func TestAFullDisk(t *testing.T) {
	if path := *childLedger; path != "" {
		l := open(t, path, ReadWrite)
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 300 << 10, Max: 300 << 10}))
		for _, size := range []int{200 << 10, 1500 << 10} { // fails at the commit, and before it
			_, err := appendDraft(t, l, stamp, draftOf(t, noise(1, size), noise(2, size)))
			require.Error(t, err)
		}
		require.ErrorContains(t, draftOf(t).Add(0, noise(3, 5<<20)), "TMPDIR")
		write(t, l, trades(monday, "z"))
		return
	}
	path := inFile(t)
	l := filled(t, path)
	before := verified(t, l)
	runChild(t, path)
	assert.EqualValues(t, 9, verified(t, l).Position)
	assert.NoError(t, l.Extends(t.Context(), before))
}

func TestAReadOnlyCopy(t *testing.T) {
	if path := *childLedger; path != "" {
		if os.Geteuid() == 0 { // who may write anywhere
			require.NoError(t, syscall.Setuid(65534))
		}
		assert.EqualValues(t, 8, verified(t, open(t, path, ReadOnly)).Position)
		_, err := Open(t.Context(), path, ReadWrite)
		require.ErrorContains(t, err, "permission")
		return
	}
	for _, modes := range [][2]os.FileMode{{0o555, 0o444}, {0o555, 0o666}, {0o777, 0o444}} {
		path := inFile(t)
		dir := filepath.Dir(path)
		require.NoError(t, filled(t, path).Close())
		require.NoError(t, os.Chmod(filepath.Dir(dir), 0o755))
		require.NoError(t, os.Chmod(path, modes[1]))
		require.NoError(t, os.Chmod(dir, modes[0]))
		runChild(t, path)
		assert.Equal(t, []string{"ledger.db"}, listing(t, dir))
		require.NoError(t, os.Chmod(dir, 0o755))
	}
}

func TestAKillLosesNothingAcknowledged(t *testing.T) {
	if path := *childLedger; path != "" {
		d := draftOf(t, noise(1, 50<<10), trades(monday, "a", "b"))
		fmt.Println(0)
		l := open(t, path, Create)
		for {
			fmt.Println(must(appendDraft(t, l, stamp, d))[1].Last())
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 25 {
		path := inFile(t)
		cmd := child(t, path)
		lines := bufio.NewScanner(must(cmd.StdoutPipe()))
		require.NoError(t, cmd.Start())
		require.True(t, lines.Scan())
		time.Sleep(time.Duration(random.IntN(20_000)) * time.Microsecond)
		require.NoError(t, cmd.Process.Kill())
		var acknowledged int64
		for lines.Scan() {
			acknowledged = must(strconv.ParseInt(strings.TrimSpace(lines.Text()), 10, 64))
		}
		require.ErrorContains(t, cmd.Wait(), "killed")
		assert.Contains(t, []int64{acknowledged, acknowledged + 3}, verified(t, open(t, path, Create)).Position)
	}
}

// If the second Open dropped this process's locks, the child would take itself for the last user, and
// remove the write-ahead log from under the parent.
func TestOpeningTwiceKeepsTheLocks(t *testing.T) {
	if path := *childLedger; path != "" {
		verified(t, open(t, path, ReadOnly))
		return
	}
	path := inFile(t)
	filled(t, path)
	require.NoError(t, open(t, path, ReadOnly).Close())
	runChild(t, path)
	assert.FileExists(t, path+"-wal")
}
