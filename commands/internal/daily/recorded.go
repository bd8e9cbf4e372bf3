package daily

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Recorded indexes what the log already has for one day and type, to find duplicates and conflicts.
type Recorded struct {
	Index
	key     Partition
	files   map[string]int64 // the position of the last event from each, by its hash
	through int64            // the position of the log that it reflects
}

// CatchUp reads the day's batches that were appended since the last call.
func (r *Recorded) CatchUp(ctx context.Context, log *store.Log, view *projections.View) error {
	var own []store.Header
	more := 0
	for h, err := range private.Of(view).Batches(ctx, projections.Filter{Type: r.key.Of, From: r.key.Date, To: r.key.Date, After: r.through}) {
		if err != nil {
			return err
		}
		own, more = append(own, h), more+int(h.Count)
		if h.SourceHash != "" {
			r.files[h.SourceHash] = h.Last()
		}
	}
	r.Rows, r.through = slices.Grow(r.Rows, more), view.Position()
	for _, h := range own {
		body, err := log.Body(ctx, h)
		if err != nil {
			return err
		}
		for position := h.First; body != ""; position++ {
			var line string
			line, body, _ = strings.Cut(body, "\n")
			r.Rows = append(r.Rows, NewRow(h.Type, line, position))
		}
	}
	r.InsertUpTo(len(r.Rows))
	return nil
}

// LastFrom returns the position of the day's last event from the file with a hash, or zero.
func (r *Recorded) LastFrom(hash string) int64 { return r.files[hash] }

// A Cache keeps the index of the latest day's trades between writes, so that a feed's small batches do
// not each read the whole day again.
type Cache struct {
	mu   sync.Mutex
	kept *Recorded
}

// Take returns the index of a day, which reflects the log through a position at most. The caller
// has sole use of it until it calls put.
func (c *Cache) Take(key Partition, position int64) *Recorded {
	c.mu.Lock()
	defer c.mu.Unlock()
	r := c.kept
	if r == nil || r.key != key || r.through > position {
		return &Recorded{key: key, files: map[string]int64{}}
	}
	c.kept = nil
	return r
}

// Put gives an index back. It is kept if it is of the latest trades.
func (c *Cache) Put(r *Recorded) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if r.key.Of == events.TypeTrade && (c.kept == nil || r.key.Date >= c.kept.key.Date) {
		c.kept = r
	}
}
