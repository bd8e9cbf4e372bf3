//go:build cgo

package simulator

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the seed of the first run")
	runs      = flag.Uint64("runs", 60, "how many runs to make, each with the next seed")
)

// A start is a ledger at edition 1, from which runs begin.
type start struct {
	file   []byte
	trades []trade
	end    int64
}

// newStart makes a ledger with a batch for each of some trades.
func newStart(t *testing.T, trades int) (s start) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Date(2024, 12, 1, 0, 0, 0, 0, time.UTC))) // after the market's days, and before any run
		ledger := ledgertest.FirstEdition(t, market)
		for id := 1; id <= trades; id++ {
			one := trade{id: id, price: 95 + id%11, symbol: symbols[id%len(symbols)], day: days[0]}
			one.recorded = ledger.Import(ledgertest.Files{"trades.csv": csvOf([]*trade{&one})}).Last
			s.trades = append(s.trades, one)
		}
		s.end = ledger.Now().Position()
		require.NoError(t, ledger.Close())
		var err error
		s.file, err = os.ReadFile(ledger.Location)
		require.NoError(t, err)
	})
	return s
}

// newStarts returns a short ledger, and one that is about to fill its first page of headers.
func newStarts(t *testing.T) (short, long start) {
	t.Helper()
	// The store's compressors are shared and made at first use, which must not be under a simulated clock.
	warm := ledgertest.New(t, market)
	require.NoError(t, private.Of(warm.Log()).Keep(t.Context(), []cache.Row{{Name: "warm", Data: []byte("up")}}, nil))
	_, err := warm.Verify(t.Context(), commands.Trust{}, nil)
	require.NoError(t, err)
	return newStart(t, 1), newStart(t, 246)
}

// simulate makes one run, and returns its finding, if any.
func simulate(t *testing.T, from start, seed uint64, planted map[string]string) error {
	t.Helper()
	dir, err := os.MkdirTemp("", "indexledger-simulator-") //nolint:usetesting // thousands would be kept until the test's end
	require.NoError(t, err)
	defer os.RemoveAll(dir)
	w := &world{
		model:  model{ends: []int64{from.end}, answers: map[int64]string{}},
		random: rand.New(rand.NewPCG(seed, 0)), path: filepath.Join(dir, "ledger.db"), planted: planted, requests: map[string]*request{},
	}
	for _, one := range from.trades {
		w.trades = append(w.trades, &one)
	}
	require.NoError(t, os.WriteFile(w.path, from.file, 0o644))
	for lives := 2; lives > 0 && !w.failed(); lives-- {
		synctest.Test(t, func(t *testing.T) { w.live(t.Context(), 8, lives == 1) })
	}
	if w.finding == nil {
		return nil
	}
	return fmt.Errorf("seed %d: %w\n\n%s\n\nTo repeat it: make simulate SEED=%[1]d RUNS=1", seed, w.finding, strings.Join(w.steps, "\n"))
}

func TestSimulation(t *testing.T) {
	short, long := newStarts(t)
	findings := 0
	for seed := *firstSeed; seed < *firstSeed+*runs && findings < 3; seed++ {
		from := short
		if seed%8 == 0 {
			from = long
		}
		if err := simulate(t, from, seed, nil); err != nil {
			findings++
			t.Error(err)
		}
	}
}

func TestItCatchesPlantedFaults(t *testing.T) {
	short, _ := newStarts(t)
	for want, planted := range map[string]map[string]string{
		"was acknowledged, and is not in the log": {"COMMIT": "ROLLBACK"},
		"is not whole": {"ROLLBACK": "COMMIT"},
	} {
		var found string
		for seed := uint64(1); seed <= 500 && !strings.Contains(found, want); seed++ {
			found = fmt.Sprint(simulate(t, short, seed, planted))
		}
		assert.Contains(t, found, want)
		assert.Contains(t, found, "make simulate SEED=")
	}
}
