package marketdata

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// A Store is a log that gives its headers on demand, and may have stored state.
type Store interface {
	Log
	Scan(ctx context.Context, from, to int64) iter.Seq2[store.Header, error]
	Cached(ctx context.Context, name string) (row cache.Row, found bool, err error)
	Horizon() events.Date
}

// A Source makes snapshots of a store, from its stored outline and run digests where it has them. It keeps
// the ones that it works out until they are stored too.
type Source struct {
	store   Store
	version string
	trusted int64

	mu      sync.Mutex
	stored  int                 // how many spans the stored outline has
	digests map[int64]cache.Row // those not stored yet, by the run's first position
}

// NewSource returns a source that uses the stored rows of one version of the program, if they were made
// no later than a position. Verification gives that of its checkpoint, and everyone else [math.MaxInt64].
func NewSource(s Store, version string, trusted int64) *Source {
	return &Source{store: s, version: version + " " + plain.Layout[storedSpan](), trusted: trusted, digests: map[int64]cache.Row{}}
}

// NewRow returns a row to be stored.
func (src *Source) NewRow(name string, position int64, data []byte) cache.Row {
	return cache.Row{Name: name, Position: position, Version: src.version, Data: data}
}

// AnyRow returns a stored row of this version, trusted or not.
func (src *Source) AnyRow(ctx context.Context, name string) (_ cache.Row, found bool, _ error) {
	row, found, err := src.store.Cached(ctx, name)
	if err != nil {
		return row, false, ReadError{err}
	}
	return row, found && row.Version == src.version, nil
}

// Row returns a stored row that may be used.
func (src *Source) Row(ctx context.Context, name string) (_ cache.Row, found bool, _ error) {
	if src.trusted == 0 {
		return cache.Row{}, false, nil
	}
	row, found, err := src.AnyRow(ctx, name)
	return row, found && row.Position <= src.trusted, err
}

// StaleRow returns the error of a stored row that is not what the log gives.
func StaleRow(name string) error {
	return fmt.Errorf("the row %q of cached_state is not what the log gives; the events are intact, and deleting that table's rows mends it", name)
}

// Open returns the snapshot at a position that ends a write.
func (src *Source) Open(ctx context.Context, position int64) (*Snapshot, error) {
	spans, err := src.storedOutline(ctx, min(position, src.trusted))
	if err != nil {
		return nil, err
	}
	src.mu.Lock()
	src.stored = len(spans)
	src.mu.Unlock()

	empty := Empty(src.store.Horizon())
	empty.source = src
	if spans, err = empty.scan(ctx, spans, position); err != nil {
		return nil, err
	}
	return empty.with(ctx, src.store, spans, nil)
}

// Advance returns the snapshot at a later position of its source's store. If draft is not nil, it is this
// snapshot with a write that the store has since taken as it was, and its work is not done again.
func (v *Snapshot) Advance(ctx context.Context, position int64, draft *Snapshot) (*Snapshot, error) {
	spans, err := v.scan(ctx, v.openRun(), position)
	if err != nil {
		return nil, err
	}
	return v.with(ctx, v.log, spans, draft)
}

// openRun returns a copy of the last span if more batches may join it.
func (v *Snapshot) openRun() []*span {
	if n := v.outline.len(); n > 0 && v.outline.at(n-1).Joinable {
		return []*span{v.outline.at(n - 1).copyOfRun()}
	}
	return nil
}

// scan adds the store's batches through a position to the spans that follow the snapshot's.
func (v *Snapshot) scan(ctx context.Context, spans []*span, position int64) ([]*span, error) {
	after := v.Position()
	if n := len(spans); n > 0 {
		after = spans[n-1].Last
	}
	for h, err := range v.source.store.Scan(ctx, after+1, position) {
		if err != nil {
			return nil, err
		}
		if n := len(spans); n > 0 && spans[n-1].join(&h) {
			continue
		}
		s, err := v.readSpan(ctx, v.source.store, &h)
		if err != nil {
			return nil, err
		}
		spans = append(spans, s)
	}
	return spans, nil
}

// spansInRow is how many spans one row of the stored outline has.
const spansInRow = 512

func outlineRow(number int) string { return fmt.Sprintf("outline/%06d", number) }

// storedOutline returns the spans that are stored, as far as they follow on and end by a position.
func (src *Source) storedOutline(ctx context.Context, position int64) (spans []*span, _ error) {
	for end := int64(0); len(spans)%spansInRow == 0 && end < position; {
		row, found, err := src.AnyRow(ctx, outlineRow(len(spans)/spansInRow))
		if !found {
			return spans, err
		}
		list, _ := plain.Decode[[]storedSpan](row.Data) // it is only a cache; verification reports a damaged one
		if list == nil || len(*list) == 0 {
			break
		}
		for _, s := range *list {
			if s.First != end+1 || s.Last < s.First || s.Last > position || s.Type.Daily() != (len(s.Batch) == 0) {
				return spans, nil
			}
			spans, end = append(spans, restoreSpan(s)), s.Last
		}
	}
	return spans, nil
}

// closedSpans counts the spans that no later batch can change.
func (v *Snapshot) closedSpans() int { return v.outline.len() - len(v.openRun()) }

func (v *Snapshot) encodeSpans(from, to int) []byte {
	list := make([]storedSpan, to-from)
	for i := range list {
		list[i] = v.outline.at(from + i).storedSpan
	}
	return plain.Encode(&list)
}

// Unsaved returns the rows of the outline and the run digests that the store lacks, and a function to call
// once it has them.
func (v *Snapshot) Unsaved(ctx context.Context) (rows []cache.Row, saved func(), err error) {
	src, closed := v.source, v.closedSpans()
	src.mu.Lock()
	stored := src.stored
	src.mu.Unlock()
	for i := stored; i < closed; i++ {
		if _, err := v.runDigest(ctx, v.outline.at(i)); err != nil {
			return nil, nil, err
		}
	}
	src.mu.Lock()
	digests := maps.Clone(src.digests)
	src.mu.Unlock()
	rows = slices.Collect(maps.Values(digests))
	for from := stored - stored%spansInRow; from < closed && stored < closed; from += spansInRow {
		to := min(from+spansInRow, closed)
		rows = append(rows, src.NewRow(outlineRow(from/spansInRow), v.outline.at(to-1).Last, v.encodeSpans(from, to)))
	}
	return rows, func() {
		src.mu.Lock()
		defer src.mu.Unlock()
		src.stored = max(src.stored, closed)
		for first := range digests {
			delete(src.digests, first)
		}
	}, nil
}
