package marketdata

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// headersIn returns the headers of a span's batches that have any event after a position.
func (v *Snapshot) headersIn(ctx context.Context, s *span, after int64) ([]store.Header, error) {
	return v.scanSpan(ctx, s, after+1, s.Last)
}

func (v *Snapshot) scanSpan(ctx context.Context, s *span, first, last int64) (headers []store.Header, _ error) {
	switch first = max(first, s.First); {
	case first > last:
		return nil, nil
	case s.header != nil:
		return []store.Header{*s.header}, nil
	}
	for h, err := range v.source.store.Scan(ctx, first, last) {
		if err != nil {
			return nil, ReadError{err}
		}
		headers = append(headers, h)
	}
	if len(headers) == 0 || headers[len(headers)-1].Last() < last {
		return nil, ReadError{fmt.Errorf("the log no longer has position %d", last)}
	}
	return headers, nil
}

// HeaderAt returns the header of the batch that holds a position, which must be in the log.
func (v *Snapshot) HeaderAt(ctx context.Context, position int64) (*store.Header, error) {
	headers, err := v.scanSpan(ctx, v.outline.at(v.outline.countThrough(position-1)), position, position)
	if err != nil {
		return nil, err
	}
	return &headers[0], nil
}

// Batches yields the headers of the batches that may have an event that passes a filter.
func (v *Snapshot) Batches(ctx context.Context, f Filter) iter.Seq2[*store.Header, error] {
	return func(yield func(*store.Header, error) bool) {
		for s := range v.spansFor(f) {
			headers, err := v.headersFor(ctx, s, f)
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range headers {
				if !yield(&headers[i], nil) {
					return
				}
			}
		}
	}
}

// spansFor yields the spans within a filter's positions, in its order.
func (v *Snapshot) spansFor(f Filter) iter.Seq[*span] {
	at, from, to := v.outline.at, v.outline.countThrough(f.After), v.outline.len()
	if f.Type.Daily() && f.From == f.To && f.From != 0 { // an import asks this of each of its days
		day := v.outline.on(f.From)
		at, from, to = func(i int) *span { return day[i] }, 0, len(day)
	}
	return func(yield func(*span) bool) {
		for n := range to - from {
			s := at(from + n)
			if f.NewestFirst {
				s = at(to - 1 - n)
			}
			if (f.Before == 0 || s.First < f.Before) && !yield(s) {
				return
			}
		}
	}
}

func (v *Snapshot) headersFor(ctx context.Context, s *span, f Filter) ([]store.Header, error) {
	if s.header != nil && !f.mayPass(s.header) || s.Type.Daily() && (f.Type != "" && !f.Type.Daily() || f.Index != "" || !f.covers(s.Date)) {
		return nil, nil
	}
	headers, err := v.headersIn(ctx, s, f.After)
	if headers = slices.DeleteFunc(headers, func(h store.Header) bool { return !f.mayPass(&h) }); f.NewestFirst {
		slices.Reverse(headers)
	}
	return headers, err
}

// LastRequest returns the last header that an actor wrote with an idempotency key, and the request's
// fingerprint. The header is nil if there is none.
func (v *Snapshot) LastRequest(ctx context.Context, actor, key string) (_ *store.Header, fingerprint string, _ error) {
	hash := requestHash(actor, key)
	for i := v.outline.len() - 1; i >= 0; i-- {
		s := v.outline.at(i)
		if !slices.Contains(s.Requests, hash) {
			continue
		}
		headers, err := v.headersIn(ctx, s, 0)
		if err != nil {
			return nil, "", err
		}
		for _, h := range slices.Backward(headers) {
			if used, fingerprint, _ := splitRequest(h.Request); used == key && h.Actor == actor {
				return &h, fingerprint, nil
			}
		}
	}
	return nil, "", nil
}

// recordsIn returns the events of a span that is not daily data.
func (v *Snapshot) recordsIn(ctx context.Context, s *span) ([]events.Record, error) {
	body := s.body
	if body == "" {
		var err error
		if body, err = v.log.Body(ctx, *s.header); err != nil {
			return nil, err
		}
	}
	records := make([]events.Record, 0, strings.Count(body, "\n"))
	for position, line := range lines(s.header, body) {
		record, err := decode(s.header, position, line)
		if err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	return records, nil
}

// lines yields each line of a batch's body with its position.
func lines(h *store.Header, body string) iter.Seq2[int64, string] {
	return func(yield func(int64, string) bool) {
		for position := h.First; body != ""; position++ {
			var line string
			if line, body, _ = strings.Cut(body, "\n"); !yield(position, line) {
				return
			}
		}
	}
}

func decode(h *store.Header, position int64, line string) (events.Record, error) {
	e, err := events.New(h.Type)
	if err == nil {
		err = events.Decode(e, h.Date, line)
	}
	return events.Record{Position: position, Event: e}, unreadable(position, err)
}

func unreadable(position int64, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("event %d of the log cannot be read: %w", position, err)
}
