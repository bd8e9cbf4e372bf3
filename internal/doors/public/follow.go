package public

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"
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
	var now state
	view, err := f.source.Ledger.View(ctx)
	if err == nil {
		if now = f.source.stateOf(view); now == f.latest.Load().state {
			return
		}
	}
	if now == f.failed && time.Since(f.failedAt) < retryInterval {
		return
	}
	if err == nil {
		err = f.build(ctx)
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		f.failed, f.failedAt = now, time.Now()
		f.logger.Error("the public site could not be brought up to date", "error", err)
	}
}

// Mirror keeps a folder refreshed until the context ends.
func (f *Follower) Mirror(ctx context.Context, folder string) {
	var saved *Snapshot
	for {
		f.update(ctx)
		wait := pollInterval
		if snapshot := f.latest.Load(); snapshot != saved {
			if err := snapshot.Save(ctx, folder); err == nil {
				saved = snapshot
				f.logger.Info("the site was refreshed", "folder", folder)
			} else if ctx.Err() == nil {
				wait = retryInterval
				f.logger.Error("the site could not be refreshed", "error", err)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}
