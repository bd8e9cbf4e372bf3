package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/indexledger/indexledger/internal/base/private"
)

// Verify rereads the whole log from storage, on every core, and returns its checkpoint. It checks that
// the headers are canonical and follow on from each other, and that bodies, lookup columns, stored
// roots and the store's caches agree with them. Of several damaged batches, it names the first.
//
// Unless visit is nil, it is called concurrently for each batch whose body the log has, with the
// batch's digest or nil. It may keep both. An error from it ends the verification.
//
// A log that was cut short, or rewritten with fresh hashes, passes. Only [Log.Extends] shows those.
func (l *Log) Verify(ctx context.Context, visit func(h Header, body string, digest []byte) error) (Checkpoint, error) {
	return private.Of(l).VerifySince(ctx, Checkpoint{}, func(h *Header, body string, digest []byte) (func() error, error) {
		if visit == nil || body == "" {
			return nil, nil
		}
		return nil, visit(*h, body, digest)
	})
}

// VerifySince is [Log.Verify] for the batches after a checkpoint. It shows that they were appended to
// the checkpoint's root, and does not reread what came before. The zero Checkpoint stands for the start.
//
// Unless check is nil, it is called concurrently for each of those batches, and may keep what it is
// given. The body is empty if a pack leaves it out. The functions that check returns, unless nil, are
// called one at a time, in the order of the log.
func (l privateLog) VerifySince(ctx context.Context, since Checkpoint,
	check func(h *Header, body string, digest []byte) (then func() error, err error),
) (Checkpoint, error) {
	l.storage.forget()
	start, err := l.resume(ctx, since)
	if err != nil {
		return Checkpoint{}, err
	}
	v := verifier{log: l.Log, check: check}
	end, err := v.run(ctx, start)
	if ctx.Err() != nil {
		return Checkpoint{}, ctx.Err()
	}
	if err == nil {
		err = l.storage.audit(ctx, start.position())
	}
	if err != nil {
		return Checkpoint{}, l.named(err)
	}
	return end.checkpoint(), nil
}

// resume returns the end of the log as it was at a checkpoint, read afresh.
func (l *Log) resume(ctx context.Context, c Checkpoint) (chain, error) {
	if c == (Checkpoint{}) {
		return chain{}, nil
	}
	p, err := (&pager{storage: l.storage}).find(ctx, atBatch(c.Batches))
	if err != nil {
		return chain{}, l.named(err)
	}
	then := p.chainAt(max(0, min(c.Batches, p.end.size)))
	return then, l.mustMatch(then.checkpoint(), c)
}

// A verifier has one goroutine read rows and grow the tree, while others check the rows in chunks.
type verifier struct {
	log   *Log
	check func(h *Header, body string, digest []byte) (func() error, error)
	edges map[int64]edge // stored and not met yet, by their first position
}

// chunkEvents ends a chunk early, so that large batches are spread over the cores and few are in memory.
const chunkEvents = 4096

// A chunk is some consecutive rows, and the outcome of checking them.
type chunk struct {
	start chain
	rows  []row

	done    chan struct{}
	headers []Header
	then    []func() error // for each of the headers
	err     error          // of the row after those
}

func (v *verifier) run(ctx context.Context, start chain) (end chain, err error) {
	// An edge is stored after its batch, so the rows that are read from now on must account for each of these.
	if v.edges, err = v.log.storage.edgesAfter(ctx, start.position()); err != nil {
		return end, err
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()

	cores := runtime.GOMAXPROCS(0)
	inOrder, work := make(chan *chunk, 2*cores), make(chan *chunk, 2*cores)
	for range cores {
		running.Go(func() {
			for c := range work {
				c.err = v.checkChunk(ctx, c)
				close(c.done)
			}
		})
	}
	var readErr error
	running.Go(func() {
		defer close(inOrder)
		defer close(work)
		end, readErr = v.read(ctx, start, func(c *chunk) {
			select {
			case inOrder <- c:
				work <- c
			case <-ctx.Done():
			}
		})
	})
	for c := range inOrder {
		if err = c.finish(); err != nil {
			cancel()
			running.Wait()
			return chain{}, err
		}
	}
	return end, readErr
}

func (c *chunk) finish() error {
	<-c.done
	for i, then := range c.then {
		if then == nil {
			continue
		}
		if err := then(); err != nil {
			return batchError(c.start.size+int64(i)+1, c.headers[i], err)
		}
	}
	return c.err
}

// read hands out the rows after a chain's end. It only hashes them, and parses the last of each chunk
// for the next to follow on from: a row that is wrong is found by the chunk that has it.
func (v *verifier) read(ctx context.Context, end chain, emit func(*chunk)) (chain, error) {
	from := end.last.First + 1
	if end.size == 0 {
		from = math.MinInt64
	}
	var wrongEdges []int64
	for more := true; more; {
		if stored, found := v.edges[end.position()+1]; found && end.size%pageSize == 0 {
			if stored.size != end.size || !bytes.Equal(stored.hashes, end.edge().hashes) {
				wrongEdges = append(wrongEdges, stored.first)
			}
		}
		room := int(pageSize - end.size%pageSize)
		rows, err := v.log.storage.rows(ctx, from, room, true)
		if err != nil {
			return end, err
		}
		if len(rows) > 0 && room == pageSize {
			delete(v.edges, rows[0].first)
		}
		for more = len(rows) == room; len(rows) > 0; {
			n := 1
			for n < len(rows) && rows[n].first < rows[0].first+chunkEvents {
				n++
			}
			emit(&chunk{start: end, rows: rows[:n], done: make(chan struct{})})
			for _, r := range rows[:n] {
				end.add(r.header)
			}
			end.last, _ = parseHeader(rows[n-1].header)
			from, rows = rows[n-1].first+1, rows[n:]
		}
	}
	if wrongEdges = slices.AppendSeq(wrongEdges, maps.Keys(v.edges)); len(wrongEdges) > 0 {
		return end, fmt.Errorf("the row of %s for position %d is stale or was altered; the table is a cache, and deleting its rows loses nothing",
			edgesTable, slices.Min(wrongEdges))
	}
	return end, nil
}

func (v *verifier) checkChunk(ctx context.Context, c *chunk) error {
	digests, err := v.log.storage.digestsIn(ctx, c.rows[0].first, c.rows[len(c.rows)-1].first)
	if err != nil {
		return err
	}
	end := c.start
	c.headers, c.then = make([]Header, len(c.rows)), make([]func() error, 0, len(c.rows))
	for i, r := range c.rows {
		if err := end.extendChecked(r); err != nil {
			return err
		}
		c.headers[i] = end.last
		then, err := v.checkBatch(ctx, &c.headers[i], r.body, digests)
		if err != nil {
			return batchError(end.size, end.last, err)
		}
		c.then = append(c.then, then)
	}
	return nil
}

func (v *verifier) checkBatch(ctx context.Context, h *Header, stored []byte, digests map[int64]storedRow) (func() error, error) {
	var body, digest []byte
	var err error
	if stored != nil {
		body, err = unpackBody(stored)
	} else {
		body, err = v.log.storage.body(ctx, *h)
	}
	if err == nil {
		err = h.checkBody(body)
	}
	if err != nil && !errors.Is(err, errLeftOut) {
		return nil, err
	}
	if row, found := digests[h.First]; found {
		if digest, err = row.digestOf(*h); err != nil {
			return nil, fmt.Errorf("%w; digests are a cache, and deleting them loses nothing", err)
		}
	}
	if v.check == nil {
		return nil, nil
	}
	return v.check(h, freeze(body), digest)
}
