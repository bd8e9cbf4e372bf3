package commands

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections"
)

// A Command is something that a person does to a ledger. It is one of this package's structs.
type Command interface {
	// plan says what the command would record. It may be asked twice, and changes nothing but the plan.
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
	// A dry run beforehand cannot promise as much, since the log may move in between.
	Confirm func(Receipt) error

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
		l.writing.Lock()
		defer l.writing.Unlock()
	}
	var writer *store.Writer
	defer func() {
		if writer != nil {
			writer.Close()
		}
	}()
	// The first attempt is prepared without the store's lock, so that a long import need not hold up other
	// processes. If the log moved meanwhile, the second is prepared under it, so that a busy feed cannot starve it.
	for {
		receipt, err := l.attempt(ctx, r, c, &writer)
		if !errors.Is(err, store.ErrMoved) {
			return receipt, err
		}
	}
}

func (l *Ledger) attempt(ctx context.Context, r Request, c Command, writer **store.Writer) (Receipt, error) {
	view, headers, err := l.latest(ctx)
	if err != nil {
		return Receipt{}, err
	}
	if r, err = r.authenticate(view); err != nil {
		return Receipt{}, err
	}
	stamp := store.Stamp{Actor: r.Actor}
	if r.Key != "" {
		if receipt, known, err := repeated(headers, r); known {
			return receipt, err
		}
		stamp.Request = r.Key + " " + r.Fingerprint
	}
	p := l.newPlan(view, headers, r)
	defer p.close()
	if err := p.prepareWithPolicy(ctx, c); err != nil {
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
	if *writer == nil {
		log, err := l.create(ctx)
		if err != nil {
			return Receipt{}, err
		}
		if *writer, err = log.Lock(ctx); err != nil {
			return Receipt{}, err
		}
	}
	stamp.Time = time.Now()
	if _, err := (*writer).Append(ctx, view.Position(), stamp, p.draft); err != nil {
		return Receipt{}, err
	}
	return p.receipt, nil
}

// repeated finds the write that an earlier request with the same key made.
func repeated(headers []store.Header, r Request) (receipt Receipt, known bool, err error) {
	for _, h := range slices.Backward(headers) {
		if cut := strings.LastIndexByte(h.Request, ' '); cut >= 0 && h.Request[:cut] == r.Key && h.Actor == r.Actor {
			if h.Request[cut+1:] != r.Fingerprint {
				return Receipt{}, true, ErrKeyReused
			}
			return Receipt{First: h.Write, Last: h.Last(), Repeated: true}, true, nil
		}
	}
	return Receipt{}, false, nil
}
