package assurance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// An Intervention is something that a person decided about an index or its inputs, as against market data.
type Intervention struct {
	projections.Provenance // of its first event
	Authors
	// Decided is zero in imported history that does not say. What has no date of decision of its own,
	// such as a correction, was decided when it was recorded.
	events.Resolution

	Kind      string
	What      string
	Effective events.Date // the first market day that it bears on; zero for all
	Indices   []string    // those that it is about, or else those that it moved
	VoidedBy  int64
	// Moves are what its whole write did to those indices, on the days calculated by then. Those of a
	// restatement are from the figures that it replaced.
	Moves []projections.Move

	events int    // that it stands for
	symbol string // of the trade or order that it is about
}

// The kinds of intervention that are not named as their type of event, or as their kind of decision.
const (
	Definition  = "definition"
	Amendment   = "amendment"
	Restatement = "restatement"
	Withdrawal  = "withdrawal"
	Override    = "publication" // of a day without data
	Imported    = "published"   // rows of that table
)

// Alone reports whether nobody seconded it.
func (i Intervention) Alone() bool { return i.Approver == "" }

// mayConcern reports whether it is about an index, or names none.
func (i Intervention) mayConcern(index string) bool {
	return len(i.Indices) == 0 || slices.Contains(i.Indices, index)
}

// Day returns the day under which the register files it.
func (i Intervention) Day() events.Date {
	recorded := dayOf(i.Recorded)
	return cmp.Or(i.Decided, min(recorded, cmp.Or(i.Effective, recorded)))
}

// Touches reports whether it was decided or recorded in a period, or takes effect there.
func (i Intervention) Touches(p Period) bool {
	return p.Has(i.Day()) || p.Has(i.Effective) || i.Decided != 0 && p.Has(dayOf(i.Recorded))
}

// notInterventions are the types of event that state facts, or who may do what. Any other type is in the
// register, so that a new one cannot be left out by oversight.
var notInterventions = []events.Type{
	events.TypeMarket, events.TypeSecurity, events.TypeShares, events.TypeRegister, events.TypeAction, events.TypeBond,
	events.TypeFact, events.TypeRate, events.TypeCalendar, events.TypeLot, events.TypeName, events.TypeLayout, events.TypeRevision,
	events.TypeProposal, events.TypePreview, events.TypeVerdict, events.TypeToken, events.TypeRevocation,
	events.TypePublication, // most are routine; see publishedByHand
}

// Register returns the interventions that are wanted, by the day of their decision. Each that can have
// moved a figure costs two replays, so wanted is asked before their Moves are known.
func (r *Record) Register(ctx context.Context, wanted func(Intervention) bool) ([]Intervention, error) {
	types := slices.DeleteFunc(events.Types(), func(t events.Type) bool { return t.Daily() || slices.Contains(notInterventions, t) })
	entries, err := r.entries(ctx, types...)
	if err != nil {
		return nil, err
	}
	var all []Intervention
	live := r.firstPublication()
	for _, entry := range entries {
		if automatic, err := r.followsRevision(ctx, entry); err != nil {
			return nil, err
		} else if automatic {
			continue
		}
		i := r.interventionOf(entry)
		history := entry.Position < live && slices.Contains([]events.Type{events.TypeIndex, events.TypeBasket, events.TypeRulebook}, entry.Type)
		switch {
		case history && i.Resolution == events.Resolution{}:
			continue // it describes the market as the ledger found it
		case !history:
			i.Decided = cmp.Or(i.Decided, dayOf(i.Recorded))
		}
		if last := len(all) - 1; last >= 0 && entry.Type == events.TypeCorrection && r.continues(all[last], i) {
			all[last].join(i)
			all[last].What = fmt.Sprintf("correction of %d events", all[last].events)
		} else {
			all = append(all, i)
		}
	}
	all = slices.DeleteFunc(append(all, r.publishedByHand(live)...), func(i Intervention) bool { return !wanted(i) })
	slices.SortFunc(all, func(a, b Intervention) int {
		return cmp.Or(cmp.Compare(a.Day(), b.Day()), cmp.Compare(a.Position, b.Position))
	})
	return all, r.findMoves(ctx, all)
}

// followsRevision reports whether an import voided a trade because its source cancelled or corrected it. That
// is market data, and nobody's decision. The reason is no guide, since anyone could type the same.
func (r *Record) followsRevision(ctx context.Context, entry projections.Entry) (bool, error) {
	e, ok := entry.Event.(*events.Correction)
	if !ok || e.Of != events.TypeTrade || entry.Source == "" || len(private.Of(r.market).Revisions(e.Date)) == 0 {
		return false, nil
	}
	voided, err := r.view.Entry(ctx, e.Voids)
	trade, ok := voided.Event.(*events.Trade)
	return ok && slices.ContainsFunc(private.Of(r.market).Revisions(e.Date), func(revision *events.Revision) bool {
		return revision.Symbol == trade.Symbol && revision.TradeID == trade.ID
	}), err
}

// firstPublication returns the position from which the ledger speaks to the public.
func (r *Record) firstPublication() int64 {
	first := int64(math.MaxInt64)
	for _, x := range r.market.Indices() {
		for _, p := range x.Publications {
			if p.Event.Basis != 0 {
				first = min(first, p.Position)
			}
		}
	}
	return first
}

func (r *Record) interventionOf(entry projections.Entry) Intervention {
	i := Intervention{
		Provenance: entry.Provenance, Authors: r.AuthorsOf(entry.Position), Kind: string(entry.Type),
		Effective: entry.Event.Day(), VoidedBy: entry.VoidedBy, events: 1,
	}
	for _, f := range events.Describe(entry.Event) {
		switch f.Name {
		case "reason", "note":
			i.Reason = f.Value
		case "minutes":
			i.Minutes = f.Value
		case "decided":
			i.Decided, _ = events.ParseDate(f.Value) // it was written from a date
		case "index":
			i.Indices = []string{f.Value}
		}
	}
	i.What = withoutResolution(projections.Summary(entry.Event), i.Resolution)
	switch e := entry.Event.(type) {
	case *events.Policy:
		if i.What = "end of the two-person policy"; e.TwoPerson {
			i.What = "start of the two-person policy"
		}
	case *events.Acknowledgement:
		i.What = fmt.Sprintf("acknowledgement of an alert about %s (%s)", e.Date, e.Message)
	case *events.Exclusion:
		i.symbol = e.Symbol
	case *events.Reinstatement:
		i.symbol = e.Symbol
	case *events.Decision:
		i.Kind = string(e.Kind)
	case *events.Index:
		if i.Kind, i.Indices = Amendment, []string{e.ID}; e.Effective == 0 {
			i.Kind = Definition
		}
	case *events.Rulebook:
		for _, x := range r.view.ReferenceData().Indices() {
			if e.Effective != 0 && x.Rules(e.Effective).Rulebook == e.ID {
				i.Kind, i.Indices = Amendment, append(i.Indices, x.ID)
			}
		}
	}
	return i
}

// withoutResolution cuts from an event's summary what the register has columns for.
func withoutResolution(summary string, r events.Resolution) string {
	if at := strings.LastIndex(summary, " ("+r.Reason); at > 0 && r.Reason != "" {
		return summary[:at]
	}
	return summary
}

// continues reports whether two are one act, as are the corrections of one file.
func (r *Record) continues(i, next Intervention) bool {
	return i.Kind == next.Kind && i.Reason == next.Reason && slices.Equal(i.Indices, next.Indices) && r.writeOf(i.Position) == r.writeOf(next.Position)
}

func (i *Intervention) join(next Intervention) {
	i.events, i.Effective, i.Moves = i.events+next.events, min(i.Effective, next.Effective), append(i.Moves, next.Moves...)
}
