package commands

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/projections"
)

// A Trust is what a verifier has from outside the ledger. Without it, a log can be shown to agree with
// itself, but not to be the one that anybody vouched for.
type Trust struct {
	PublicKey  string // the exchange's
	Checkpoint []byte // signed with that key, and kept from some earlier time
}

// A Verification says what was proved.
type Verification struct {
	store.Checkpoint // of the log as it was verified
	projections.Audit

	Extends   store.Checkpoint // the one that the log was only appended to; zero if none was given
	Pack      store.Scope      // what a pack is for; zero for a ledger
	Authentic bool             // whether a pack is signed with the key

	View *projections.View // as verified: it uses no cache that was not recomputed
}

// Verify rehashes the log, reads every event, recomputes every cache, and recomputes every published
// value as known when it was published. Its error names the first place that fails. Progress, if not
// nil, is told how many events are done, and is called concurrently.
func (l *Ledger) Verify(ctx context.Context, trust Trust, progress func(done, total int64)) (Verification, error) {
	var v Verification
	log, err := l.existing()
	if err != nil {
		return v, err
	}
	if err := v.checkSignatures(ctx, log, trust); err != nil {
		return v, err
	}
	checked := &checkedLog{Log: log, digests: map[int64][sha256.Size]byte{}}
	headers, _ := log.Headers(ctx) // only for the total: verifying gives a better error
	var done atomic.Int64
	v.Checkpoint, err = log.Verify(ctx, func(h store.Header, body string, stored []byte) error {
		if progress != nil && len(headers) > 0 {
			progress(done.Add(h.Count), headers[len(headers)-1].Last())
		}
		return checked.check(h, body, stored)
	})
	if err != nil {
		return v, err
	}
	if headers, err = log.Headers(ctx); err != nil {
		return v, err
	}
	if v.View, err = projections.Empty(log.Horizon()).Extend(ctx, checked, headers[:v.Batches]); err != nil {
		return v, err
	}
	v.Audit, err = v.View.Audit(ctx)
	return v, err
}

func (l *Ledger) existing() (*store.Log, error) {
	if log := l.Log(); log != nil {
		return log, nil
	}
	return nil, errors.New("the ledger has not been created yet")
}

func (v *Verification) checkSignatures(ctx context.Context, log *store.Log, trust Trust) (err error) {
	var isPack bool
	if v.Pack, isPack = log.Scope(); isPack && trust.PublicKey != "" {
		if v.Pack, err = log.Authenticate(trust.PublicKey); err != nil {
			return err
		}
		v.Authentic = true
	}
	if trust.Checkpoint == nil {
		return nil
	}
	if v.Extends, err = store.OpenCheckpoint(trust.Checkpoint, trust.PublicKey); err != nil {
		return err
	}
	if err := log.Extends(ctx, v.Extends); err != nil || v.Extends.Position != 0 {
		return err
	}
	v.Extends, err = log.CheckpointAt(ctx, v.Extends.Batches) // the standard form leaves out the position
	return err
}

// A checkedLog gives only digests that were recomputed from the raw trades and found equal. It keeps
// their hashes and not themselves, so that its memory does not grow with the log.
type checkedLog struct {
	*store.Log
	mu      sync.Mutex
	digests map[int64][sha256.Size]byte // by the batch's first position
}

func (c *checkedLog) check(h store.Header, body string, stored []byte) error {
	fresh, err := digestOf(h, body)
	if err != nil || stored == nil {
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
	stored, err := c.Log.Digest(ctx, h)
	if err != nil || sha256.Sum256(stored) != c.digests[h.First] {
		return nil, err
	}
	return stored, nil
}

// digestOf reads every event of a batch, and returns the digest that it should have, if any.
func digestOf(h store.Header, body string) ([]byte, error) {
	if h.Type == events.TypeTrade {
		d, err := digest.Of(h.Date, body, nil)
		if err != nil {
			return nil, err
		}
		return d.Bytes(), nil
	}
	e, err := events.New(h.Type)
	for position := h.First; body != "" && err == nil; position++ {
		var line string
		line, body, _ = strings.Cut(body, "\n")
		if err = events.Decode(e, h.Date, line); err == nil && e.Day() < h.Date {
			err = fmt.Errorf("it holds from %s, before its batch's date", e.Day()) // replays rely on that date
		}
		if err != nil {
			err = fmt.Errorf("event %d: %w", position, err)
		}
	}
	return nil, err
}

// Restore fills a new ledger from an export (see [store.Log.Export]), all or nothing, and gives it the same root.
func (l *Ledger) Restore(ctx context.Context, export io.Reader) (store.Checkpoint, error) {
	log, err := l.create(ctx)
	if err != nil {
		return store.Checkpoint{}, err
	}
	return log.Restore(ctx, export, func(h store.Header, body string) ([]byte, error) {
		fresh, err := digestOf(h, body)
		if h.Count < minDigested {
			fresh = nil
		}
		return fresh, err
	})
}
