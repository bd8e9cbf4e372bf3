package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"time"
)

// applicationID marks a SQLite file as a ledger. It spells IXLG.
const applicationID = 0x49584c47

// The body comes last, so that reading a header never follows a body's overflow pages. The third
// trigger is there because INSERT OR REPLACE fires neither of the others.
const sqliteSchema = `
CREATE TABLE batches (
	first_position INTEGER PRIMARY KEY,
	last_position  INTEGER NOT NULL,
	type           TEXT NOT NULL,
	market_date    TEXT NOT NULL,
	header         TEXT NOT NULL,
	root           BLOB NOT NULL,
	body           BLOB NOT NULL
);
CREATE TRIGGER batches_no_update BEFORE UPDATE ON batches
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
CREATE TRIGGER batches_no_delete BEFORE DELETE ON batches
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
CREATE TRIGGER batches_no_replace BEFORE INSERT ON batches
WHEN EXISTS (SELECT 1 FROM batches WHERE first_position = NEW.first_position)
BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
`

type sqlite struct{}

func (sqlite) remote() bool { return false }

func (sqlite) accessQuery() string {
	return `SELECT count(*) > 0, true, count(*) > 0, count(*) > 0, count(*) > 0 FROM sqlite_master WHERE name = $1`
}

func (sqlite) schema(statement string) string {
	return strings.NewReplacer("{integer}", "INTEGER", "{bytes}", "BLOB").Replace(statement)
}

// Without fullfsync, macOS leaves a commit in the drive's cache. The size limit shrinks the write-ahead
// log again after a large import.
const sqliteBegin = `PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 16777216; BEGIN IMMEDIATE`

func (sqlite) lock(ctx context.Context, conn *sql.Conn, l limits) error {
	return insistFor(ctx, conn, l.lock, `PRAGMA synchronous = FULL; `+sqliteBegin)
}

// In WAL mode, NORMAL can lose the last commits to a power cut, but cannot damage the file. The next
// commit with FULL makes the earlier ones durable too.
func (sqlite) beginCache(ctx context.Context, conn *sql.Conn, l limits) error {
	return insistFor(ctx, conn, l.cacheLock, `PRAGMA synchronous = NORMAL; `+sqliteBegin)
}

// insist runs a statement that needs a lock, until it gets it. SQLite's own wait cannot be interrupted,
// and looks ever less often, so that it would lose every race against a busy feed.
func insist(ctx context.Context, conn *sql.Conn, statement string) error {
	return insistFor(ctx, conn, defaultLimits.lock, statement)
}

func insistFor(ctx context.Context, conn *sql.Conn, wait time.Duration, statement string) error {
	steady := context.WithoutCancel(ctx)
	if _, err := conn.ExecContext(steady, `PRAGMA busy_timeout = 0`); err != nil {
		return err
	}
	try := func() error {
		for deadline := time.Now().Add(wait); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
			if err := ctx.Err(); err != nil {
				return err
			}
			if _, err := conn.ExecContext(steady, statement); !isBusy(err) {
				return err
			}
		}
		return errBusy
	}
	err := try()
	_, restoreErr := conn.ExecContext(steady, fmt.Sprintf(`PRAGMA busy_timeout = %d`, defaultLimits.lock.Milliseconds()))
	return errors.Join(err, restoreErr)
}

func openSQLite(ctx context.Context, path string, mode Mode, writable bool) (*database, error) {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path) // the write-ahead log lies beside the real file
	}
	if err != nil {
		return nil, err
	}
	options := "mode=rw"
	if mode == ReadOnly {
		// Only a connection that could write removes the -wal and -shm files when it is the last to close.
		options += "&_query_only=1"
	}
	if !writable {
		return followSQLite(ctx, path)
	}
	follow, err := stillThere(path)
	if err != nil {
		return nil, err
	}
	db, err := connectSQLite(ctx, path, mode, options)
	switch {
	case err == nil:
		// SQLite holds no lock on its write-ahead log, so opening and closing that drops none.
		db.follow, db.flush = follow, func() { startWriteback(path + "-wal") }
	case mode == ReadOnly && isUnwritable(err):
		return followSQLite(ctx, path)
	case isForbidden(err):
		err = readOnlyError{err}
	}
	return db, err
}

func connectSQLite(ctx context.Context, path string, mode Mode, options string) (*database, error) {
	// Few pages are read twice, so a cache of 256 KiB does; a larger one only costs fresh memory.
	uri := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: fmt.Sprintf("%s&_sync=FULL&_busy_timeout=%d&_stmt_cache_size=16&_cache_size=-256", options, defaultLimits.lock.Milliseconds()),
	}
	pool, err := sqlitePool(ctx, uri.String())
	if err != nil {
		return nil, err
	}
	db := newDatabase(sqlite{}, pool, mode)
	if err := prepareSQLite(ctx, db, mode); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return db, nil
}

func prepareSQLite(ctx context.Context, db *database, mode Mode) error {
	conn, err := db.pool.Load().Conn(ctx)
	if err != nil {
		return explain(err)
	}
	err = identifySQLite(ctx, conn)
	if errors.Is(err, errAbsent) && mode == Create {
		err = createSQLite(ctx, conn)
	}
	if err := errors.Join(err, conn.Close()); err != nil {
		return err
	}
	if err := db.probe(ctx); err != nil || mode == ReadOnly {
		return err
	}
	return makeDurable(ctx, db.pool.Load())
}

func identifySQLite(ctx context.Context, conn *sql.Conn) error {
	var application, version, objects int64
	err := conn.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &objects)
	if err != nil {
		return explain(err)
	}
	if application == 0 && objects == 0 { // new, or its creation was cut short and has been undone
		return errAbsent
	}
	return checkIdentity(application, version)
}

func checkIdentity(application, version int64) error {
	switch {
	case application != applicationID || version < 1:
		return errors.New("this is another program's SQLite database, and not a ledger; it was left as it is")
	case version > Format:
		return newerMark(version)
	}
	return nil
}

// createSQLite makes the ledger in one transaction, unless another creator got there first. That comes
// before the change to WAL, so the file is never seen with pages but without its marks. On failure,
// closing the pool undoes it.
func createSQLite(ctx context.Context, conn *sql.Conn) error {
	if err := insist(ctx, conn, `PRAGMA page_size = 8192; BEGIN IMMEDIATE`); err != nil {
		return err
	}
	err := identifySQLite(ctx, conn)
	if errors.Is(err, errAbsent) {
		marks := fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, Format)
		_, err = conn.ExecContext(ctx, marks+sqliteSchema+createCaches(sqlite{}))
	}
	if err != nil {
		return err
	}
	return insist(ctx, conn, "COMMIT")
}

// makeDurable asserts its settings, because SQLite ignores any that it cannot apply, and the driver's
// default loses commits when the power fails.
func makeDurable(ctx context.Context, pool *sql.DB) error {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := insist(ctx, conn, `PRAGMA journal_mode = WAL`); err != nil {
		return err
	}
	const full = 2
	var journal string
	var synchronous int
	err = conn.QueryRowContext(ctx, `SELECT * FROM pragma_journal_mode, pragma_synchronous`).Scan(&journal, &synchronous)
	if err == nil && (journal != "wal" || synchronous != full) {
		err = fmt.Errorf("SQLite has journal_mode=%s and synchronous=%d where WAL and FULL are needed; keep the ledger on a local disk", journal, synchronous)
	}
	return err
}
