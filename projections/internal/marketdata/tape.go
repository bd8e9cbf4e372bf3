package marketdata

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// A Tape is some of a day's trades in their order: by time, then by id. They stay lines until they are
// played, so that a day of millions fits in memory.
type Tape struct {
	day     events.Date
	entries []tapeEntry
}

type tapeEntry struct {
	time     int64
	position int64
	line     string
}

// Tape returns the day's trades after a position that are not voided and that keep accepts.
func (v *Snapshot) Tape(ctx context.Context, day events.Date, after int64, keep func(*events.Trade) bool) (Tape, error) {
	var batches []*store.Header
	var size int64
	for h, err := range v.Batches(ctx, Filter{Type: events.TypeTrade, From: day, To: day, After: after}) {
		if err != nil {
			return Tape{}, err
		}
		if v.has(h.Type, day) {
			batches, size = append(batches, h), size+h.Count
		}
	}
	tp := Tape{day, make([]tapeEntry, 0, size)}
	var t events.Trade
	for _, h := range batches {
		body, err := v.log.Body(ctx, *h)
		if err != nil {
			return tp, err
		}
		for position, line := range lines(h, body) {
			if err := events.Decode(&t, day, line); err != nil {
				return tp, unreadable(position, err)
			}
			if v.market.VoidedBy(position) == 0 && keep(&t) {
				tp.entries = append(tp.entries, tapeEntry{t.Time.UnixNano(), position, line})
			}
		}
	}
	slices.SortFunc(tp.entries, func(a, b tapeEntry) int {
		if a.time != b.time {
			return cmp.Compare(a.time, b.time)
		}
		// A line starts with its id. Equal ids are of different symbols, which come next.
		idA, restA, _ := strings.Cut(a.line, "\t")
		idB, restB, _ := strings.Cut(b.line, "\t")
		return cmp.Or(digest.CompareIDs(idA, idB), strings.Compare(restA, restB))
	})
	return tp, nil
}

// Play yields each trade with its position. The trade is overwritten by the next.
func (tp Tape) Play() iter.Seq2[int64, *events.Trade] {
	return func(yield func(int64, *events.Trade) bool) {
		var t events.Trade
		for _, e := range tp.entries {
			if events.Decode(&t, tp.day, e.line) != nil || !yield(e.position, &t) { // each line has been decoded before
				return
			}
		}
	}
}

// Len returns the number of trades.
func (tp Tape) Len() int { return len(tp.entries) }
