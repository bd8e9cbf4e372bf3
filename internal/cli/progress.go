package cli

import (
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
	skipped int64 // what was done before the bar appeared, which would inflate its rate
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
	if p.done = max(p.done, done); p.out == nil || total <= 0 || time.Since(p.started) < patience {
		return
	}
	if p.bar == nil {
		options := []progressbar.Option{
			progressbar.OptionSetWriter(p.out), progressbar.OptionSetDescription(p.label), progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100 * time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionShowBytes(p.inBytes),
		}
		if !p.inBytes {
			options = append(options, progressbar.OptionShowIts(), progressbar.OptionSetItsString("events"))
		}
		p.bar, p.skipped = progressbar.NewOptions64(max(1, total-p.done), options...), p.done
	}
	_ = p.bar.Set64(min(p.done, total) - p.skipped) // a bar that cannot be drawn is no reason to stop
}

func (p *progress) stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.out = nil; p.bar != nil {
		_ = p.bar.Finish()
	}
}
