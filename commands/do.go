package commands

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Command is something that a person does to a ledger. It is one of this package's structs.
type Command interface {
	// plan says what the command would record. It may be asked again, and changes nothing but the plan.
	plan(ctx context.Context, p *plan) error
}

// A Request says who carries out a command, and how.
type Request struct {
	Actor  string
	DryRun bool

	// Token is the secret of the actor's token, whose holder then takes the place of Actor. Under the
	// two-person policy, nothing can be proposed, approved or rejected without one.
	Token string
	role  events.Role // of that token

	// TwoPerson applies the two-person policy to this request, even in a ledger that has it off.
	TwoPerson bool

	// Key makes a retry harmless: a second request of the same actor with the same key records nothing.
	// Its Fingerprint, a hash of what is asked, must be the same too.
	Key, Fingerprint string

	// Confirm, if not nil, sees exactly what is about to be recorded, and its error stops the write.
	// A dry run beforehand cannot promise as much, since the log may move in between. Only the trades and
	// prices of later days, from a live feed, may still come before the write and shift its positions.
	Confirm func(Receipt) error

	// ReplayLimit, if not zero, is how long a write of nothing but daily data waits for its effects on the
	// indices. After that it is recorded without them. A live feed sets it, so that it goes on while a
	// change to the distant past is replayed.
	ReplayLimit time.Duration

	// Progress, if not nil, is told how much of a long write is done. It is called concurrently.
	Progress func(done, total int64)
}

// ErrKeyReused is the error of a request whose key was already used for something else.
var ErrKeyReused = errors.New("that idempotency key was already used for a different request")

// A Receipt says what a command did or, in a dry run, would do.
type Receipt struct {
	First, Last int64 // the positions of the events; First is zero if there were none
	DryRun      bool
	Repeated    bool // the key was known, and First and Last are those of the first time

	Events  []events.Event // apart from daily data
	Counts  []Count        // of an import's rows
	Effects []projections.Effect

	MovesPublished bool // whether any of the effects is on a day that was published

	Weights  []projections.Weight      // that a rebalance pins
	Review   *projections.Review       // that was applied
	Bulletin []projections.Series      // the days that were published for the first time
	Restated []projections.Restatement // by a publication
	Secret   string                    // of a new token; the ledger keeps only its hash
	Secrets  []string                  // of the tokens of a [SetUp], in their order
	Notes    []string

	// Proposal is set if the write made or approved one. While it waits, the effects are those that it would have.
	Proposal *Proposal
}

// Do carries out a command. When it returns without an error, the events are durable.
func (l *Ledger) Do(ctx context.Context, r Request, c Command) (Receipt, error) {
	if strings.TrimSpace(r.Actor) == "" && r.Token == "" {
		return Receipt{}, refuse("a write needs an actor, who is recorded with it")
	}
	if !r.DryRun {
		endTurn, err := l.takeTurn(ctx)
		if err != nil {
			return Receipt{}, err
		}
		defer endTurn()
	}
	w := write{ledger: l, request: r, command: c}
	defer w.unlock()
	for {
		receipt, err := w.attempt(ctx)
		if errors.Is(err, store.ErrMoved) {
			continue
		}
		if opened := l.opened.Load(); err == nil && !r.DryRun && opened != nil && private.Of(opened.log).Writable() {
			l.saver.schedule(opened.projector)
		}
		return receipt, err
	}
}
