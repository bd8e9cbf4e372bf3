package benchmark

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/doors/cli"
	"github.com/indexledger/indexledger/internal/testsupport/ledgertest"
)

func TestMain(m *testing.M) {
	cli.TuneCollector(context.Background())
	m.Run()
}

// A ledger is a file that each command opens afresh, as it does for a user.
type ledger string

func newLedger(b *testing.B, paths ...string) ledger {
	b.Helper()
	l := ledger(filepath.Join(b.TempDir(), "ledger.db"))
	if len(paths) > 0 {
		l.run(b, append([]string{"import"}, paths...)...)
	}
	return l
}

func (l ledger) run(b *testing.B, words ...string) {
	b.Helper()
	var messages strings.Builder
	code := cli.Run(b.Context(), append(words, "--ledger", string(l)), nil, io.Discard, &messages)
	require.Zero(b, code, messages.String())
}

func (l ledger) bench(b *testing.B, name string, words ...string) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			l.run(b, words...)
		}
	})
}

var million = tape{days: 50, perDay: 20_000}

func BenchmarkImport(b *testing.B) {
	for _, shape := range []struct {
		name string
		tape
	}{
		{"in order", million},
		{"random ids", tape{days: 50, perDay: 20_000, randomIDs: true}},
		{"by symbol", tape{days: 50, perDay: 20_000, order: "symbol"}},
		{"newest first", tape{days: 50, perDay: 20_000, order: "newest"}},
		{"one day", tape{days: 1, perDay: 1_000_000}},
	} {
		b.Run(shape.name, func(b *testing.B) {
			dir := shares(b, tapeSymbols, 1)
			shape.write(b, dir)
			var l ledger
			for b.Loop() {
				l = newLedger(b, dir)
			}
			info, err := os.Stat(string(l))
			require.NoError(b, err)
			b.ReportMetric(float64(info.Size())/float64(shape.size()), "bytes/trade")
		})
	}
}

func BenchmarkMillionTrades(b *testing.B) {
	dir := shares(b, tapeSymbols, 1)
	l := newLedger(b, dir, million.write(b, b.TempDir()))
	l.run(b, "publish")
	l.bench(b, "import again", "import", dir, million.write(b, b.TempDir()))
	l.bench(b, "verify", "verify")
	l.bench(b, "series", "series", "I0", "--format", "csv")
	l.bench(b, "exclude", "exclude", "--trade", "39990", "--reason", "Benchmark", "--minutes", "1", "--dry-run")
}

func BenchmarkTicksOfAMillionTrades(b *testing.B) {
	l := newLedger(b, shares(b, tapeSymbols, 1), tape{days: 1, perDay: 1000}.write(b, b.TempDir()))
	l.run(b, "import", tape{firstDay: 1, days: 1, perDay: 1_000_000}.write(b, b.TempDir()))
	for b.Loop() {
		l.run(b, "ticks", "I0", "--format", "csv")
	}
}

const tenYears = 2500

func BenchmarkOneMoreDayOntoTenYears(b *testing.B) {
	l := newLedger(b, shares(b, tapeSymbols, 1), tape{days: tenYears, perDay: 500}.write(b, b.TempDir()))
	for day := tenYears; b.Loop(); day++ {
		b.StopTimer()
		trades := tape{firstDay: day, days: 1, perDay: 20_000}.write(b, b.TempDir())
		b.StartTimer()
		l.run(b, "import", trades)
	}
}

func BenchmarkVerifyAfter2500DailyPublications(b *testing.B) {
	l := newLedger(b, shares(b, tapeSymbols, 1))
	daily := ledgertest.At(b, string(l))
	for day := range tenYears {
		daily.ImportPaths(tape{firstDay: day, days: 1, perDay: 200}.write(b, filepath.Dir(string(l))))
		daily.Must(commands.Publish{Through: events.DateOf(weekday(day))})
	}
	for b.Loop() {
		l.run(b, "verify")
	}
}

func Benchmark500SharesFor20YearsUnder20Indices(b *testing.B) {
	dir := shares(b, 500, 20)
	closes(b, dir, 500, 2*tenYears)
	var l ledger
	b.Run("import", func(b *testing.B) {
		for b.Loop() {
			os.Remove(filepath.Join(dir, "ledger.db"))
			l = ledger(filepath.Join(dir, "ledger.db"))
			l.run(b, "import", dir)
		}
	})
	if l == "" {
		l = newLedger(b, dir)
	}
	l.bench(b, "one series", "series", "I1", "--format", "csv")
	l.bench(b, "status of all", "status")
}

func Benchmark1500BondsFor5Years(b *testing.B) {
	l := newLedger(b, bonds(b, 1500, tenYears/2))
	for b.Loop() {
		l.run(b, "series", "KZGB", "--format", "csv")
	}
}
