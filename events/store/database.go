package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
	"time"
)

// A dialect is all that differs between SQLite and PostgreSQL once a ledger is open.
type dialect interface {
	// lock begins a transaction that will commit durably, and that keeps out other writers.
	lock(ctx context.Context, conn *sql.Conn, l limits) error
	// beginCache begins a transaction that changes only caches. It waits for a moment at most, and need
	// not be durable.
	beginCache(ctx context.Context, conn *sql.Conn, l limits) error
	// accessQuery asks, of the table named $1, for the fields of an access.
	accessQuery() string
	// schema fills in the types {integer} and {bytes}.
	schema(statement string) string
	// remote reports whether the database is another process, which can fall silent or outlive this one.
	remote() bool
}

// Limits are the deadlines of a database. No wait is without one.
type limits struct {
	lock      time.Duration // for another writer
	cacheLock time.Duration // the same, to store a cache
	statement time.Duration // for a server's answer
	idle      time.Duration // of a server, for a writer that holds the lock and shows no sign of life
}

var defaultLimits = limits{lock: time.Minute, cacheLock: time.Second, statement: 30 * time.Second, idle: 20 * time.Second}

// A database is the storage of a ledger.
type database struct {
	dialect
	limits   limits
	pool     atomic.Pointer[sql.DB]
	readOnly bool
	follow   func(context.Context) error // optional; called before batches are looked for, and may replace the pool
	closed   func()                      // optional
	flush    func()                      // optional; has the disk start on what a transaction has written so far

	writesFail      atomic.Bool // see Log.Check
	bodies, digests readAhead
}

const (
	bodiesQuery  = `SELECT first_position, NULL, CASE WHEN length(body) <= $1 THEN body END FROM batches WHERE first_position BETWEEN $2 AND $3`
	digestsQuery = `SELECT first_position, body_hash, CASE WHEN length(digest) <= $1 THEN digest END FROM digests WHERE first_position BETWEEN $2 AND $3`
)

func newDatabase(d dialect, pool *sql.DB, mode Mode) *database {
	// A reader for each core, the writer, the writer's own reading, and a cache. No query waits on another.
	size := min(runtime.GOMAXPROCS(0), 13) + 3
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	db := &database{
		dialect: d, limits: defaultLimits, readOnly: mode == ReadOnly,
		bodies: readAhead{query: bodiesQuery}, digests: readAhead{query: digestsQuery},
	}
	db.pool.Store(pool)
	return db
}

func (db *database) close() error {
	err := db.pool.Load().Close()
	if db.closed != nil {
		db.closed()
	}
	return err
}

// probe checks that the table of batches is there, with its columns.
func (db *database) probe(ctx context.Context) error {
	return db.query(ctx, nil, `SELECT first_position, last_position, type, market_date, header, root, body FROM batches LIMIT 0`)
}

// explain tells damage, which calls for a backup, from faults that pass, such as a lost connection.
func explain(err error) error {
	switch {
	case sqliteDamage(err) || postgresDamage(err):
		return fmt.Errorf("the ledger is damaged; restore it from a copy or an export: %w", err)
	case isUnwritable(err):
		return fmt.Errorf("the ledger needs to keep files beside it; check the folder's permissions and free space: %w", err)
	}
	return err
}

var errSilent = errors.New("the database did not answer in time")

// within gives a call to a server a deadline. SQLite has its own, on the only thing that it waits for.
func (db *database) within(ctx context.Context, limit time.Duration, call func(context.Context) error) error {
	if !db.remote() {
		return call(ctx)
	}
	bounded, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := call(bounded)
	if err != nil && bounded.Err() != nil && ctx.Err() == nil {
		return fmt.Errorf("%w (%s)", errSilent, limit)
	}
	return err
}

// query calls each for every row of a result, which must be of bounded size.
func (db *database) query(ctx context.Context, each func(*sql.Rows) error, query string, args ...any) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if !db.remote() {
		ctx = context.WithoutCancel(ctx) // the result is short, and watching for the end costs a goroutine and two calls a row
	}
	return db.within(ctx, db.limits.statement, func(ctx context.Context) error {
		pool := db.pool.Load()
		rows, err := pool.QueryContext(ctx, query, args...)
		for err != nil && pool != db.pool.Load() { // it was replaced, and closed, just now
			pool = db.pool.Load()
			rows, err = pool.QueryContext(ctx, query, args...)
		}
		if err != nil {
			return explain(err)
		}
		defer rows.Close()
		for rows.Next() {
			if err := each(rows); err != nil {
				return err
			}
		}
		return explain(rows.Err())
	})
}

// queryRow scans a result of at most one row, and reports whether there was one.
func (db *database) queryRow(ctx context.Context, into []any, query string, args ...any) (found bool, err error) {
	err = db.query(ctx, func(rows *sql.Rows) error {
		found = true
		return rows.Scan(into...)
	}, query, args...)
	return found && err == nil, err
}

func (db *database) rows(ctx context.Context, from int64, limit int, withBodies bool) ([]row, error) {
	if db.follow != nil {
		if err := db.follow(ctx); err != nil {
			return nil, err
		}
	}
	var r row
	columns, into := "", []any{&r.first, &r.last, &r.kind, &r.date, &r.header, &r.root}
	if withBodies {
		columns, into = fmt.Sprintf(", CASE WHEN length(body) <= %d THEN body END", smallBytes), append(into, &r.body)
	}
	var all []row
	err := db.query(ctx, func(rows *sql.Rows) error {
		if err := rows.Scan(into...); err != nil {
			return fmt.Errorf("the batch filed at position %d: %w", r.first, err)
		}
		if len(all) == 1 { // more than a poll
			all = append(make([]row, 0, limit), all...)
		}
		all = append(all, r)
		return nil
	}, `SELECT first_position, last_position, type, market_date, header, root`+columns+` FROM batches
		WHERE first_position >= $1 ORDER BY first_position LIMIT $2`, from, limit)
	return all, err
}

func (db *database) body(ctx context.Context, h Header) (body []byte, err error) {
	if row, known := db.bodies.row(ctx, db, h); known {
		return unpackBody(row.stored)
	}
	err = db.query(ctx, func(rows *sql.Rows) error {
		var stored sql.RawBytes
		err := rows.Scan(&stored)
		if err == nil {
			body, err = unpackBody(stored)
		}
		return err
	}, `SELECT body FROM batches WHERE first_position = $1 AND length(body) <= $2`, h.First, maxStoredBytes)
	if err == nil && body == nil {
		err = errNoBody
	}
	return body, err
}

var errNoBody = errors.New("its body is missing, or larger than a body can be")

func unpackBody(stored []byte) ([]byte, error) {
	body, err := decompress(stored)
	switch {
	case err != nil:
		return nil, fmt.Errorf("its body %w", err)
	case len(body) == 0:
		return nil, errNoBody
	}
	return body, nil
}

func (db *database) digest(ctx context.Context, h Header) ([]byte, error) {
	row, known := db.digests.row(ctx, db, h)
	if !known {
		rows, err := db.digestsIn(ctx, h.First, h.First)
		if err != nil {
			return nil, err
		}
		row = rows[h.First]
	}
	if row.bodyHash == nil {
		return nil, nil
	}
	return row.digestOf(h)
}

func (db *database) digestsIn(ctx context.Context, from, to int64) (map[int64]storedRow, error) {
	rows := map[int64]storedRow{}
	return rows, unlessAbsent(db.readRows(ctx, rows, digestsQuery, from, to, maxStoredBytes))
}

func (r storedRow) digestOf(h Header) ([]byte, error) {
	if !bytes.Equal(r.bodyHash, h.BodyHash[:]) {
		return nil, errors.New("its digest was made from another body")
	}
	digest, err := decompress(r.stored)
	if err != nil || len(digest) == 0 {
		return nil, errors.New("its digest cannot be decompressed")
	}
	return digest, nil
}

func (db *database) edgeBefore(ctx context.Context, t target) (e edge, found bool) {
	// Without an edge the caller reads the batches, and meets there any fault that matters.
	found, _ = db.queryRow(ctx, []any{&e.first, &e.size, &e.hashes}, `SELECT first_position, batches_before, hashes FROM cached_edges
		WHERE first_position <= $1 AND batches_before < $2 ORDER BY first_position DESC LIMIT 1`, t.position, t.batch)
	return e, found
}

func (db *database) edgesAfter(ctx context.Context, position int64) (map[int64]edge, error) {
	edges := map[int64]edge{}
	err := db.query(ctx, func(rows *sql.Rows) error {
		var e edge
		if rows.Scan(&e.first, &e.size, &e.hashes) != nil {
			e.hashes = nil // so that it is named as altered
		}
		edges[e.first] = e
		return nil
	}, `SELECT first_position, batches_before, hashes FROM cached_edges WHERE first_position > $1`, position)
	return edges, unlessAbsent(err)
}

func (db *database) forget() {
	db.bodies.forget()
	db.digests.forget()
}

func (db *database) audit(ctx context.Context, after int64) error {
	var position int64
	found, err := db.queryRow(ctx, []any{&position}, `SELECT first_position FROM digests d WHERE (first_position > $1 OR first_position < 1)
		AND NOT EXISTS (SELECT 1 FROM batches b WHERE b.first_position = d.first_position) ORDER BY first_position LIMIT 1`, after)
	if found {
		return fmt.Errorf("there is a digest for position %d, where no batch starts, so a batch was dropped or the digest inserted", position)
	}
	if err := unlessAbsent(err); err != nil {
		return err
	}
	return db.auditCache(ctx, after)
}
