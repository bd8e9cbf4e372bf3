package commands

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// moment is how long one write may keep the others waiting while it is prepared.
const moment = 250 * time.Millisecond

// takeTurn makes the writes of this process take turns, rather than race and be prepared again. A turn
// ends by itself after a moment, so that a slow write does not hold up a live feed.
func (l *Ledger) takeTurn(ctx context.Context) (end func(), _ error) {
	select {
	case l.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release := sync.OnceFunc(func() { <-l.turn })
	timer := time.AfterFunc(moment, release)
	return func() {
		timer.Stop()
		release()
	}, nil
}

// A write is one command on its way into the log. It is prepared without the store's lock, which is taken
// only to append. If the log has moved by then, a quick write is prepared again under the lock, so that a
// busy feed cannot starve it. A slow one is appended after the new events if they cannot bear on it.
type write struct {
	ledger  *Ledger
	request Request
	command Command

	writer      *store.Writer // nil unless the store is locked
	slowRetries int
}

// maxSlowRetries is how often a slow write starts afresh without the lock, before it holds the others up.
const maxSlowRetries = 2

func (w *write) unlock() {
	if w.writer != nil {
		w.writer.Close()
		w.writer = nil
	}
}

func (w *write) attempt(ctx context.Context) (Receipt, error) {
	view, err := w.ledger.View(ctx)
	if err != nil {
		return Receipt{}, err
	}
	began := time.Now()
	r, err := w.request.authenticate(view)
	if err != nil {
		return Receipt{}, err
	}
	if receipt, known, err := repeated(ctx, view, r); known || err != nil {
		return receipt, err
	}
	p := w.ledger.newPlan(view, r)
	defer p.close()
	if err := p.prepareWithPolicy(ctx, w.command); err != nil {
		return Receipt{}, err
	}
	if r.DryRun || p.receipt.First == 0 {
		return p.receipt, nil
	}
	if r.Confirm != nil {
		if err := r.Confirm(p.receipt); err != nil {
			return Receipt{}, err
		}
	}
	if err := w.append(ctx, p, time.Since(began) > moment); err != nil {
		return Receipt{}, err
	}
	return p.receipt, nil
}

func (w *write) append(ctx context.Context, p *plan, slow bool) error {
	opened, err := w.ledger.create(ctx)
	if err == nil && w.writer == nil {
		w.writer, err = opened.log.Lock(ctx)
	}
	if err != nil {
		return err
	}
	stamp := store.Stamp{Actor: p.request.Actor, Request: p.request.label(), Time: time.Now()}
	_, err = w.writer.Append(ctx, p.view.Position(), stamp, p.draft)
	if err == nil && p.after != nil {
		_ = opened.projector.Adopt(ctx, p.after) // it only saves a replay
	}
	if !errors.Is(err, store.ErrMoved) || !slow {
		return err
	}
	latest, err := opened.projector.Latest(ctx)
	if err != nil {
		return err
	}
	if err := p.rebase(ctx, latest); err != nil {
		if w.slowRetries++; w.slowRetries <= maxSlowRetries {
			w.unlock()
		}
		return err
	}
	_, err = w.writer.Append(ctx, latest.Position(), stamp, p.draft)
	return err
}

// label returns what a header records of a request's idempotency key: the key, a space, and the fingerprint.
func (r Request) label() string {
	if r.Key == "" {
		return ""
	}
	return r.Key + " " + r.storedFingerprint()
}

// storedFingerprint has no space, since a key may have some and the last one parts the two.
func (r Request) storedFingerprint() string {
	if !strings.Contains(r.Fingerprint, " ") {
		return r.Fingerprint
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(r.Fingerprint)))
}

// repeated finds the write that an earlier request with the same key made.
func repeated(ctx context.Context, view *projections.View, r Request) (receipt Receipt, known bool, err error) {
	if r.Key == "" {
		return Receipt{}, false, nil
	}
	earlier, fingerprint, err := private.Of(view).WriteWithKey(ctx, r.Actor, r.Key)
	switch {
	case earlier.First == 0:
		return Receipt{}, false, err
	case fingerprint != r.storedFingerprint():
		return Receipt{}, true, ErrKeyReused
	}
	return Receipt{First: earlier.First, Last: earlier.Last, Repeated: true}, true, nil
}
