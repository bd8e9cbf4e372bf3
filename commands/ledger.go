package commands

import (
	"context"
	"errors"
	"io/fs"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

// A Ledger is an open log. It is safe for concurrent use, and several processes may have one ledger open.
type Ledger struct {
	location string

	mu      sync.Mutex
	log     *store.Log // nil until the first write, in a ledger that is still to be created
	headers []store.Header
	view    *projections.View

	writing sync.Mutex // writers of one process take turns, rather than race and retry
	today   shelf
}

// Open opens the ledger at a location: a SQLite file, a postgres:// URL or, to read, a pack.
// With [store.Create] a missing ledger is empty, and comes into being with its first write.
func Open(ctx context.Context, location string, mode store.Mode) (*Ledger, error) {
	log, err := store.Open(ctx, location, min(mode, store.ReadWrite))
	switch {
	case mode == store.Create && errors.Is(err, fs.ErrNotExist):
		return &Ledger{location: location, view: projections.Empty(0)}, nil
	case err != nil:
		return nil, err
	}
	return &Ledger{location: location, log: log, view: projections.Empty(log.Horizon())}, nil
}

// Close closes the ledger. Views of it can then no longer answer.
func (l *Ledger) Close() error {
	if log := l.Log(); log != nil {
		return log.Close()
	}
	return nil
}

// Log returns the store, for its roots and exports. It is nil in a ledger that is still to be created.
func (l *Ledger) Log() *store.Log {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.log
}

func (l *Ledger) create(ctx context.Context) (*store.Log, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.log != nil {
		return l.log, nil
	}
	log, err := store.Open(ctx, l.location, store.Create)
	if err == nil {
		l.log = log
	}
	return log, err
}

// View returns the ledger as it is now, with whatever other processes have written. While nothing is
// written it returns the same view, and is cheap to call.
func (l *Ledger) View(ctx context.Context) (*projections.View, error) {
	view, _, err := l.latest(ctx)
	return view, err
}

func (l *Ledger) latest(ctx context.Context) (*projections.View, []store.Header, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.log == nil {
		return l.view, nil, nil
	}
	headers, err := l.log.Headers(ctx)
	if err != nil {
		return nil, nil, err
	}
	if len(headers) > len(l.headers) {
		more := headers[len(l.headers):]
		if len(l.headers) > 0 {
			more = slices.Clone(more) // or the view would keep each outgrown array of the store's alive
		}
		view, err := l.view.Extend(ctx, l.log, more)
		if err != nil {
			return nil, nil, err
		}
		l.view, l.headers = view, headers
	}
	return l.view, l.headers, nil
}

// version is set by the linker in a release.
var version string

// Version names the build. Each publication records it.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	if version == "" {
		return "devel"
	}
	return version
}
