package projections

import (
	"context"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/restate"
)

// A Move is one figure of one day, as two views give it.
type Move struct {
	Index         string
	Date          events.Date
	Measure       Measure
	Before, After decimal.NullDecimal // not valid where a view has no such figure
	Points        decimal.NullDecimal
	BasisPoints   decimal.NullDecimal
}

func moveOf(m restate.Move) Move {
	return Move{m.Index, m.Date, Measure(m.Measure), m.Before, m.After, m.Points, m.BasisPoints}
}

// An Effect is what some events do to one index.
type Effect struct {
	Index string
	Moves []Move // of the days that it had before, in date order
	Added []Day  // the days that it did not have

	Failure *IncalculableError // why its days now end early, if they do
	Breaks  bool               // whether the failure takes away a day that it had
}

// Effects returns what the events that a later view has do to each index, leaving out those to which
// they do nothing.
func (v *View) Effects(ctx context.Context, later *View) ([]Effect, error) {
	result, err := restate.Effects(ctx, v.inner, later.inner)
	return each(result, func(e restate.Effect) Effect {
		return Effect{e.Index, each(e.Moves, moveOf), each(e.Added, dayOf), (*IncalculableError)(e.Failure), e.Breaks}
	}), publicError(err)
}

// A Difference is a figure that two positions of the log give differently.
type Difference struct {
	Move
	// Parts are the steps from the one figure to the other, in the order of the log. Their points add
	// up to the whole. A day that only the later position has is new, and has none.
	Parts []Part
}

// A Part is what one write did to a figure.
type Part struct {
	Move
	Cause Cause
}

// Diff returns where an index differs between two positions of the log, and why.
func (v *View) Diff(ctx context.Context, index string, from, to int64) ([]Difference, error) {
	result, err := restate.Diff(ctx, v.inner, index, from, to)
	return each(result, func(d restate.Difference) Difference {
		return Difference{moveOf(d.Move), each(d.Parts, func(p restate.Part) Part { return Part{moveOf(p.Move), Cause(p.Cause)} })}
	}), publicError(err)
}

// A Restatement is a published figure that the log no longer gives. The move is from the one to the other.
type Restatement struct {
	Move
	Causes   []Cause
	Progress Progress
	Deadline events.Date // the business day after the affected one (KASE Art. 16.1)
	Article  string      // under which the index is restated, if its rulebook has one
}

func restatementOf(r restate.Restatement) Restatement {
	return Restatement{moveOf(r.Move), causesOf(r.Causes), Progress(r.Progress), r.Deadline, r.Article}
}

// A Progress says how far a restatement has got.
type Progress string

// The stages of a restatement.
const (
	Due        = Progress(restate.Due)
	Overdue    = Progress(restate.Overdue)    // the ledger has data from after the deadline
	Immaterial = Progress(restate.Immaterial) // no more than restate_above_bp
	Done       = Progress(restate.Done)       // a later publication replaced the figure
)

// Open reports whether the restatement still has to be published.
func (r Restatement) Open() bool { return restate.Progress(r.Progress).Open() }

// Restatements returns every published figure of some indices, or of all, that the log no longer gives.
func (v *View) Restatements(ctx context.Context, indices ...string) ([]Restatement, error) {
	return v.FindRestatements(ctx, RestatementQuery{Indices: indices})
}

// A RestatementQuery says which restatements are wanted. What is zero does not narrow it.
type RestatementQuery struct {
	Indices []string
	Stages  []Progress
	From    events.Date
}

// FindRestatements returns some restatements. Finding the causes of each takes a replay, and those that
// are not wanted cost nothing.
func (v *View) FindRestatements(ctx context.Context, q RestatementQuery) ([]Restatement, error) {
	stages := each(q.Stages, func(p Progress) restate.Progress { return restate.Progress(p) })
	result, err := restate.Restatements(ctx, v.inner, restate.Query{Indices: q.Indices, Stages: stages, From: q.From})
	return each(result, restatementOf), publicError(err)
}

// A Reconciliation compares the ledger's figures with someone else's.
type Reconciliation struct {
	Differences []Move  // from ours to theirs, on each day that differs by more than the tolerance
	Happened    []Cause // on the first such day

	Common, OnlyOurs, OnlyTheirs int             // days
	Exact                        int             // of the common ones
	Largest                      decimal.Decimal // difference, without its sign
}

// Agrees reports whether the two sides have days in common, and differ on none beyond the tolerance.
func (r Reconciliation) Agrees() bool { return r.Common > 0 && len(r.Differences) == 0 }

// Reconcile compares one measure of an index with someone else's figures, to a tolerance in points.
func (v *View) Reconcile(ctx context.Context, index string, m Measure, theirs map[events.Date]decimal.Decimal, tolerance decimal.Decimal) (Reconciliation, error) {
	r, err := restate.Reconcile(ctx, v.inner, index, history.Measure(m), theirs, tolerance)
	return Reconciliation{each(r.Differences, moveOf), causesOf(r.Happened), r.Common, r.OnlyOurs, r.OnlyTheirs, r.Exact, r.Largest}, publicError(err)
}

// An Audit says what [View.Audit] recomputed.
type Audit restate.Audit

// Audit recomputes every value that the ledger published, from the log as it was known then, and
// returns an error that names the first that does not come out.
//
// One replay serves every publication that no later write reaches back to, so a log in which nothing
// was corrected takes one, however many days were published one by one.
func (v *View) Audit(ctx context.Context) (Audit, error) {
	result, err := restate.AuditPublications(ctx, v.inner, 0)
	return Audit(result), publicError(err)
}
