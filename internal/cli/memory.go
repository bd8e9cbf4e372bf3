package cli

import (
	"math"
	"os"
	"runtime/debug"
)

// tuneCollector lets a small heap grow freely and holds a large one in. A replay keeps little and
// throws much away, so by default the collector would run hundreds of times for nothing. The limit is
// soft: work that needs more gets it, more slowly. GOGC and GOMEMLIMIT have the last word.
func tuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(200 << 20)
	}
}

// untuneCollector is for a server, whose heap grows with its ledger and its clients.
func untuneCollector() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(200)
		debug.SetMemoryLimit(math.MaxInt64)
	}
}
