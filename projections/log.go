package projections

import (
	"context"
	"iter"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A Provenance says when an event was recorded, by whom, and from which file.
type Provenance marketdata.Provenance

// Provenance returns that of the event at a position, and the zero value for one outside the log.
func (v *View) Provenance(position int64) Provenance { return Provenance(v.inner.Provenance(position)) }

// Locate returns the position that a person means by a position, an event's id, or a time. A time
// without an offset is market time, and a date alone is the end of that day.
func (v *View) Locate(moment string) (int64, error) { return v.inner.Locate(moment) }

// Find returns the position of the event with that id or position.
func (v *View) Find(event string) (int64, error) { return v.inner.Find(event) }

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

// A Cause is an event that moved a figure, in words.
type Cause marketdata.Cause

func causesOf(causes []marketdata.Cause) []Cause {
	return each(causes, func(c marketdata.Cause) Cause { return Cause(c) })
}

// Summary says in a few words what an event is, for a person.
func Summary(event events.Event) string { return marketdata.Summary(event) }
