package marketdata

import (
	"context"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/oklog/ulid/v2"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// At returns the snapshot as it was known at an earlier position. The ledger learns each write whole, so
// a position inside one stands for its end.
func (v *Snapshot) At(ctx context.Context, position int64) (*Snapshot, error) {
	if position < 0 || position > v.Position() {
		return nil, question.NotFound("there is no position %d: the log ends at %d", position, v.Position())
	}
	position, err := v.endOfWrite(ctx, position)
	if err != nil {
		return nil, err
	}
	if position == v.Position() {
		return v, nil
	}
	earlier := &Snapshot{
		log: v.log, source: v.source, horizon: v.horizon, outline: v.outline.through(position),
		referenceData: v.referenceData, sessions: &sessionCache{}, complete: new(atomic.Pointer[aggregate.Market]),
	}
	if known := v.countThrough(position); known < len(v.records) {
		earlier.referenceData = newReferenceData(v.records[:known])
	}
	return earlier, earlier.findTradingDays(ctx, 0)
}

// WriteAt returns the first and last positions of the write that holds a position.
func (v *Snapshot) WriteAt(ctx context.Context, position int64) (first, last int64, _ error) {
	if position < 1 || position > v.Position() {
		return 0, 0, question.NotFound("there is no position %d: the log runs from 1 to %d", position, v.Position())
	}
	h, err := v.HeaderAt(ctx, position)
	if err != nil {
		return 0, 0, err
	}
	last, err = v.endOfWrite(ctx, position)
	return h.Write, last, err
}

// endOfWrite returns the last position of the write that holds a position.
func (v *Snapshot) endOfWrite(ctx context.Context, position int64) (int64, error) {
	end := position
	for end > 0 && end < v.Position() {
		next, err := v.HeaderAt(ctx, end+1)
		if err != nil || next.Write > position {
			return end, err
		}
		end = next.Last()
	}
	return end, nil
}

// recordedBy returns the last position that was recorded at or before a time.
func (v *Snapshot) recordedBy(ctx context.Context, t time.Time) (int64, error) {
	known, limit := int64(0), v.Position()
	for known < limit {
		h, err := v.HeaderAt(ctx, (known+limit+1)/2)
		switch {
		case err != nil:
			return 0, err
		case h.Recorded.After(t):
			limit = h.First - 1
		default:
			known = h.Last()
		}
	}
	return known, nil
}

// Locate returns the position that a person means by a position, an event's id, or a time. A time
// without an offset is market time, and a date alone is the end of that day.
func (v *Snapshot) Locate(ctx context.Context, moment string) (int64, error) {
	if t, ok := v.parseMoment(moment); ok {
		end, err := v.recordedBy(ctx, t)
		if end == 0 && err == nil {
			return 0, question.NotFound("the ledger had recorded nothing by %s; this asks when it learnt things, not for a market date", moment)
		}
		return end, err
	}
	if moment == "now" {
		return v.Position(), nil
	}
	if moment == "0" { // before the first event
		return 0, nil
	}
	if _, err := ulid.ParseStrict(moment); err != nil {
		if _, err := strconv.ParseInt(moment, 10, 64); err != nil {
			return 0, question.Invalid("%q is not a log position, an event id or a time such as 2024-12-31T18:00", moment)
		}
	}
	return v.Find(ctx, moment)
}

// Find returns the position of the event with that id or position.
func (v *Snapshot) Find(ctx context.Context, event string) (int64, error) {
	if id, err := ulid.ParseStrict(event); err == nil {
		return v.findID(ctx, id)
	}
	position, err := strconv.ParseInt(event, 10, 64)
	switch {
	case err != nil:
		return 0, question.Invalid("%q is neither an event id nor a log position", event)
	case position < 1 || position > v.Position():
		return 0, question.NotFound("there is no position %d: the log runs from 1 to %d", position, v.Position())
	}
	return position, nil
}

func (v *Snapshot) findID(ctx context.Context, id ulid.ULID) (int64, error) {
	// An id starts with the time of its write, so the search starts there. The format does not promise
	// that, so it then goes through the rest.
	likely, err := v.recordedBy(ctx, ulid.Time(id.Time()).Add(-time.Nanosecond))
	if err != nil {
		return 0, err
	}
	for _, f := range []Filter{{After: likely}, {Before: likely + 1}} {
		for h, err := range v.Batches(ctx, f) {
			if err != nil {
				return 0, err
			}
			if position, ok := h.PositionOf(id); ok {
				return position, nil
			}
		}
	}
	return 0, question.NotFound("there is no event %s in the log", id)
}

func (v *Snapshot) parseMoment(text string) (time.Time, bool) {
	text = strings.Replace(text, "T", " ", 1)
	for _, date := range []string{time.DateOnly, "2.1.2006"} {
		if day, err := time.ParseInLocation(date, text, v.Zone()); err == nil {
			return day.AddDate(0, 0, 1).Add(-time.Nanosecond), true
		}
		for _, clock := range []string{" 15:04:05Z07:00", " 15:04Z07:00", " 15:04:05", " 15:04"} {
			if t, err := time.ParseInLocation(date+clock, text, v.Zone()); err == nil {
				return t, true
			}
		}
	}
	return time.Time{}, false
}

// Zone returns the market's time zone, or UTC in a new ledger.
func (v *Snapshot) Zone() *time.Location {
	if zone := v.market.Zone(); zone != nil {
		return zone
	}
	return time.UTC
}

// A Provenance says when an event was recorded, by whom, and from which file.
type Provenance struct {
	Position   int64 // zero for no event
	ID         string
	Type       events.Type
	Recorded   time.Time // in market time
	Actor      string
	Source     string
	SourceHash string // the file's SHA-256
}

// Provenance returns that of the event at a position, and the zero value for one outside the log.
func (v *Snapshot) Provenance(ctx context.Context, position int64) (Provenance, error) {
	if position < 1 || position > v.Position() {
		return Provenance{}, nil
	}
	h, err := v.HeaderAt(ctx, position)
	if err != nil {
		return Provenance{Position: position}, err
	}
	return v.provenanceIn(h, position), nil
}

func (v *Snapshot) provenanceIn(h *store.Header, position int64) Provenance {
	return Provenance{position, h.EventID(position).String(), h.Type, h.Recorded.In(v.Zone()), h.Actor, h.Source, h.SourceHash}
}
