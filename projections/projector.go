package projections

import (
	"context"
	"sync/atomic"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/restate"
)

// A projector keeps up with a store. Its views start from the state that is stored beside the log, so they
// cost about the same on an old ledger as on a new one. That state is only a cache: without it, every answer
// is the same. Package commands has one for each ledger that it opens.
type projector struct {
	inner   *history.Projector
	log     *store.Log
	version string
	latest  atomic.Pointer[View]
}

// NewProjector returns one that uses only the state that the same version of the program stored. It is
// a method, of any view, because a function could not be private.
func (privateView) NewProjector(log *store.Log, version string) *projector {
	return &projector{inner: history.NewProjector(private.Of(log), version), log: log, version: version}
}

// Latest returns the view of the log as it is now. While nothing is written it returns the same view.
func (p *projector) Latest(ctx context.Context) (*View, error) {
	inner, err := p.inner.Latest(ctx)
	if err != nil {
		return nil, err
	}
	v := p.latest.Load()
	if v == nil || v.inner != inner {
		v = &View{inner: inner}
		p.latest.Store(v)
	}
	return v, nil
}

// Adopt keeps the work of a view that extended the latest one by a draft. The store must since have
// appended exactly that draft, at exactly that position.
func (p *projector) Adopt(ctx context.Context, draft *View) error {
	return p.inner.Adopt(ctx, draft.inner)
}

// Save brings the stored state up to date.
func (p *projector) Save(ctx context.Context) error { return p.inner.Save(ctx) }

// Verify rehashes the log after a checkpoint, reads every event there, recomputes the state that is stored
// for it, and audits its publications. With the zero checkpoint it relies on nothing. It returns the view as
// verified, which uses no cache that was neither recomputed nor relied on. Progress, if not nil, is told
// concurrently how many more events are done.
func (p *projector) Verify(ctx context.Context, since store.Checkpoint, progress func(events int64)) (*View, store.Checkpoint, Audit, error) {
	verified, err := restate.Verify(ctx, p.log, p.version, since, progress)
	if err != nil {
		return nil, verified.End, Audit{}, publicError(err)
	}
	return &View{inner: verified.View}, verified.End, Audit(verified.Audit), nil
}
