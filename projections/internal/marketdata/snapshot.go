package marketdata

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sort"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Log gives the batches behind some headers. A [*store.Log] is one.
type Log interface {
	Body(ctx context.Context, h store.Header) (string, error)
	// Digest returns nil if the batch has none.
	Digest(ctx context.Context, h store.Header) ([]byte, error)
}

// A Snapshot is the ledger as it was known at one position of its log. It is safe for concurrent use.
type Snapshot struct {
	log     Log
	source  *Source // nil if every header was given to Extend
	horizon events.Date
	outline outline
	*referenceData

	weekends map[events.Date]bool // whether each day that only its data can settle is a trading day
	lastDay  events.Date
	today    events.Date // the same, unless a pack leaves later days out

	sessions *sessionCache
	complete *atomic.Pointer[aggregate.Market] // shared by the snapshots that differ only in daily data
}

// referenceData is every event but the daily ones and the ledger's own publications.
type referenceData struct {
	records []events.Record
	market  *aggregate.Market
	reaches []reach // one for each record

	upgraded atomic.Pointer[referenceData] // once it has been asked for
}

func newReferenceData(records []events.Record) *referenceData {
	r := &referenceData{records: records, market: aggregate.New(records), reaches: make([]reach, len(records))}
	for i, record := range records {
		r.reaches[i] = r.reachOf(record.Event)
	}
	return r
}

// countThrough returns how many of the records are at or before a position.
func (r *referenceData) countThrough(position int64) int {
	return sort.Search(len(r.records), func(i int) bool { return r.records[i].Position > position })
}

func (r *referenceData) between(first, last int64) []events.Record {
	return r.records[r.countThrough(first-1):r.countThrough(last)]
}

// Empty returns the snapshot of a log without events, from which [Snapshot.Extend] builds any other.
// If horizon is not zero, daily data after that date is left out, as it is from a pack.
func Empty(horizon events.Date) *Snapshot {
	return &Snapshot{horizon: horizon, referenceData: newReferenceData(nil), sessions: &sessionCache{}, complete: new(atomic.Pointer[aggregate.Market])}
}

// Extend returns the snapshot after more batches, which must follow this one's and need not be in a store.
// From then on, log must give both this snapshot's batches and the new ones.
func (v *Snapshot) Extend(ctx context.Context, log Log, more []store.Header) (*Snapshot, error) {
	spans, end := make([]*span, len(more)), v.Position()
	for i := range more {
		h := &more[i]
		if h.First != end+1 {
			return nil, fmt.Errorf("a batch starts at position %d, but the log ends at %d", h.First, end)
		}
		s, err := v.readSpan(ctx, log, h)
		if err != nil {
			return nil, err
		}
		s.header, s.Joinable = h, false
		spans[i], end = s, h.Last()
	}
	return v.with(ctx, log, spans, nil)
}

func (v *Snapshot) readSpan(ctx context.Context, log Log, h *store.Header) (*span, error) {
	if h.Type.Daily() || !v.has(h.Type, h.Date) {
		return newSpan(h, "")
	}
	body, err := log.Body(ctx, *h)
	if err != nil {
		return nil, err
	}
	return newSpan(h, body)
}

// with returns the snapshot after more spans. Twin, if not nil, has the same events.
func (v *Snapshot) with(ctx context.Context, log Log, more []*span, twin *Snapshot) (*Snapshot, error) {
	next := new(*v)
	next.log, next.outline = log, v.outline.with(more)
	if slices.ContainsFunc(more, func(s *span) bool { return !s.Type.Daily() }) {
		next.complete = new(atomic.Pointer[aggregate.Market])
	}
	if twin != nil {
		next.referenceData, next.sessions = twin.referenceData, twin.sessions.clone()
		next.weekends, next.lastDay, next.today = twin.weekends, twin.lastDay, twin.today
		return next, nil
	}
	added, err := next.referenceIn(ctx, more)
	if err != nil {
		return nil, err
	}
	if len(added) > 0 {
		next.referenceData = newReferenceData(slices.Concat(v.records, added))
	}
	next.sessions = next.sessionsOf(v).clone()
	return next, next.findTradingDays(ctx, next.Reach(v.Position()))
}

// referenceIn reads the reference data among some spans. Every command waits for it, so long batches are
// read side by side.
func (v *Snapshot) referenceIn(ctx context.Context, spans []*span) ([]events.Record, error) {
	records := make([][]events.Record, len(spans))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var err error
	for i := 0; i < len(spans) && err == nil; i++ {
		switch s := spans[i]; {
		case s.Type.Daily() || s.LastPublished != 0 || !v.has(s.Type, s.Date):
		case s.body != "" && len(s.body) <= maxStoredBody:
			records[i], err = v.recordsIn(ctx, s)
		default:
			group.Go(func() (err error) {
				records[i], err = v.recordsIn(ctx, s)
				return err
			})
		}
	}
	err = cmp.Or(group.Wait(), err)
	return slices.Concat(records...), err
}

// has reports whether the snapshot is meant to read a batch. A pack has no tokens, and no later days.
func (v *Snapshot) has(of events.Type, date events.Date) bool {
	return v.horizon == 0 || of != events.TypeToken && of != events.TypeRevocation && (!of.Daily() || date <= v.horizon)
}

// spansOn returns the spans of a day's trades, orders and stated prices, in the order of the log.
func (v *Snapshot) spansOn(day events.Date) []*span {
	if !v.has(events.TypeTrade, day) {
		return nil
	}
	return v.outline.on(day)
}

// Position returns the position of the last event that the snapshot knows.
func (v *Snapshot) Position() int64 { return v.outline.end() }

// Market returns the reference data: all but daily data and the ledger's own publications.
func (v *Snapshot) Market() *aggregate.Market { return v.market }

// Horizon returns the last day whose daily data a pack has, or zero for a ledger.
func (v *Snapshot) Horizon() events.Date { return v.horizon }

// Changes returns the changes to securities that are dated after one day, through another. After the
// zero day they include the undated ones.
func (v *Snapshot) Changes(after, through events.Date) []aggregate.Change {
	all := v.market.Changes()
	count := func(day events.Date) int {
		return sort.Search(len(all), func(i int) bool { return all[i].Event.Day() > day })
	}
	if after == 0 {
		return all[:count(through)]
	}
	return all[count(after):count(through)]
}

// Records returns the reference data at the positions from first to last.
func (v *Snapshot) Records(first, last int64) []events.Record { return v.between(first, last) }

// Follows returns an error if another snapshot knows more of the log than this one.
func (v *Snapshot) Follows(earlier *Snapshot) error {
	if earlier.Position() > v.Position() {
		return question.Invalid("position %d is after %d; give the earlier view first", earlier.Position(), v.Position())
	}
	return nil
}
