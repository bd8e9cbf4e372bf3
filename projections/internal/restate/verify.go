package restate

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"sync"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// Verified is the outcome of [Verify].
type Verified struct {
	End   store.Checkpoint
	View  *history.View
	Audit Audit
}

// Verify checks all that a log has after a checkpoint: its hashes, its events, its caches and its publications.
func Verify(ctx context.Context, log *store.Log, version string, since store.Checkpoint, progress func(events int64)) (v Verified, _ error) {
	checked := &checkedLog{Store: private.Of(log), since: since.Position, digests: map[int64][sha256.Size]byte{}}
	verifier, err := history.NewVerifier(ctx, checked, version, since.Position)
	if err != nil {
		return v, err
	}
	v.End, err = private.Of(log).VerifySince(ctx, since, func(h *store.Header, body string, stored []byte) (func() error, error) {
		if progress != nil {
			progress(h.Count)
		}
		err := checked.check(h, body, stored)
		if !marketdata.NeedsBody(h) {
			body = "" // or many large batches would wait in memory for their turn
		}
		return func() error { return verifier.Add(h, body) }, err
	})
	if err != nil {
		return v, err
	}
	if v.View, err = verifier.View(ctx); err != nil {
		return v, err
	}
	v.Audit, err = AuditPublications(ctx, v.View, since.Position)
	return v, err
}

// A checkedLog gives, after a position, only digests that were recomputed from the raw trades and found
// equal. It keeps their hashes and not themselves, so that it takes little memory.
type checkedLog struct {
	history.Store
	since   int64
	mu      sync.Mutex
	digests map[int64][sha256.Size]byte // by the batch's first position
}

func (c *checkedLog) check(h *store.Header, body string, stored []byte) error {
	if stored == nil {
		return digest.CheckBatch(h.Type, h.Date, h.First, body)
	}
	fresh, err := digest.OfBatch(h.Type, h.Date, h.First, body)
	if err != nil {
		return err
	}
	if _, err := digest.Parse(stored); errors.Is(err, digest.ErrVersion) {
		return nil // it is never used
	}
	if !bytes.Equal(stored, fresh) {
		return errors.New("its cached digest is not that of its events; the events are intact, and deleting the digests mends it")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.digests[h.First] = sha256.Sum256(stored)
	return nil
}

func (c *checkedLog) Digest(ctx context.Context, h store.Header) ([]byte, error) {
	stored, err := c.Store.Digest(ctx, h)
	if err != nil || h.First > c.since && sha256.Sum256(stored) != c.digests[h.First] {
		return nil, err
	}
	return stored, nil
}
