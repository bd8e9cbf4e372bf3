package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"sync"
	"time"

	"golang.org/x/mod/sumdb/tlog"
)

// A transaction is a connection that has begun to write. Unlike a sql.Tx, it outlives the context that
// began it.
type transaction struct {
	db      *database
	tables  map[cacheTable]access
	closing chan struct{}

	unflushed int // bytes of bodies
	flushing  sync.WaitGroup

	mu    sync.Mutex // keeps the heartbeat out of a statement
	conn  *sql.Conn
	ended bool
}

// begin takes the write lock.
func (db *database) begin(ctx context.Context) (*transaction, error) {
	tx, err := db.beginWith(ctx, db.limits.lock, db.lock)
	if err == nil && db.remote() {
		go tx.heartbeat(context.WithoutCancel(ctx), db.limits.idle/4)
	}
	return tx, db.noteWrite(err)
}

func (db *database) beginWith(ctx context.Context, wait time.Duration, begin func(context.Context, *sql.Conn, limits) error) (*transaction, error) {
	tx := &transaction{db: db, tables: map[cacheTable]access{}, closing: make(chan struct{})}
	err := db.within(ctx, db.limits.statement, func(ctx context.Context) (err error) {
		tx.conn, err = db.pool.Load().Conn(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := db.within(ctx, wait+db.limits.statement, func(ctx context.Context) error { return begin(ctx, tx.conn, db.limits) }); err != nil {
		tx.close()
		return nil, err
	}
	return tx, nil
}

// heartbeat shows the server that the lock's holder is alive while it prepares a long write. If the
// process freezes or is cut off, the beats stop, and the server takes the lock back.
func (tx *transaction) heartbeat(ctx context.Context, interval time.Duration) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-tx.closing:
			return
		case <-ticker.C:
			if tx.exec(ctx, "SELECT 1") != nil {
				return // the next statement fails too, and says why
			}
		}
	}
}

func (tx *transaction) use(ctx context.Context, call func(context.Context) error) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	if !tx.db.remote() {
		ctx = context.WithoutCancel(ctx) // see query
	}
	return tx.db.within(ctx, tx.db.limits.statement, call)
}

func (tx *transaction) exec(ctx context.Context, statement string, args ...any) error {
	return tx.use(ctx, func(ctx context.Context) error {
		_, err := tx.conn.ExecContext(ctx, statement, args...)
		return err
	})
}

func (tx *transaction) queryRow(ctx context.Context, into []any, query string, args ...any) error {
	return tx.use(ctx, func(ctx context.Context) error { return tx.conn.QueryRowContext(ctx, query, args...).Scan(into...) })
}

const insertBatch = `INSERT INTO batches (first_position, last_position, type, market_date, header, root, body) VALUES ($1, $2, $3, $4, $5, $6, $7)`

// flushBytes is how much a large write inserts before the disk is set to work on it, so that its commit has little left to wait for.
const flushBytes = 4 << 20

// insert takes the body and the digest compressed.
func (tx *transaction) insert(ctx context.Context, h Header, root tlog.Hash, body, digest []byte) error {
	if tx.unflushed += len(body); tx.unflushed >= flushBytes && tx.db.flush != nil {
		tx.unflushed = 0
		tx.flushing.Go(tx.db.flush)
	}
	l := lookupOf(h)
	if err := tx.exec(ctx, insertBatch, l.first, l.last, l.kind, l.date, h.text(), root[:], body); err != nil || len(digest) == 0 {
		return err
	}
	if a, err := tx.ensure(ctx, digestsTable); err != nil || !a.insert {
		return err
	}
	return tx.exec(ctx, `INSERT INTO digests (first_position, body_hash, digest) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`, h.First, h.BodyHash[:], digest)
}

func (tx *transaction) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	// Interrupting a commit would leave its outcome unknown.
	if err := tx.exec(context.WithoutCancel(ctx), "COMMIT"); err != nil {
		return fmt.Errorf("the write was not confirmed, and the log has all of it or none: %w", err)
	}
	tx.ended = true
	return nil
}

// rollbackLimit is short, because dropping the connection does as well.
const rollbackLimit = 500 * time.Millisecond

// close undoes whatever was not committed.
func (tx *transaction) close() {
	close(tx.closing)
	tx.flushing.Wait()
	if !tx.ended {
		tx.mu.Lock()
		err := tx.db.within(context.Background(), rollbackLimit, func(ctx context.Context) error {
			_, err := tx.conn.ExecContext(ctx, "ROLLBACK")
			return err
		})
		tx.mu.Unlock()
		if err != nil {
			_ = tx.conn.Raw(dropIfInTransaction)
		}
	}
	_ = tx.conn.Close() // fails only if it was dropped
}

// dropIfInTransaction spares a connection whose transaction SQLite has undone by itself, as it does on a
// full disk. There, a new connection might not be able even to read.
func dropIfInTransaction(conn any) error {
	if c, ok := conn.(interface{ AutoCommit() bool }); ok && c.AutoCommit() {
		return nil
	}
	return driver.ErrBadConn
}
