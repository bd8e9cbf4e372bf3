package cli

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A progress shows the rate and the time left of long work. It shows nothing for short work, or
// anywhere but on a terminal.
type progress struct {
	out     io.Writer // nil to stay silent
	label   string
	inBytes bool

	mu      sync.Mutex
	started time.Time
	bar     *progressbar.ProgressBar
	done    int64
}

const patience = 400 * time.Millisecond

func (a *app) progress(label string, inBytes bool) *progress {
	p := &progress{label: label, inBytes: inBytes, started: time.Now()}
	if isTerminal(a.stderr) {
		p.out = a.stderr
	}
	return p
}

// set may be called concurrently, and so out of order.
func (p *progress) set(done, total int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	elapsed := time.Since(p.started)
	if p.done = min(max(p.done, done), total); p.out == nil || p.done <= 0 || elapsed < patience {
		return
	}
	if p.bar == nil {
		// The bar's own rate would count from when it appears, and credit that moment with all earlier work.
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetDescription(p.pace(elapsed, total)))
	}
	_ = p.bar.Set64(p.done) // a bar that cannot be drawn is no reason to stop
	p.bar.Describe(p.pace(elapsed, total))
}

func (p *progress) pace(elapsed time.Duration, total int64) string {
	rate, unit := float64(p.done)/elapsed.Seconds(), "million events"
	if p.inBytes {
		unit = "MB"
	}
	left := time.Duration(float64(total-p.done) / rate * float64(time.Second))
	return fmt.Sprintf("%s, %.1f %s a second, %s left", p.label, rate/1e6, unit, left.Round(time.Second))
}

func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.out = nil; p.bar != nil {
		_ = p.bar.Finish()
	}
}
