package marketdata

import (
	"context"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/oklog/ulid/v2"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// At returns the view as it was known at an earlier position. The ledger learns each write whole, so
// a position inside one stands for its end.
func (v *Snapshot) At(ctx context.Context, position int64) (*Snapshot, error) {
	if position < 0 || position > v.Position() {
		return nil, question.NotFound("there is no position %d: the log ends at %d", position, v.Position())
	}
	end := 0
	if position > 0 {
		write := v.HeaderAt(position).Write
		end = sort.Search(len(v.headers), func(i int) bool { return v.headers[i].Write > write })
	}
	if end == len(v.headers) {
		return v, nil
	}
	earlier := Empty(v.horizon)
	earlier.log, earlier.headers = v.log, v.headers[:end]
	for _, h := range earlier.headers {
		if h.Type.Daily() && v.has(h) {
			earlier.addDaily(h)
		}
	}
	known := sort.Search(len(v.records), func(i int) bool { return v.records[i].Position > earlier.Position() })
	earlier.records, earlier.market = v.records[:known], v.market
	if known < len(v.records) {
		earlier.market = aggregate.New(earlier.records)
	}
	return earlier, earlier.findTradingDays(ctx, 0)
}

// Locate returns the position that a person means by a position, an event's id, or a time. A time
// without an offset is market time, and a date alone is the end of that day.
func (v *Snapshot) Locate(moment string) (int64, error) {
	if t, ok := v.parseMoment(moment); ok {
		end := sort.Search(len(v.headers), func(i int) bool { return v.headers[i].Recorded.After(t) })
		if end == 0 {
			return 0, question.NotFound("the ledger had recorded nothing by %s; this asks when it learnt things, not for a market date", moment)
		}
		return v.headers[end-1].Last(), nil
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
	return v.Find(moment)
}

// Find returns the position of the event with that id or position.
func (v *Snapshot) Find(event string) (int64, error) {
	if id, err := ulid.ParseStrict(event); err == nil {
		for _, h := range v.headers {
			if position, ok := h.PositionOf(id); ok {
				return position, nil
			}
		}
		return 0, question.NotFound("there is no event %s in the log", event)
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

// HeaderAt returns the header of the batch that holds a position, which must be in the log.
func (v *Snapshot) HeaderAt(position int64) *store.Header {
	return v.headers[sort.Search(len(v.headers), func(i int) bool { return v.headers[i].Last() >= position })]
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
func (v *Snapshot) Provenance(position int64) Provenance {
	if position < 1 || position > v.Position() {
		return Provenance{}
	}
	h := v.HeaderAt(position)
	return Provenance{position, h.EventID(position).String(), h.Type, h.Recorded.In(v.Zone()), h.Actor, h.Source, h.SourceHash}
}
