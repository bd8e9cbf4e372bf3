package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/indexledger/indexledger/internal/base/cache"
)

// A cacheTable is a table outside the tree. Anyone may empty or drop it, and no answer changes.
type cacheTable string

const (
	digestsTable cacheTable = "digests"
	edgesTable   cacheTable = "cached_edges"
	stateTable   cacheTable = "cached_state"
)

// A row of state is replaced by inserting one of a later generation, and dropped by inserting one
// without a checksum, so that a role which may only insert can keep it too.
var cacheColumns = map[cacheTable]string{
	digestsTable: `first_position {integer} PRIMARY KEY, body_hash {bytes} NOT NULL, digest {bytes} NOT NULL`,
	edgesTable:   `first_position {integer} PRIMARY KEY, batches_before {integer} NOT NULL, hashes {bytes} NOT NULL`,
	stateTable: `name TEXT NOT NULL, generation {integer} NOT NULL, position {integer} NOT NULL, version TEXT NOT NULL,
		checksum {bytes}, data {bytes}, PRIMARY KEY (name, generation)`,
}

func (t cacheTable) create(d dialect) string {
	return d.schema(fmt.Sprintf("CREATE TABLE %s (%s);", t, cacheColumns[t]))
}

func createCaches(d dialect) string {
	return digestsTable.create(d) + edgesTable.create(d) + stateTable.create(d)
}

// An access is what this connection may do with a table.
type access struct{ exists, create, read, insert, remove bool }

func (a *access) fields() []any { return []any{&a.exists, &a.create, &a.read, &a.insert, &a.remove} }

// unlessAbsent forgives the error of reading a cache that is not there, or not this role's to read. Only
// the error can say so: by the time of another query, a writer may have made the table again.
func unlessAbsent(err error) error {
	if lacksTable(err) || hasCode(err, noSuchTable, insufficientPrivilege) {
		return nil
	}
	return err
}

// ensure brings back a cache's table, if this role may.
func (tx *transaction) ensure(ctx context.Context, t cacheTable) (access, error) {
	a, known := tx.tables[t]
	if known {
		return a, nil
	}
	err := tx.queryRow(ctx, a.fields(), tx.db.accessQuery(), string(t))
	if err == nil && !a.exists && a.create {
		a, err = access{true, true, true, true, true}, tx.exec(ctx, t.create(tx.db))
	}
	if err == nil {
		tx.tables[t] = a
	}
	return a, err
}

// changeCache runs a transaction on one cache.
func (l *Log) changeCache(ctx context.Context, db *database, t cacheTable, change func(*transaction, access) error) error {
	tx, err := db.beginWith(ctx, db.limits.cacheLock, db.beginCache)
	if err != nil {
		return err
	}
	defer tx.close()
	a, err := tx.ensure(ctx, t)
	switch {
	case err != nil:
		return err
	case !a.read || !a.insert:
		return fmt.Errorf("this role may not keep the cache %s; have the ledger's owner open it once, and grant SELECT and INSERT on that table", t)
	}
	// After a failover, what was worked out from lost batches must not be left for verify to stumble on.
	if _, err := l.pages.latest(ctx); err != nil {
		return err
	}
	if err := change(tx, a); err != nil {
		return err
	}
	return tx.commit(ctx)
}

// gainCaches gives a ledger the caches that it lacks, as one of the first release does. Like all that
// stores a cache, it may fail without harm: whatever is missing is worked out again when it is needed.
func (l *Log) gainCaches(ctx context.Context, db *database) {
	for _, t := range []cacheTable{edgesTable, stateTable} {
		var a access
		if found, _ := db.queryRow(ctx, a.fields(), db.accessQuery(), string(t)); found && !a.exists && a.create {
			_ = l.changeCache(ctx, db, t, func(*transaction, access) error { return nil })
		}
	}
	if _, err := l.pages.latest(ctx); err == nil {
		l.saveEdges(ctx, db)
	}
}

func (l *Log) saveEdges(ctx context.Context, db *database) {
	edges := l.pages.takeUnsaved()
	if len(edges) == 0 {
		return
	}
	_ = l.changeCache(ctx, db, edgesTable, func(tx *transaction, _ access) error { // see gainCaches
		for _, e := range edges {
			err := tx.exec(ctx, `INSERT INTO cached_edges (first_position, batches_before, hashes) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
				e.first, e.size, e.hashes)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

const maxCacheBytes = 256 << 20

// checksumOf binds a row, with its data compressed, to the history that it was made from.
func checksumOf(r cache.Row, root []byte) []byte {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %d %q %x\n", r.Name, r.Position, r.Version, root)
	hash.Write(r.Data)
	return hash.Sum(nil)
}

// rootAt is SQL for the stored root of the batch that holds a position, or NULL.
func rootAt(position string) string {
	return fmt.Sprintf(`(SELECT CASE WHEN last_position >= %s THEN root END FROM batches
		WHERE first_position <= %[1]s ORDER BY first_position DESC LIMIT 1)`, position)
}

// Writable reports whether the log was opened for writing.
func (l privateLog) Writable() bool {
	db, ok := l.storage.(*database)
	return ok && !db.readOnly
}

// Cached returns the row with a name. One that is damaged, or is of another history, is not found;
// [Log.Verify] names it. A pack has none.
func (l privateLog) Cached(ctx context.Context, name string) (row cache.Row, found bool, err error) {
	db, ok := l.storage.(*database)
	if !ok {
		return cache.Row{}, false, nil
	}
	row, found, err = db.cached(ctx, name)
	if errors.Is(err, errStaleRow) {
		return cache.Row{}, false, nil
	}
	return row, found, l.named(err)
}

var errStaleRow = errors.New("is stale or was altered")

func (db *database) cached(ctx context.Context, name string) (_ cache.Row, found bool, _ error) {
	row := cache.Row{Name: name}
	err := db.query(ctx, func(rows *sql.Rows) error {
		var checksum, root []byte
		err := rows.Scan(&row.Position, &row.Version, &checksum, &row.Data, &root)
		if found = err != nil || checksum != nil; !found {
			return nil
		}
		if err == nil && bytes.Equal(checksum, checksumOf(row, root)) {
			if row.Data, err = cacheDecoder().DecodeAll(row.Data, nil); err == nil {
				return nil
			}
		}
		advice := "the table is a cache, and deleting its rows loses nothing"
		if err == nil && root == nil { // it may be the only sign that events are gone
			advice = fmt.Sprintf("it was made at position %d, which the log does not have, so the log may have been cut short: "+
				"check it against a checkpoint before you delete the table's rows", row.Position)
		}
		return fmt.Errorf("the row %.80q of %s %w; %s", name, stateTable, errStaleRow, advice)
	}, `SELECT position, version, checksum, data, `+rootAt("s.position")+` FROM cached_state s WHERE name = $1 ORDER BY generation DESC LIMIT 1`, name)
	if err != nil || !found {
		return cache.Row{}, false, unlessAbsent(err)
	}
	return row, true, nil
}

// cacheNames returns, in order, the names of the rows that were made at a position or later.
func (db *database) cacheNames(ctx context.Context, from int64) (names []string, err error) {
	err = db.query(ctx, func(rows *sql.Rows) error {
		names = append(names, "")
		return rows.Scan(&names[len(names)-1])
	}, `SELECT name FROM cached_state s WHERE position >= $1 AND checksum IS NOT NULL
		AND generation = (SELECT max(generation) FROM cached_state WHERE name = s.name)`, from)
	slices.Sort(names)
	return names, unlessAbsent(err)
}

// auditCache checks the rows that were made after a position.
func (db *database) auditCache(ctx context.Context, after int64) error {
	from := after + 1
	if after == 0 {
		from = math.MinInt64
	}
	names, err := db.cacheNames(ctx, from)
	for i := 0; i < len(names) && err == nil; i++ {
		_, _, err = db.cached(ctx, names[i])
	}
	return err
}

// Keep drops the rows with some names, and then stores some rows in place of any with their names, all in
// one transaction. That may not survive a crash. It waits at most a second for a writer. No failure of it
// harms the ledger.
func (l privateLog) Keep(ctx context.Context, rows []cache.Row, drop []string) error {
	db, err := l.writable()
	if err != nil || len(rows)+len(drop) == 0 {
		return err
	}
	// All that takes time is done before the transaction, which on SQLite keeps out writers.
	rows, checksums := slices.Clone(rows), make([][]byte, len(rows))
	for i := range rows {
		r := &rows[i]
		if len(r.Data) > maxCacheBytes {
			return fmt.Errorf("the cache row %q is larger than %d MiB", r.Name, maxCacheBytes>>20)
		}
		root, err := l.rootOfBatchAt(ctx, r.Position)
		if err != nil {
			return fmt.Errorf("%s: the cache row %q: %w", l.name, r.Name, err)
		}
		r.Data = compress(r.Data)
		checksums[i] = checksumOf(*r, root)
	}
	defer l.saveEdges(ctx, db)
	return l.named(l.changeCache(ctx, db, stateTable, func(tx *transaction, a access) (err error) {
		for i := 0; i < len(drop) && err == nil; i++ {
			err = tx.replace(ctx, a, cache.Row{Name: drop[i]}, nil)
		}
		for i := 0; i < len(rows) && err == nil; i++ {
			err = tx.replace(ctx, a, rows[i], checksums[i])
		}
		return err
	}))
}

// rootOfBatchAt is rootAt for the history that this Log has read, which a failover may have replaced.
func (l *Log) rootOfBatchAt(ctx context.Context, position int64) ([]byte, error) {
	if position == 0 {
		return nil, nil
	}
	for h, err := range l.Scan(ctx, position, position) {
		if err != nil {
			return nil, err
		}
		c, err := l.pages.endingAt(ctx, h.Last())
		root := c.root()
		return root[:], err
	}
	return nil, fmt.Errorf("there is no position %d", position)
}

// replace stores a row, or drops it if there is no checksum.
func (tx *transaction) replace(ctx context.Context, a access, r cache.Row, checksum []byte) error {
	if a.remove {
		if err := tx.exec(ctx, `DELETE FROM cached_state WHERE name = $1`, r.Name); err != nil || checksum == nil {
			return err
		}
	}
	var generation int64
	if err := tx.queryRow(ctx, []any{&generation}, `SELECT coalesce(max(generation), 0) FROM cached_state WHERE name = $1`, r.Name); err != nil {
		return err
	}
	return tx.exec(ctx, `INSERT INTO cached_state (name, generation, position, version, checksum, data) VALUES ($1, $2, $3, $4, $5, $6)`,
		r.Name, generation+1, r.Position, r.Version, checksum, r.Data)
}
