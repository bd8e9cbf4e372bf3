package marketdata

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// A Publication is one day's figures of an index as they were made public.
type Publication = aggregate.Entry[*events.Publication]

// publicationsByIndex has the publications of one batch, each index's in date order.
type publicationsByIndex map[string][]Publication

func byDate(a, b Publication) int { return cmp.Compare(a.Event.Date, b.Event.Date) }

// lastOwnPublication returns the latest day in a batch of publications, or zero if any was imported.
// Those can be corrected, so they are reference data.
func lastOwnPublication(h *store.Header, body string) (last events.Date, _ error) {
	var e events.Publication
	for position, line := range lines(h, body) {
		if err := events.Decode(&e, h.Date, line); err != nil || e.Basis == 0 {
			return 0, unreadable(position, err)
		}
		last = max(last, e.Date)
	}
	return last, nil
}

// Publications returns an index's publications of some days, by date and then in the order of the log.
func (v *Snapshot) Publications(ctx context.Context, x *aggregate.Index, from, through events.Date) ([]Publication, error) {
	within := func(list []Publication) []Publication {
		before := func(day events.Date) int {
			return sort.Search(len(list), func(i int) bool { return list[i].Event.Date >= day })
		}
		return list[before(from):max(before(from), before(min(through, EndOfTime-1)+1))]
	}
	found := slices.Clone(within(x.Publications))
	for s := range v.outline.after(0) {
		if s.LastPublished == 0 || s.LastPublished < from || s.Date > through {
			continue
		}
		byIndex, err := v.publicationsIn(ctx, s)
		if err != nil {
			return nil, err
		}
		found = append(found, within(byIndex[x.ID])...)
	}
	slices.SortFunc(found, func(a, b Publication) int { return cmp.Or(byDate(a, b), cmp.Compare(a.Position, b.Position)) })
	return found, nil
}

func (v *Snapshot) publicationsIn(ctx context.Context, s *span) (publicationsByIndex, error) {
	if known := s.publications.Load(); known != nil {
		return *known, nil
	}
	records, err := v.recordsIn(ctx, s)
	if err != nil {
		return nil, ReadError{err}
	}
	byIndex := publicationsByIndex{}
	for _, r := range records {
		e := r.Event.(*events.Publication)
		byIndex[e.Index] = append(byIndex[e.Index], Publication{Position: r.Position, Event: e})
	}
	for _, list := range byIndex {
		slices.SortStableFunc(list, byDate)
	}
	s.publications.Store(&byIndex)
	return byIndex, nil
}

// FirstPublishedAfter returns the earliest day of the publications that were recorded or voided after a position, or [EndOfTime].
func (v *Snapshot) FirstPublishedAfter(position int64) events.Date {
	first := EndOfTime
	for s := range v.outline.after(position) {
		if s.Type == events.TypePublication {
			first = min(first, s.Date)
		}
	}
	for _, r := range v.Records(position+1, v.Position()) {
		if e, ok := r.Event.(*events.Correction); ok && e.Of == events.TypePublication { // voiding one changes what is published too
			first = min(first, e.Date)
		}
	}
	return first
}

// RecordsWithPublications returns every event after a position but the daily ones, in the order of the log.
func (v *Snapshot) RecordsWithPublications(ctx context.Context, after int64) ([]events.Record, error) {
	all := slices.Clone(v.Records(after+1, v.Position()))
	for s := range v.outline.after(after) {
		if s.LastPublished == 0 {
			continue
		}
		records, err := v.recordsIn(ctx, s)
		if err != nil {
			return nil, err
		}
		all = append(all, records...)
	}
	slices.SortFunc(all, func(a, b events.Record) int { return cmp.Compare(a.Position, b.Position) })
	return all, nil
}

// LastPublished returns the latest day of an index that was published, or zero.
func (v *Snapshot) LastPublished(ctx context.Context, x *aggregate.Index) (last events.Date, _ error) {
	if n := len(x.Publications); n > 0 {
		last = x.Publications[n-1].Event.Date
	}
	for i := v.outline.len() - 1; i >= 0; i-- {
		if s := v.outline.at(i); s.LastPublished > last {
			byIndex, err := v.publicationsIn(ctx, s)
			if err != nil {
				return 0, err
			}
			if own := byIndex[x.ID]; len(own) > 0 {
				last = max(last, own[len(own)-1].Event.Date)
			}
		}
	}
	return last, nil
}

// CompleteMarket returns the reference data together with every publication.
func (v *Snapshot) CompleteMarket(ctx context.Context) (*aggregate.Market, error) {
	if known := v.complete.Load(); known != nil {
		return known, nil
	}
	records, err := v.RecordsWithPublications(ctx, 0)
	if err != nil {
		return nil, err
	}
	market := v.market
	if len(records) > len(v.records) {
		market = aggregate.New(records)
	}
	v.complete.CompareAndSwap(nil, market)
	return v.complete.Load(), nil
}
