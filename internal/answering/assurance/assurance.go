// Package assurance gathers from a ledger the evidence that an auditor asks for: who intervened in an
// index and who agreed, what notice the public had, and whether figures came out in time.
//
// It reads what the log says of people and times. Every figure comes from a [projections.View].
package assurance

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Period is some days, both ends included. An end that is zero is open.
type Period struct{ From, To events.Date }

// Has reports whether a day is in the period. The zero day is in none.
func (p Period) Has(day events.Date) bool {
	return day != 0 && day >= p.From && (p.To == 0 || day <= p.To)
}

// A Record is a view of a ledger, with who stands behind each of its writes.
type Record struct {
	view      *projections.View
	market    *aggregate.Market // with every publication
	headers   []store.Header    // of all but daily data, in order
	approvals map[int64]Authors // by the first position of the write that carried out a proposal
}

// Authors are the people behind a write.
type Authors struct {
	Proposer string // or whoever recorded it alone
	Approver string // empty if nobody seconded it
}

// Read returns the record of a view.
func Read(ctx context.Context, view *projections.View) (*Record, error) {
	market, err := view.CompleteMarket(ctx)
	if err != nil {
		return nil, err
	}
	r := &Record{view: view, market: market, approvals: map[int64]Authors{}}
	for _, t := range slices.DeleteFunc(events.Types(), events.Type.Daily) {
		for h, err := range private.Of(view).Batches(ctx, projections.Filter{Type: t}) {
			if err != nil {
				return nil, err
			}
			r.headers = append(r.headers, h)
		}
	}
	slices.SortFunc(r.headers, func(a, b store.Header) int { return cmp.Compare(a.First, b.First) })
	proposers := map[int64]string{}
	for _, p := range market.Proposals() {
		proposers[p.Position] = p.Event.Proposer
	}
	verdicts, err := r.entries(ctx, events.TypeVerdict)
	for _, entry := range verdicts {
		if v := entry.Event.(*events.Verdict); v.Outcome == events.Approved {
			r.approvals[r.writeOf(entry.Position)] = Authors{proposers[v.Proposal], v.Member}
		}
	}
	return r, err
}

// writeOf returns the first position of the write that an event came with. It is not for daily data.
func (r *Record) writeOf(position int64) int64 {
	return r.headers[sort.Search(len(r.headers), func(i int) bool { return r.headers[i].Last() >= position })].Write
}

// AuthorsOf returns who stands behind an event. An approval is written together with what it approves.
func (r *Record) AuthorsOf(position int64) Authors {
	if authors, approved := r.approvals[r.writeOf(position)]; approved {
		return authors
	}
	return Authors{Proposer: r.view.Provenance(position).Actor}
}

// entries returns every event of some types, voided ones too, type by type.
func (r *Record) entries(ctx context.Context, types ...events.Type) ([]projections.Entry, error) {
	var all []projections.Entry
	for _, t := range types {
		entries, err := r.view.Entries(ctx, projections.Filter{Type: t})
		if err != nil {
			return nil, err
		}
		for entry, err := range entries {
			if err != nil {
				return nil, err
			}
			all = append(all, entry)
		}
	}
	return all, nil
}

// dayOf returns the market's date at one of the log's times, which are in the market's zone.
func dayOf(t time.Time) events.Date {
	day, _ := events.NewDate(t.Date()) // zero for a clock that was centuries out
	return day
}
