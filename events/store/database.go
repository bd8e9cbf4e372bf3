package store

import (
	"bytes"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"runtime"

	"golang.org/x/mod/sumdb/tlog"
)

// A dialect is all that differs between SQLite and PostgreSQL once a ledger is open.
type dialect interface {
	// lock begins a transaction that will commit durably, and that keeps out other writers.
	lock(ctx context.Context, conn *sql.Conn) error
	// hasDigests is a query for whether the table of digests exists, and createDigests makes it.
	hasDigests() string
	createDigests() string
}

// A database is the storage of a ledger.
type database struct {
	dialect
	pool     *sql.DB
	readOnly bool
	closed   func() // optional

	bodies, digests readAhead
}

func newDatabase(d dialect, pool *sql.DB, mode Mode) *database {
	// A reader for each core, the writer, and the writer's own reading. No query waits on another.
	size := min(runtime.GOMAXPROCS(0), 14) + 2
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	const near = ` WHERE first_position >= $1 AND first_position < $2`
	return &database{
		dialect: d, pool: pool, readOnly: mode == ReadOnly,
		bodies:  readAhead{query: `SELECT first_position, NULL, body FROM batches` + near + ` AND length(body) <= $3`},
		digests: readAhead{query: `SELECT first_position, body_hash, digest FROM digests` + near + ` AND length(digest) <= $3`},
	}
}

func (db *database) close() error {
	err := db.pool.Close()
	if db.closed != nil {
		db.closed()
	}
	return err
}

// probe checks that the table of batches is there, with its columns.
func (db *database) probe(ctx context.Context) error {
	_, err := db.pool.ExecContext(ctx, `SELECT first_position, last_position, type, market_date, header, root, body FROM batches LIMIT 0`)
	return explain(err)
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

// query calls each for every row of a result.
func (db *database) query(ctx context.Context, each func(*sql.Rows) error, query string, args ...any) error {
	rows, err := db.pool.QueryContext(ctx, query, args...)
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
}

func (db *database) scan(ctx context.Context, from int64, each func(row) error) error {
	return db.query(ctx, func(rows *sql.Rows) error {
		var r row
		if err := rows.Scan(&r.first, &r.last, &r.kind, &r.date, &r.header, &r.root); err != nil {
			return fmt.Errorf("the batch filed at position %d: %w", r.first, err)
		}
		return each(r)
	}, `SELECT first_position, last_position, type, market_date, header, root FROM batches
		WHERE first_position >= $1 ORDER BY first_position`, from)
}

func (db *database) body(ctx context.Context, h Header) (body []byte, err error) {
	unpack := func(stored []byte) (err error) {
		if body, err = decompress(stored); err != nil {
			return fmt.Errorf("its body %w", err)
		}
		return nil
	}
	if row, near := db.bodies.row(ctx, db, h); near {
		err = unpack(row.stored)
	} else {
		err = db.query(ctx, func(rows *sql.Rows) error {
			var stored sql.RawBytes
			if err := rows.Scan(&stored); err != nil {
				return err
			}
			return unpack(stored)
		}, `SELECT body FROM batches WHERE first_position = $1 AND length(body) <= $2`, h.First, maxStoredBytes)
	}
	if err == nil && len(body) == 0 {
		err = errors.New("its body is missing, or larger than a body can be")
	}
	return body, err
}

func (db *database) digest(ctx context.Context, h Header) (digest []byte, err error) {
	unpack := func(bodyHash, stored []byte) (err error) {
		if !bytes.Equal(bodyHash, h.BodyHash[:]) {
			return errors.New("its digest was made from another body")
		}
		if digest, err = decompress(stored); err != nil || len(digest) == 0 {
			return errors.New("its digest cannot be decompressed")
		}
		return nil
	}
	if row, near := db.digests.row(ctx, db, h); near {
		err = unpack(row.bodyHash, row.stored)
		return digest, err
	}
	err = db.query(ctx, func(rows *sql.Rows) error {
		var bodyHash, stored sql.RawBytes
		if err := rows.Scan(&bodyHash, &stored); err != nil {
			return err
		}
		return unpack(bodyHash, stored)
	}, `SELECT body_hash, CASE WHEN length(digest) <= $1 THEN digest END FROM digests WHERE first_position = $2`, maxStoredBytes, h.First)
	if err != nil && db.lacksDigests(ctx) {
		return nil, nil
	}
	return digest, err
}

func (db *database) forget() {
	db.bodies.forget()
	db.digests.forget()
}

func (db *database) lacksDigests(ctx context.Context) bool {
	var has bool
	return db.pool.QueryRowContext(ctx, db.hasDigests()).Scan(&has) == nil && !has
}

func (db *database) audit(ctx context.Context) error {
	if db.lacksDigests(ctx) {
		return nil
	}
	return db.query(ctx, func(rows *sql.Rows) error {
		var position int64
		if err := rows.Scan(&position); err != nil {
			return err
		}
		return fmt.Errorf("there is a digest for position %d, where no batch starts, so a batch was dropped or the digest inserted", position)
	}, `SELECT first_position FROM digests d
		WHERE NOT EXISTS (SELECT 1 FROM batches b WHERE b.first_position = d.first_position) ORDER BY first_position LIMIT 1`)
}

// A transaction is a connection that holds the write lock. Unlike a sql.Tx, it outlives the context
// that began it.
type transaction struct {
	dialect
	conn         *sql.Conn
	digestsReady bool
	committed    bool
}

func (db *database) begin(ctx context.Context) (*transaction, error) {
	conn, err := db.pool.Conn(ctx)
	if err != nil {
		return nil, err
	}
	tx := &transaction{dialect: db.dialect, conn: conn}
	if err := db.lock(ctx, conn); err != nil {
		tx.close()
		return nil, err
	}
	return tx, nil
}

// insert takes the body and the digest compressed.
func (tx *transaction) insert(ctx context.Context, h Header, root tlog.Hash, body, digest []byte) error {
	r := rowOf(h, root)
	_, err := tx.conn.ExecContext(ctx, `INSERT INTO batches (first_position, last_position, type, market_date, header, root, body)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`, r.first, r.last, r.kind, r.date, r.header, r.root, body)
	if err != nil || len(digest) == 0 {
		return err
	}
	if err := tx.ensureDigests(ctx); err != nil {
		return err
	}
	_, err = tx.conn.ExecContext(ctx, `INSERT INTO digests (first_position, body_hash, digest) VALUES ($1, $2, $3)
		ON CONFLICT (first_position) DO UPDATE SET body_hash = excluded.body_hash, digest = excluded.digest`, h.First, h.BodyHash[:], digest)
	return err
}

// ensureDigests brings back the table of digests, which anyone may drop.
func (tx *transaction) ensureDigests(ctx context.Context) error {
	if tx.digestsReady {
		return nil
	}
	err := tx.conn.QueryRowContext(ctx, tx.hasDigests()).Scan(&tx.digestsReady)
	if err == nil && !tx.digestsReady {
		_, err = tx.conn.ExecContext(ctx, tx.createDigests())
	}
	return err
}

func (tx *transaction) commit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("nothing was written: %w", err)
	}
	// Interrupting a commit would leave its outcome unknown.
	if _, err := tx.conn.ExecContext(context.WithoutCancel(ctx), "COMMIT"); err != nil {
		return fmt.Errorf("the write was not confirmed, and the log has all of it or none: %w", err)
	}
	tx.committed = true
	return nil
}

// close undoes whatever was not committed.
func (tx *transaction) close() {
	if !tx.committed {
		if _, err := tx.conn.ExecContext(context.Background(), "ROLLBACK"); err != nil {
			// Dropping the connection is sure to end its transaction.
			_ = tx.conn.Raw(func(any) error { return driver.ErrBadConn })
		}
	}
	_ = tx.conn.Close() // fails only if it was dropped
}
