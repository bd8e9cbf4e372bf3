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
	pageSpan   = 512  // positions
	keptPages  = 32
)

// A readAhead keeps some pages of one table's small rows. It only saves time: a row that it lacks is
// queried by itself, and one that it has is checked like any other.
type readAhead struct {
	query string // gives first_position, a hash and the stored bytes, from one position to before another

	mu    sync.Mutex
	pages [keptPages]*page // by number, modulo their count
}

type page struct {
	number int64
	read   sync.Once
	rows   map[int64]storedRow
}

type storedRow struct{ bodyHash, stored []byte }

func (r *readAhead) row(ctx context.Context, db *database, h Header) (storedRow, bool) {
	if h.Count > smallBatch || h.First < 0 {
		return storedRow{}, false
	}
	p := r.page(h.First / pageSpan)
	p.read.Do(func() {
		p.rows = map[int64]storedRow{}
		_ = db.query(ctx, func(rows *sql.Rows) error { // the row's own query will meet any fault that matters
			var position int64
			var row storedRow
			err := rows.Scan(&position, &row.bodyHash, &row.stored)
			if err == nil {
				p.rows[position] = row
			}
			return err
		}, r.query, p.number*pageSpan, (p.number+1)*pageSpan, smallBytes)
	})
	row, found := p.rows[h.First]
	return row, found
}

func (r *readAhead) page(number int64) *page {
	r.mu.Lock()
	defer r.mu.Unlock()
	slot := &r.pages[number%keptPages]
	if *slot == nil || (*slot).number != number {
		*slot = &page{number: number}
	}
	return *slot
}

func (r *readAhead) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	clear(r.pages[:])
}
