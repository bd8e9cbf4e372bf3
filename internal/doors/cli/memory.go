package cli

import (
	"context"
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

func collectorIsOurs() bool { return os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" }

// TuneCollector lets a small heap grow freely and holds a large one in. A replay keeps little and
// throws much away, so by default the collector would run hundreds of times for nothing. GOGC and
// GOMEMLIMIT have the last word.
func TuneCollector(ctx context.Context) {
	if collectorIsOurs() {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(200 << 20)
		go relieveCollector(ctx)
	}
}

// relieveCollector raises the limit whenever the runtime finds that collecting takes half of its time.
// Work that truly needs more memory would otherwise crawl.
func relieveCollector(ctx context.Context) {
	strained := []metrics.Sample{{Name: "/gc/limiter/last-enabled:gc-cycle"}}
	for seen, tick := uint64(0), time.Tick(100*time.Millisecond); ctx.Err() == nil; <-tick {
		metrics.Read(strained)
		if cycle, limit := strained[0].Value.Uint64(), debug.SetMemoryLimit(-1); cycle > seen && limit < math.MaxInt64/2 {
			seen = cycle
			debug.SetMemoryLimit(2 * limit)
		}
	}
}

// untuneCollector is for a server, whose heap grows with its ledger and its clients.
func untuneCollector() {
	if collectorIsOurs() {
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(math.MaxInt64)
	}
}
