package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/bits"
	"sort"

	"golang.org/x/mod/sumdb/tlog"
)

// An edge is the right-hand edge of the tree where a page starts: the roots of its full subtrees. With
// one stored for each page, any root or proof needs only a few pages, however long the log is.
type edge struct {
	first int64 // the position at which the page starts
	size  int64 // the number of batches before it

	// A root for each bit that is set in size, the lowest first, and then a checksum. The page's own root
	// vouches for the roots, but not for the size.
	hashes []byte
}

func (c *chain) edge() edge {
	e := edge{first: c.position() + 1, size: c.size}
	for rest := uint64(c.size); rest != 0; rest &= rest - 1 {
		e.hashes = append(e.hashes, c.peaks[bits.TrailingZeros64(rest)][:]...)
	}
	sum := e.checksum(e.hashes)
	e.hashes = append(e.hashes, sum[:]...)
	return e
}

func (e edge) checksum(roots []byte) tlog.Hash {
	place := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, uint64(e.first)), uint64(e.size))
	return sha256.Sum256(append(place, roots...))
}

// sound reports whether a stored edge is as it was written.
func (e edge) sound() bool {
	n := bits.OnesCount64(uint64(e.size)) * tlog.HashSize
	return e.size > 0 && e.size%pageSize == 0 && len(e.hashes) == n+tlog.HashSize && e.checksum(e.hashes[:n]) == tlog.Hash(e.hashes[n:])
}

func (e edge) chain() chain {
	if e.size == 0 {
		return chain{}
	}
	c := chain{tree: tree{size: e.size}, last: Header{First: e.first - 1, Count: 1}, resumed: true}
	for rest, hashes := uint64(e.size), e.hashes; rest != 0; rest, hashes = rest&(rest-1), hashes[tlog.HashSize:] {
		c.peaks[bits.TrailingZeros64(rest)] = tlog.Hash(hashes)
	}
	return c
}

// lastEdge returns the last of some edges, which are in order, that is not after a batch. If there is
// none, it returns the start of the log.
func lastEdge(edges []edge, t target) edge {
	if i := sort.Search(len(edges), func(i int) bool { return !t.notBefore(edges[i]) }); i > 0 {
		return edges[i-1]
	}
	return edge{first: 1}
}

// End returns the log's present end, including what other processes have written. It reads only the
// last headers, so it is cheap to poll, and vouches for nothing: see [Log.Verify].
func (l *Log) End(ctx context.Context) (Checkpoint, error) {
	p, err := l.pages.latest(ctx)
	if err != nil {
		return Checkpoint{}, l.named(err)
	}
	return p.end.checkpoint(), nil
}

// Root returns the Merkle root that the log had when it ended at a position: zero, or the last of a batch.
func (l *Log) Root(ctx context.Context, position int64) (tlog.Hash, error) {
	c, err := l.pages.endingAt(ctx, position)
	if err != nil {
		return tlog.Hash{}, l.named(err)
	}
	return c.root(), nil
}

// CheckpointAt returns the checkpoint that the log had with a number of batches.
func (l *Log) CheckpointAt(ctx context.Context, batches int64) (Checkpoint, error) {
	c, err := l.pages.withBatches(ctx, batches)
	if err != nil {
		return Checkpoint{}, l.named(err)
	}
	return c.checkpoint(), nil
}

// ProveTree returns the proof (RFC 6962, section 2.1.2) that the log with a number of batches extends
// the log with fewer. [tlog.CheckTree] checks it.
func (l privateLog) ProveTree(ctx context.Context, batches, fewer int64) (tlog.TreeProof, error) {
	proof, err := tlog.ProveTree(batches, fewer, tlog.HashReaderFunc(func(indexes []int64) ([]tlog.Hash, error) {
		hashes := make([]tlog.Hash, len(indexes))
		for i, index := range indexes {
			var err error
			if hashes[i], err = l.pages.subtree(ctx, index); err != nil {
				return nil, err
			}
		}
		return hashes, nil
	}))
	return proof, l.named(err)
}

// subtree returns the hash with a [tlog.StoredHashIndex]. It is met on the way up from the subtree's last leaf.
func (pg *pager) subtree(ctx context.Context, index int64) (tlog.Hash, error) {
	level, n := tlog.SplitStoredHashIndex(index)
	lastLeaf := (n + 1) << level
	p, err := pg.pageOf(ctx, lastLeaf)
	if err != nil {
		return tlog.Hash{}, err
	}
	before, hash := p.chainAt(lastLeaf-1), leafHash(p.headers[lastLeaf-1-p.start.size].text())
	for _, left := range before.peaks[:level] {
		hash = tlog.NodeHash(left, hash)
	}
	return hash, nil
}

func (pg *pager) pageOf(ctx context.Context, batch int64) (*page, error) {
	p, err := pg.find(ctx, atBatch(batch))
	if err == nil && (batch < 1 || batch > p.end.size) {
		err = fmt.Errorf("there is no batch %d", batch)
	}
	return p, err
}

// withBatches returns the end of the log as it was with a number of batches.
func (pg *pager) withBatches(ctx context.Context, batches int64) (chain, error) {
	if batches == 0 {
		return chain{}, nil
	}
	p, err := pg.pageOf(ctx, batches)
	if err != nil {
		return chain{}, err
	}
	return p.chainAt(batches), nil
}

// endingAt returns the end of the log as it was at a position.
func (pg *pager) endingAt(ctx context.Context, position int64) (chain, error) {
	if position == 0 {
		return chain{}, nil
	}
	t := atPosition(position)
	if position < 0 {
		t = atEnd
	}
	p, err := pg.find(ctx, t)
	if err != nil {
		return chain{}, err
	}
	rest := p.from(position)
	if position < 0 || len(rest) == 0 {
		return chain{}, fmt.Errorf("there is no position %d; the log ends at %d", position, p.end.position())
	}
	if h := rest[0]; h.Last() != position {
		return chain{}, fmt.Errorf("the log never ended at position %d, which is inside a batch; use %d or %d", position, h.First-1, h.Last())
	}
	return p.chainAt(p.end.size - int64(len(rest)) + 1), nil
}
