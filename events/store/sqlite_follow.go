package store

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"
)

// stillThere guards a ledger that is open with locks. SQLite would go on using a file that was removed
// or replaced, and nobody else would ever see those writes.
func stillThere(path string) (func(context.Context) error, error) {
	opened, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	os.SameFile(opened, opened) // Windows looks up a file's identity at its first comparison
	return func(context.Context) error {
		if now, err := os.Stat(path); os.IsNotExist(err) || err == nil && !os.SameFile(opened, now) {
			return fmt.Errorf("its file, and what was acknowledged in it, is gone: %w", ErrLost)
		}
		return nil
	}, nil
}

// A follower reads a ledger that this user may not write, and connects again whenever its connections
// could no longer see the file as it is.
//
// While a writer has the ledger open, there is a write-ahead log, and SQLite reads that with locks.
// Otherwise the files that locking needs cannot be made, or would be such that the owner could not write
// to them, so the ledger is read as immutable. If a writer comes meanwhile, hashes catch any torn read.
type follower struct {
	path string
	db   *database

	mu   sync.Mutex
	seen fileState
}

type fileState struct {
	info   fs.FileInfo
	logged bool // there is a write-ahead log
	recent bool // a further change might not move the time of modification
}

// coarsestFileTime is how finely any file system in use keeps times.
const coarsestFileTime = 2 * time.Second

func stateOf(path string) (s fileState, err error) {
	_, noLog := os.Stat(path + "-wal")
	if s.info, err = os.Stat(path); err == nil {
		s.logged, s.recent = noLog == nil, time.Since(s.info.ModTime()).Abs() < coarsestFileTime
	}
	return s, err
}

func (s fileState) options() string {
	if s.logged {
		return "mode=ro"
	}
	return "mode=ro&immutable=1"
}

// shows reports whether connections that were made in this state see all of a later one.
func (s fileState) shows(now fileState) bool {
	if !os.SameFile(s.info, now.info) || s.logged != now.logged {
		return false
	}
	return s.logged || !s.recent && s.info.Size() == now.info.Size() && s.info.ModTime().Equal(now.info.ModTime())
}

func followSQLite(ctx context.Context, path string) (*database, error) {
	state, err := stateOf(path)
	if err != nil {
		return nil, err
	}
	db, err := connectSQLite(ctx, path, ReadOnly, state.options())
	if err == nil {
		db.follow = (&follower{path: path, db: db, seen: state}).follow
	}
	return db, err
}

func (f *follower) follow(ctx context.Context) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	now, err := stateOf(f.path)
	if err != nil || f.seen.shows(now) {
		return err
	}
	fresh, err := connectSQLite(ctx, f.path, ReadOnly, now.options())
	if err != nil {
		return err
	}
	f.seen = now
	f.db.forget()
	return f.db.pool.Swap(fresh.pool.Load()).Close()
}
