package store

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math/bits"

	"golang.org/x/mod/sumdb/tlog"
)

// A tree is the right-hand edge of an RFC 6962 Merkle tree, which is all that adding a leaf needs.
// It is a value: a copy grows on its own.
type tree struct {
	size  int64
	peaks [63]tlog.Hash // where bit i of size is set, the root of a full subtree of 2^i leaves
}

// leafHash is [tlog.RecordHash], without allocating for a header of ordinary length.
func leafHash(leaf string) tlog.Hash {
	return sha256.Sum256(append(make([]byte, 1, 512), leaf...))
}

func (t *tree) add(leaf string) {
	hash := leafHash(leaf)
	level := 0
	for ; t.size>>level&1 == 1; level++ {
		hash = tlog.NodeHash(t.peaks[level], hash)
	}
	t.peaks[level] = hash
	t.size++
}

func (t *tree) root() tlog.Hash {
	if t.size == 0 {
		return sha256.Sum256(nil) // RFC 6962, section 2.1
	}
	rest := uint64(t.size)
	hash := t.peaks[bits.TrailingZeros64(rest)]
	for rest &= rest - 1; rest != 0; rest &= rest - 1 {
		hash = tlog.NodeHash(t.peaks[bits.TrailingZeros64(rest)], hash)
	}
	return hash
}

// A chain is the end of a log. Every header that is read or written passes through one.
type chain struct {
	tree
	last    Header
	resumed bool // from an edge, so that only the position of last is known
}

// position returns the position of the last event, or zero in an empty log.
func (c *chain) position() int64 { return max(0, c.last.Last()) }

func (c *chain) checkpoint() Checkpoint {
	return Checkpoint{Batches: c.size, Position: c.position(), Root: c.root()}
}

// extend adds the header with the given text, if it may come next.
func (c *chain) extend(text string) (Header, error) {
	h, err := parseHeader(text)
	if err != nil {
		return Header{}, fmt.Errorf("batch %d (from position %d): %w", c.size+1, c.position()+1, err)
	}
	if err := c.admits(h); err != nil {
		return Header{}, batchError(c.size+1, h, err)
	}
	c.add(text)
	c.last, c.resumed = h.detached(&c.last), false
	return c.last, nil
}

func (c *chain) admits(h Header) error {
	last := c.last
	switch next := c.position() + 1; {
	case h.First != next:
		return fmt.Errorf("it should start at position %d, so a batch was dropped, moved or inserted", next)
	case c.resumed:
		return nil
	case h.Recorded.Before(last.Recorded):
		return errors.New("it was recorded earlier than the batch before it")
	case h.Write == h.First:
		return nil
	case h.Write != last.Write || !h.Recorded.Equal(last.Recorded) || h.Actor != last.Actor || h.Request != last.Request:
		return errors.New("it claims to be of one write with the batch before it, but their headers disagree")
	}
	return nil
}

// batchError names a batch by its number, counting from 1, and by its positions.
func batchError(number int64, h Header, err error) error {
	return fmt.Errorf("batch %d (%s): %w", number, h.span(), err)
}

// A Checkpoint sums up a log as it once ended.
type Checkpoint struct {
	Batches, Position int64
	Root              tlog.Hash // of the Merkle tree over the headers
}
