//go:build cgo

package simulator

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/events/store/internal/intercept"
	"github.com/indexledger/indexledger/internal/base/private"
)

// A world is one run.
type world struct {
	model
	random   *rand.Rand
	path     string
	planted  map[string]string // statements that the database gets wrong, and what it does instead
	requests map[string]*request
	today    int       // an index of days
	recorded time.Time // of the latest write

	auditor    *store.Log
	processes  [2]process
	overtaking atomic.Bool // whether a process is stalled while the other acts

	mu      sync.Mutex
	steps   []string
	finding error // the first
}

type process struct {
	ledger   *commands.Ledger // nil while it is down
	injector *injector
}

func (w *world) note(format string, args ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.finding == nil {
		w.steps = append(w.steps, fmt.Sprintf(format, args...))
	}
}

func (w *world) fail(format string, args ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.finding == nil {
		w.finding = fmt.Errorf(format, args...)
	}
}

func (w *world) failed() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.finding != nil
}

func (w *world) must(err error, doing string) bool {
	if err != nil {
		w.fail("%s: %w", doing, err)
	}
	return err == nil
}

// live is the time from one setting of the machine's clock to the next, with which all processes end.
func (w *world) live(ctx context.Context, steps int, last bool) {
	time.Sleep(time.Until(time.Date(2025, 1, 1, w.random.IntN(72), 0, 0, 0, time.UTC)))
	w.note("the machine starts at %s", time.Now().In(time.UTC).Format(time.DateTime))
	var err error
	if w.auditor, err = store.Open(ctx, w.path, store.ReadOnly); !w.must(err, "opening the log") {
		return
	}
	defer w.auditor.Close()
	defer w.stop(0)
	defer w.stop(1)
	for i := 0; i < steps && !w.failed(); i++ {
		switch p := w.random.IntN(len(w.processes)); w.random.IntN(12) {
		case 0:
			w.note("process %d is stopped", p)
			w.disturb(p, func() { w.stop(p) })
		case 1:
			w.note("process %d is idle, and stores its state", p)
			w.disturb(p, func() { time.Sleep(6 * time.Second) })
		case 2:
			w.loseCache(ctx)
		default:
			w.serve(ctx, p, w.newRequest())
		}
	}
	if last && !w.failed() {
		w.conclude(ctx)
	}
}

// disturb may strike what a process does by itself, with no client waiting.
func (w *world) disturb(p int, do func()) {
	in, f := w.processes[p].injector, w.newFault()
	if in == nil || f.kind == outlasts || f.kind == isOvertaken {
		do()
		return
	}
	in.arm(f)
	do()
	if _, dead := in.disarm(f); dead {
		w.stop(p)
	}
}

func (w *world) stop(p int) {
	if ledger := w.processes[p].ledger; ledger != nil {
		w.must(ledger.Close(), "closing the ledger")
	}
	w.processes[p] = process{}
}

func (w *world) loseCache(ctx context.Context) {
	table := []string{"digests", "cached_edges", "cached_state", "cached_state"}[w.random.IntN(4)]
	statement := []string{"DROP TABLE " + table, "DELETE FROM " + table, "DELETE FROM " + table + " WHERE rowid % 2 = 0"}[w.random.IntN(3)]
	w.note("%s", statement)
	db, err := sql.Open("sqlite3", w.path+"?_sync=OFF")
	if w.must(err, "opening the database") {
		_, _ = db.ExecContext(ctx, statement) // the table may be gone already
		w.must(db.Close(), "closing the database")
	}
}

// serve sends a request until it is answered: perhaps with faults, and at last without.
func (w *world) serve(ctx context.Context, p int, r *request) {
	for faults := w.random.IntN(3); !w.failed(); faults-- {
		var f *fault
		if faults > 0 {
			f = w.newFault()
		}
		struck, err := w.attempt(ctx, p, r, f)
		_, refused := errors.AsType[*commands.Refusal](err)
		switch {
		case err == nil:
			w.checkAcknowledged(r)
			return
		case refused && r.kind != "" && r.written[0] == 0:
			return
		case refused:
			w.fail("a good request was refused: %w", err)
		case !struck:
			w.fail("a request failed with no fault: %w", err)
		}
		p = w.random.IntN(len(w.processes))
	}
}

func (w *world) newFault() *fault {
	f := &fault{kind: faultKinds[w.random.IntN(len(faultKinds))], after: w.random.IntN(1 + w.random.IntN(40))}
	if w.random.IntN(2) == 0 { // aim at the calls that matter most, which are few among the rest
		f.match, f.after = []string{"BEGIN", "INSERT", "INSERT INTO batches", "COMMIT", "cached_"}[w.random.IntN(5)], w.random.IntN(2)
	}
	return f
}

// attempt sends a request once, to a process that is started if need be.
func (w *world) attempt(ctx context.Context, p int, r *request, f *fault) (struck bool, err error) {
	w.note("%s %s, through process %d", r.actor, r.what, p)
	proc := &w.processes[p]
	if proc.injector == nil {
		proc.injector = &injector{world: w}
	}
	patient, giveUp := context.WithCancel(ctx)
	defer giveUp()
	var overtaker *request
	if f != nil {
		if f.during = giveUp; f.kind == isOvertaken {
			f.during = func() { overtaker = w.overtake(ctx, 1-p) }
		}
	}
	proc.injector.arm(f)
	if proc.ledger == nil {
		proc.ledger, err = commands.Open(intercept.With(patient, proc.injector.wrap), w.path, store.ReadWrite)
	}
	if err == nil {
		err = r.send(patient, proc.ledger)
	}
	struck, dead := proc.injector.disarm(f)
	if dead {
		w.stop(p)
	}
	if err != nil {
		w.note("    %v", err)
	}
	w.audit(ctx)
	if overtaker != nil {
		w.serve(ctx, 1-p, overtaker)
	}
	return struck && f.kind != isOvertaken, err // being overtaken is no cause to fail
}

// overtake sends a new request while the other process is stalled. It returns the request if that must be sent again.
func (w *world) overtake(ctx context.Context, p int) *request {
	w.overtaking.Store(true)
	defer w.overtaking.Store(false)
	w.audit(ctx)
	r := w.newRequest()
	if _, err := w.attempt(ctx, p, r, nil); err != nil {
		return r
	}
	w.checkAcknowledged(r)
	return nil
}

// conclude has the processes that lived through the faults answer again, and a new one verify.
func (w *world) conclude(ctx context.Context) {
	for p, proc := range w.processes {
		if proc.ledger != nil {
			w.note("process %d is asked for its health and the series", p)
			w.must(private.Of(proc.ledger.Log()).Check(ctx), "checking health")
			w.must(w.ask(ctx, proc.ledger, 0), "asking")
		}
	}
	w.note("a new process verifies, and asks again")
	ledger, err := commands.Open(ctx, w.path, store.ReadOnly)
	if !w.must(err, "opening the ledger") {
		return
	}
	defer ledger.Close()
	w.must(verify(ctx, ledger), "verifying")
	for _, end := range w.ends {
		if _, asked := w.answers[end]; asked {
			w.must(w.ask(ctx, ledger, end), "asking again")
		}
	}
}
