//go:build unix

package cli_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events/store"
)

// A child is indexledger in a process of its own.
type child struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func (d desk) child(program string, words ...string) *child {
	d.t.Helper()
	c := &child{Cmd: exec.CommandContext(d.t.Context(), program, words...)}
	require.NoError(d.t, os.MkdirAll(d.path("tmp"), 0o700))
	c.Env = append(os.Environ(), "INDEXLEDGER="+d.ledger, "TMPDIR="+d.path("tmp"), "GORACE=atexit_sleep_ms=0")
	c.Stdout, c.Stderr = &c.stdout, &c.stderr
	return c
}

// wait returns the exit code, or -1 if a signal ended the process.
func (c *child) wait() int {
	_ = c.Wait() // the code says the same
	return c.ProcessState.ExitCode()
}

// manyTrades returns trades with ids of their own, spread over three days and so over three batches.
func manyTrades(set, n int) string {
	random := rand.New(rand.NewPCG(uint64(set), 1))
	var text strings.Builder
	text.WriteString("trade_id,time,symbol,price,quantity\n")
	for i := range n {
		fmt.Fprintf(&text, "S%d-%d,2024-06-%d 12:%02d:%02d,ALFA,104.%02d,%d\n", set, i, 10+i%3, random.IntN(60), 1+random.IntN(59), random.IntN(100), 1+random.IntN(999))
	}
	return text.String()
}

// verifiedPosition is zero for a ledger that has not come into being.
func (d desk) verifiedPosition() int64 {
	d.t.Helper()
	code, _, message := d.run("verify")
	if strings.Contains(message, "there is no ledger here") {
		return 0
	}
	require.Zero(d.t, code, message)
	return d.tip().Position
}

func TestKillsLoseNothing(t *testing.T) {
	const marketEvents, tradesEach = 29, 300
	random := rand.New(rand.NewPCG(2024, 6))
	d := newDesk(t)
	var position int64
	var kills, tooLate, finished int
	// A write comes at the end of a process's life. The aim follows that end, however busy the machine is.
	aim := 50 * time.Millisecond
	for round := 0; kills < 200; round++ {
		require.Less(t, round, 2000, "the kills keep missing")
		if round%10 == 0 { // so that creation is killed too
			d, position = d.on(d.path(fmt.Sprintf("ledger%d.db", round))), 0
		}
		c := d.child("indexledger", "import", smallMarket, d.write("trades.csv", manyTrades(round, tradesEach)))
		require.NoError(t, c.Start())
		timer := time.AfterFunc(time.Duration(float64(aim)*(0.6+0.6*random.Float64())), func() { _ = c.Process.Kill() })
		code := c.wait()
		timer.Stop()
		require.Contains(t, []int{0, -1}, code, c.stderr.String())

		before, all := position, max(position, marketEvents)+tradesEach
		position = d.verifiedPosition()
		require.Contains(t, []int64{before, all}, position, "round %d left part of a write", round)
		if code == 0 || strings.Contains(c.stdout.String(), "Recorded") {
			require.Equal(t, all, position, "round %d lost what it had acknowledged", round)
		}
		switch {
		case code == 0:
			finished, aim = finished+1, aim*85/100
		case position == all:
			kills, tooLate = kills+1, tooLate+1
		default:
			kills, aim = kills+1, aim*107/100
		}
	}
	t.Logf("%d kills, %d of them after the commit; %d writes finished", kills, tooLate, finished)
	assert.Positive(t, tooLate+finished, "no kill came near a write")
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	const trades = 20_000
	d := restatedDesk(t)
	before, file := d.tip(), d.write("trades.csv", manyTrades(0, trades))
	limited := func(blocks int, words ...string) *child { // the limit is RLIMIT_FSIZE, in blocks of 512 bytes
		c := d.child("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec indexledger "$@"`, blocks), "sh"}, words...)...)
		require.NoError(t, c.Start())
		return c
	}
	refusals := 0
	for blocks := 0; ; blocks += 48 {
		require.Less(t, blocks, 4096, "the import never fitted")
		c := limited(blocks, "import", file)
		code := c.wait()
		if strings.Contains(c.stdout.String(), "Recorded") {
			assert.Zero(t, code, c.stderr.String())
			break
		}
		require.Equal(t, 1, code, c.stderr.String())
		assert.Regexp(t, "disk|too large", c.stderr.String())
		d.must("verify")
		require.Equal(t, before, d.tip())
		refusals++
	}
	assert.Greater(t, refusals, 2)
	assert.Equal(t, before.Position+trades, d.verifiedPosition())

	backup := d.write("backup.jsonl", "last night's")
	c := limited(1024, "export", "-o", backup)
	assert.Equal(t, 1, c.wait())
	assert.Contains(t, c.stderr.String(), "backup.jsonl cannot be written")
	assert.Equal(t, "last night's", d.read(backup), "a file takes its name only once it is whole")
	drafts, err := filepath.Glob(d.path(".indexledger-*"))
	require.NoError(t, err)
	assert.Empty(t, drafts)
}

// Each writer also offers the same market, to a ledger that does not exist yet. It is recorded once.
func TestWritersAtOnce(t *testing.T) {
	t.Parallel()
	const writers, tradesEach = 4, 500
	race := func(d desk) {
		var children []*child
		for i := range writers {
			children = append(children, d.child("indexledger", "import", smallMarket, d.write(fmt.Sprintf("trades-%d.csv", i), manyTrades(i, tradesEach))))
		}
		for _, c := range children {
			require.NoError(d.t, c.Start())
		}
		for _, c := range children {
			assert.Zero(d.t, c.wait(), c.stderr.String())
		}
		assert.EqualValues(d.t, 29+writers*tradesEach, d.verifiedPosition())
	}
	t.Run("sqlite", func(t *testing.T) {
		for range 5 {
			race(newDesk(t))
		}
	})
	t.Run("postgres", func(t *testing.T) { race(newDesk(t).on(postgresLedgers(t)())) })
}

func TestCtrlC(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	trades := manyTrades(0, 10_000)
	// The input is more than a pipe holds, so once it is written the child is at work, and listens for signals.
	interrupt := func(d desk, input string, ended bool, words ...string) {
		c := d.child("indexledger", words...)
		stdin, err := c.StdinPipe()
		require.NoError(t, err)
		require.NoError(t, c.Start())
		_, err = io.WriteString(stdin, input)
		require.NoError(t, err)
		if ended {
			require.NoError(t, stdin.Close())
			time.Sleep(300 * time.Millisecond) // any moment will do, but this one is likely to find it at the lock
		}
		require.NoError(t, c.Process.Signal(os.Interrupt))
		defer time.AfterFunc(30*time.Second, func() { _ = c.Process.Kill() }).Stop()
		assert.Equal(t, 130, c.wait(), words)
		assert.Contains(t, c.stderr.String(), "interrupted")
		assert.Empty(t, c.stdout.String())
		left, err := os.ReadDir(d.path("tmp"))
		require.NoError(t, err)
		assert.Empty(t, left)
	}
	before := d.tip()
	interrupt(d, trades, false, "import", "-", "--as", "trades")
	d.withLog(store.ReadWrite, func(log *store.Log, _ []store.Header) {
		w, err := log.Lock(t.Context())
		require.NoError(t, err)
		defer w.Close()
		interrupt(d, trades, true, "import", "-", "--as", "trades")
	})
	assert.Equal(t, before, d.tip())

	d.must("import", d.write("trades.csv", trades))
	export, fresh := d.must("export"), d.on(d.path("new.db"))
	interrupt(fresh, export[:len(export)/2], false, "restore", "-")
	assert.NoFileExists(t, fresh.ledger)
}
