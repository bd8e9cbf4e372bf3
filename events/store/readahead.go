package store

import (
	"context"
	"database/sql"
	"sync"
)

// A live feed makes a batch of nearly every trade, and a query for each would cost more than all else
// that is done with it. So a small batch is read together with its neighbours.
const (
	smallBatch = 16   // events
	smallBytes = 2048 // stored
	blockSpan  = 512  // positions
	keptBlocks = 32
)

// A readAhead keeps some blocks of one table's small rows. It only saves time: a row that it cannot
// speak for is queried by itself, and one that it has is checked like any other.
type readAhead struct {
	// query gives first_position, a hash, and the stored bytes or NULL if there are more than $1 of them,
	// from position $2 to position $3.
	query string

	mu     sync.Mutex
	blocks [keptBlocks]*block // by number, modulo their count
}

type block struct {
	number int64

	mu      sync.Mutex
	through int64 // every row up to this position is here
	rows    map[int64]storedRow
}

type storedRow struct{ bodyHash, stored []byte }

// row returns a batch's row, which is empty if the table has none. It returns false if it does not know.
func (r *readAhead) row(ctx context.Context, db *database, h Header) (storedRow, bool) {
	if h.Count > smallBatch || h.First < 0 {
		return storedRow{}, false
	}
	b := r.block(h.First / blockSpan)
	b.mu.Lock()
	defer b.mu.Unlock()
	if h.First > b.through && b.fill(ctx, db, r.query) != nil { // the row's own query will meet any fault that matters
		return storedRow{}, false
	}
	row, found := b.rows[h.First]
	return row, h.First <= b.through && (!found || row.stored != nil)
}

// fill reads what the block lacks. Asking for the log's end first makes the absence of a row final.
func (b *block) fill(ctx context.Context, db *database, query string) error {
	var end int64
	if _, err := db.queryRow(ctx, []any{&end}, `SELECT coalesce(max(first_position), 0) FROM batches`); err != nil {
		return err
	}
	end = min(end, (b.number+1)*blockSpan-1)
	err := db.readRows(ctx, b.rows, query, b.through+1, end, smallBytes)
	if err == nil {
		b.through = max(b.through, end)
	}
	return err
}

func (db *database) readRows(ctx context.Context, into map[int64]storedRow, query string, from, to int64, maxBytes int) error {
	return db.query(ctx, func(rows *sql.Rows) error {
		var position int64
		var row storedRow
		err := rows.Scan(&position, &row.bodyHash, &row.stored)
		if err == nil {
			into[position] = row
		}
		return err
	}, query, maxBytes, from, to)
}

func (r *readAhead) block(number int64) *block {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot := &r.blocks[number%keptBlocks]
	if *slot == nil || (*slot).number != number {
		*slot = &block{number: number, through: number*blockSpan - 1, rows: map[int64]storedRow{}}
	}
	return *slot
}

func (r *readAhead) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.blocks[:])
}
