package projections

import (
	"context"
	"iter"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Provenance says when an event was recorded, by whom, and from which file.
type Provenance marketdata.Provenance

// Provenance returns that of the event at a position, and the zero value for one outside the log. For daily
// data it reads the log, and gives only the position if it cannot; [View.Entry] reports the error.
func (v *View) Provenance(position int64) Provenance {
	p, _ := v.inner.Provenance(context.Background(), position)
	return Provenance(p)
}

// Locate returns the position that a person means by a position, an event's id, or a time. A time
// without an offset is market time, and a date alone is the end of that day.
func (v *View) Locate(moment string) (int64, error) {
	return v.inner.Locate(context.Background(), moment)
}

// Find returns the position of the event with that id or position.
func (v *View) Find(event string) (int64, error) { return v.inner.Find(context.Background(), event) }

// An Entry is an event as the log has it.
type Entry struct {
	Provenance
	Event    events.Event
	VoidedBy int64 // the position of a correction
}

func entryOf(e marketdata.Entry) Entry { return Entry{Provenance(e.Provenance), e.Event, e.VoidedBy} }

// A Filter says which events are wanted. What is zero does not narrow it.
type Filter marketdata.Filter

// Entry returns the event at a position.
func (v *View) Entry(ctx context.Context, position int64) (Entry, error) {
	entry, err := v.inner.Entry(ctx, position)
	return entryOf(entry), err
}

// Entries returns the events that pass a filter, voided ones too, in the order of the log.
func (v *View) Entries(ctx context.Context, f Filter) (iter.Seq2[Entry, error], error) {
	entries, err := v.inner.Entries(ctx, marketdata.Filter(f))
	if err != nil {
		return nil, err
	}
	return func(yield func(Entry, error) bool) {
		entries(func(e marketdata.Entry, err error) bool { return yield(entryOf(e), err) })
	}, nil
}

// Batches returns the headers of the batches that may hold an event that passes a filter.
func (v privateView) Batches(ctx context.Context, f Filter) iter.Seq2[store.Header, error] {
	return func(yield func(store.Header, error) bool) {
		for h, err := range v.inner.Batches(ctx, marketdata.Filter(f)) {
			if err != nil {
				yield(store.Header{}, err)
			} else if !yield(*h, nil) {
				return
			}
		}
	}
}

// A write is the events that the ledger recorded at once.
type write struct{ First, Last int64 }

// WriteAt returns the write that holds a position.
func (v privateView) WriteAt(ctx context.Context, position int64) (write, error) {
	first, last, err := v.inner.WriteAt(ctx, position)
	return write{first, last}, err
}

// WriteWithKey returns the last write that an actor made with an idempotency key, and that request's
// fingerprint. It returns the zero write if there is none.
func (v privateView) WriteWithKey(ctx context.Context, actor, key string) (_ write, fingerprint string, _ error) {
	h, fingerprint, err := v.inner.LastRequest(ctx, actor, key)
	if h == nil {
		return write{}, "", err
	}
	return write{h.Write, h.Last()}, fingerprint, nil
}

// A Cause is an event that moved a figure, in words.
type Cause marketdata.Cause

func causesOf(causes []marketdata.Cause) []Cause {
	return each(causes, func(c marketdata.Cause) Cause { return Cause(c) })
}

// Summary says in a few words what an event is, for a person.
func Summary(event events.Event) string { return marketdata.Summary(event) }
