package feed

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

// poll is how often the relay looks for what other processes have written.
const poll = 40 * time.Millisecond

// A Relay watches the log for its followers. It never waits for one: those that keep up share the
// latest step, and one that has fallen behind takes a longer step of its own.
type Relay struct {
	ledger *commands.Ledger
	logger *slog.Logger
	wake   chan struct{}
	latest atomic.Pointer[step]
}

// A step leads from one view of the log to a later one.
type step struct {
	from, to   *projections.View
	update     func() (Update, error) // worked out once, and only if someone follows
	superseded chan struct{}
}

func newRelay(ledger *commands.Ledger, logger *slog.Logger, view *projections.View) *Relay {
	r := &Relay{ledger: ledger, logger: logger, wake: make(chan struct{}, 1)}
	r.latest.Store(&step{to: view, superseded: make(chan struct{})})
	return r
}

func (r *Relay) view() *projections.View { return r.latest.Load().to }

// Wake makes the relay look at the log now, since this process has written to it.
func (r *Relay) Wake() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// watch ends with the context, or when the log has lost positions. Every view and follower of this process
// then stands on a history that is no longer the ledger's, and only starting again can mend that.
func (r *Relay) watch(ctx context.Context) error {
	ticker := time.NewTicker(poll)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ticker.C:
		case <-r.wake:
		case <-ctx.Done():
			return nil
		}
		view, err := r.ledger.View(ctx)
		if errors.Is(err, store.ErrLost) {
			return err
		}
		if err != nil && !failing && ctx.Err() == nil {
			r.logger.Error("the relay cannot read the log, and keeps trying", "error", err)
		}
		last := r.latest.Load()
		if failing = err != nil; failing || view.Position() == last.to.Position() {
			continue
		}
		from := last.to // and not last itself, which would keep every earlier step alive
		r.latest.Store(&step{from, view, sync.OnceValues(func() (Update, error) { return between(ctx, from, view) }), make(chan struct{})})
		close(last.superseded)
	}
}

// Follow calls each with what the log has gained after a position, at once, and again whenever it
// gains more. It ends with the context, or with the first error.
func (r *Relay) Follow(ctx context.Context, after int64, each func(Update) error) error {
	now, err := r.ledger.View(ctx)
	if err != nil {
		return err
	}
	earlier, err := now.At(ctx, after)
	if err != nil {
		return err
	}
	update, err := between(ctx, earlier, now)
	for err == nil {
		if err = each(update); err == nil {
			update, err = r.next(ctx, update.View)
		}
	}
	return err
}

// next waits until the log goes beyond a view.
func (r *Relay) next(ctx context.Context, seen *projections.View) (Update, error) {
	for {
		latest := r.latest.Load()
		switch {
		case latest.to.Position() <= seen.Position():
		case latest.from != nil && latest.from.Position() == seen.Position():
			return latest.update()
		default:
			return between(ctx, seen, latest.to)
		}
		select {
		case <-latest.superseded:
		case <-ctx.Done():
			return Update{}, ctx.Err()
		}
	}
}
