package public

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/indexledger/indexledger/internal/doors/health"
)

const (
	pollInterval  = time.Second
	retryInterval = time.Minute
	buildTimeout  = 30 * time.Minute // it may verify the whole log
)

// A Follower keeps a site as new as its ledger, whichever process writes to that.
type Follower struct {
	source Source
	logger *slog.Logger

	latest   atomic.Pointer[Snapshot]
	building sync.Mutex
	failed   state // for which the last build failed
	failedAt time.Time
	current  health.Condition
}

// Follow returns a follower that has the site as it is now.
func Follow(ctx context.Context, source Source, logger *slog.Logger) (*Follower, error) {
	f := &Follower{source: source, logger: logger}
	return f, f.build(ctx)
}

func (f *Follower) build(ctx context.Context) error {
	snapshot, err := f.source.Snapshot(ctx)
	if err != nil {
		return err
	}
	earlier := f.latest.Swap(snapshot)
	for _, warning := range snapshot.Disclosure.Warnings {
		if earlier == nil || !slices.Contains(earlier.Disclosure.Warnings, warning) {
			f.logger.Warn("the public site lacks something", "detail", warning)
		}
	}
	return nil
}

// update makes a new snapshot if the ledger has moved. After a failure the last good one stands.
func (f *Follower) update(ctx context.Context) {
	f.building.Lock()
	defer f.building.Unlock()
	ctx, cancel := context.WithTimeout(ctx, buildTimeout)
	defer cancel()
	_, now, err := f.source.look(ctx)
	if now != f.latest.Load().state {
		if now == f.failed && time.Since(f.failedAt) < retryInterval {
			return
		}
		if err == nil {
			err = f.build(ctx)
		}
	}
	if err == nil {
		f.current.Pass()
	} else if !errors.Is(err, context.Canceled) {
		f.failed, f.failedAt = now, time.Now()
		f.current.Fail(err)
		f.logger.Error("the public site could not be brought up to date", "error", err)
	}
}

// Healthy returns why the site is behind its ledger, or nil.
func (f *Follower) Healthy() error { return f.current.Err() }

// A Mirror is a folder that follows a ledger.
type Mirror struct {
	follower *Follower
	folder   string
	saved    *Snapshot
	saving   health.Condition
}

// Mirror writes the site into a folder.
func (f *Follower) Mirror(ctx context.Context, folder string) (*Mirror, error) {
	m := &Mirror{follower: f, folder: folder, saved: f.latest.Load()}
	return m, m.saved.Save(ctx, folder)
}

// Healthy returns why the folder could not be refreshed, or nil.
func (m *Mirror) Healthy() error { return m.saving.Err() }

// Run keeps the folder refreshed until the context ends. A failure is logged and tried again, since
// the ledger's server must not stop for its site's sake.
func (m *Mirror) Run(ctx context.Context) error {
	for wait := pollInterval; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(wait):
		}
		m.follower.update(ctx)
		snapshot := m.follower.latest.Load()
		if wait = pollInterval; snapshot == m.saved {
			continue
		}
		if err := snapshot.Save(ctx, m.folder); err == nil {
			m.saved = snapshot
			m.saving.Pass()
			m.follower.logger.Info("the site was refreshed", "folder", m.folder)
		} else if ctx.Err() == nil {
			wait = retryInterval
			m.saving.Fail(err)
			m.follower.logger.Error("the site could not be refreshed", "error", err)
		}
	}
}
