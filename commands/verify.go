package commands

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/projections"
)

// A Trust is what a verifier has from outside the ledger. Without it, a log can be shown to agree with
// itself, but not to be the one that anybody vouched for.
type Trust struct {
	PublicKey  string // the exchange's
	Checkpoint []byte // signed with that key, and kept from some earlier time

	// OnlySince checks only that the log extends the checkpoint, and what was added after it. What came before
	// is not read again, and the state that was stored by then is relied on.
	OnlySince bool
}

// A Verification says what was proved.
type Verification struct {
	store.Checkpoint // of the log as it was verified
	projections.Audit

	Extends   store.Checkpoint // the one that the log was only appended to; zero if none was given
	Pack      store.Scope      // what a pack is for; zero for a ledger
	Authentic bool             // whether a pack is signed with the key
	OnlySince bool             // whether only what follows Extends was checked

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
	var since store.Checkpoint
	if v.OnlySince = trust.OnlySince; trust.OnlySince {
		if trust.Checkpoint == nil {
			return v, errors.New("checking only what was added needs a signed checkpoint to start from")
		}
		since = v.Extends
	}
	end, _ := log.End(ctx) // only for the total: verifying gives a better error
	var done atomic.Int64
	v.View, v.Checkpoint, v.Audit, err = l.opened.Load().projector.Verify(ctx, since, func(events int64) {
		if progress != nil && end.Position > since.Position {
			progress(done.Add(events), end.Position-since.Position)
		}
	})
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
	// The stored tree gives the root at once, and the position too, which the standard form leaves out. Only a
	// full check rehashes the headers before it, unless that is needed to say what is wrong.
	then, err := log.CheckpointAt(ctx, v.Extends.Batches)
	agrees := err == nil && then.Root == v.Extends.Root && then.Position == cmp.Or(v.Extends.Position, then.Position)
	if !agrees || !trust.OnlySince {
		if err := log.Extends(ctx, v.Extends); err != nil {
			return err
		}
	}
	v.Extends = then
	return err
}

// Restore fills a new ledger from an export (see [store.Log.Export]), all or nothing, and gives it the same root.
func (l *Ledger) Restore(ctx context.Context, export io.Reader) (store.Checkpoint, error) {
	opened, err := l.create(ctx)
	if err != nil {
		return store.Checkpoint{}, err
	}
	end, err := opened.log.Restore(ctx, export, func(h store.Header, body string) ([]byte, error) {
		if !wantsDigest(h.Count, h.SourceHash) {
			return nil, digest.CheckBatch(h.Type, h.Date, h.First, body)
		}
		return digest.OfBatch(h.Type, h.Date, h.First, body)
	})
	if err == nil {
		l.saver.schedule(opened.projector)
	}
	return end, err
}
