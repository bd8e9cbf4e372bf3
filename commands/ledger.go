package commands

import (
	"context"
	"errors"
	"io/fs"
	"runtime/debug"
	"sync/atomic"

	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Ledger is an open log. It is safe for concurrent use, and several processes may have one ledger open.
type Ledger struct {
	location string
	opened   atomic.Pointer[openLog] // nil until the first write, in a ledger that is still to be created
	empty    *projections.View       // the view until then

	turn  chan struct{} // holds a token while a write of this process is prepared; see [Ledger.takeTurn]
	today daily.Cache
	saver saver
}

type openLog struct {
	log       *store.Log
	projector projector
}

// A projector keeps the views of a log up with it, and stores their state beside it.
type projector interface {
	Latest(ctx context.Context) (*projections.View, error)
	Adopt(ctx context.Context, draft *projections.View) error
	Save(ctx context.Context) error
	Verify(ctx context.Context, since store.Checkpoint, progress func(events int64)) (*projections.View, store.Checkpoint, projections.Audit, error)
}

func (l *Ledger) newOpenLog(log *store.Log) *openLog {
	return &openLog{log, private.Of(l.empty).NewProjector(log, Version())}
}

// Open opens the ledger at a location: a SQLite file, a postgres:// URL or, to read, a pack.
// With [store.Create] a missing ledger is empty, and comes into being with its first write.
func Open(ctx context.Context, location string, mode store.Mode) (*Ledger, error) {
	log, err := store.Open(ctx, location, min(mode, store.ReadWrite))
	l := &Ledger{location: location, empty: projections.Empty(0), turn: make(chan struct{}, 1)}
	switch {
	case err == nil:
		l.opened.Store(l.newOpenLog(log))
	case mode != store.Create || !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	return l, nil
}

// Close closes the ledger. Views of it can then no longer answer. After a write it first brings the stored
// state up to date, which takes a replay of the whole log if there was none.
func (l *Ledger) Close() error {
	opened := l.opened.Load()
	if opened == nil {
		return nil
	}
	l.saver.close(opened.projector)
	return opened.log.Close()
}

// Log returns the store, for its roots and exports. It is nil in a ledger that is still to be created.
func (l *Ledger) Log() *store.Log {
	if opened := l.opened.Load(); opened != nil {
		return opened.log
	}
	return nil
}

func (l *Ledger) create(ctx context.Context) (*openLog, error) {
	if opened := l.opened.Load(); opened != nil {
		return opened, nil
	}
	log, err := store.Open(ctx, l.location, store.Create)
	if err != nil {
		return nil, err
	}
	if !l.opened.CompareAndSwap(nil, l.newOpenLog(log)) {
		log.Close() // another write was first
	}
	return l.opened.Load(), nil
}

// View returns the ledger as it is now, with whatever other processes have written. While nothing is
// written it returns the same view, and is cheap to call.
func (l *Ledger) View(ctx context.Context) (*projections.View, error) {
	if opened := l.opened.Load(); opened != nil {
		return opened.projector.Latest(ctx)
	}
	return l.empty, nil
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
