package projections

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

// A tape is some of a day's trades in their order: by time, then by id. They stay lines until they are
// played, so that a day of millions fits in memory.
type tape struct {
	day     events.Date
	entries []tapeEntry
}

type tapeEntry struct {
	time     int64
	position int64
	line     string
}

// tape returns the trades of some batches that are not voided and that keep accepts.
func (v *View) tape(ctx context.Context, day events.Date, batches []*store.Header, keep func(*events.Trade) bool) (tape, error) {
	var size int64
	for _, h := range batches {
		size += h.Count
	}
	tp := tape{day, make([]tapeEntry, 0, size)}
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

// play yields each trade with its position. The trade is overwritten by the next.
func (tp tape) play() iter.Seq2[int64, *events.Trade] {
	return func(yield func(int64, *events.Trade) bool) {
		var t events.Trade
		for _, e := range tp.entries {
			if events.Decode(&t, tp.day, e.line) != nil || !yield(e.position, &t) { // each line has been decoded before
				return
			}
		}
	}
}
