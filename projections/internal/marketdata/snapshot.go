package marketdata

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"sort"
	"strings"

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
	horizon events.Date
	headers []*store.Header
	records []events.Record // every event but the daily ones
	market  *aggregate.Market
	days    []dataDay // in date order
	lastDay events.Date
	today   events.Date // the same, unless a pack leaves later days out

	sessions *sessionCache
}

// A dataDay is a date that has trades, orders or stated prices.
type dataDay struct {
	date    events.Date
	batches []*store.Header
	trading bool
}

// Empty returns the view of a log without events, from which [Snapshot.Extend] builds any other.
// If horizon is not zero, daily data after that date is left out, as it is from a pack.
func Empty(horizon events.Date) *Snapshot {
	return &Snapshot{horizon: horizon, market: aggregate.New(nil), sessions: &sessionCache{}}
}

// Extend returns the view after more batches, which must follow this one's. From then on, log must
// give both this view's batches and the new ones. What the new batches cannot have changed is not
// calculated again, which makes following a live market cheap.
func (v *Snapshot) Extend(ctx context.Context, log Log, more []store.Header) (*Snapshot, error) {
	next := &Snapshot{
		log: log, horizon: v.horizon, market: v.market, sessions: &sessionCache{},
		headers: slices.Clip(v.headers), records: slices.Clip(v.records), days: slices.Clone(v.days),
	}
	for i := range next.days {
		next.days[i].batches = slices.Clip(next.days[i].batches) // another view may extend the same one
	}
	for i := range more {
		h := &more[i]
		if h.First != next.Position()+1 {
			return nil, fmt.Errorf("a batch starts at position %d, but the log ends at %d", h.First, next.Position())
		}
		next.headers = append(next.headers, h)
		switch {
		case !v.has(h):
		case h.Type.Daily():
			next.addDaily(h)
		default:
			for record, err := range next.read(ctx, h) {
				if err != nil {
					return nil, err
				}
				next.records = append(next.records, record)
			}
		}
	}
	if len(next.records) > len(v.records) {
		next.market = aggregate.New(next.records)
	}
	from := next.DepartsFrom(v)
	if from != 0 {
		next.sessions = v.sessions.clone()
	}
	return next, next.findTradingDays(ctx, from)
}

// DepartsFrom returns the first day on which a run through an earlier view may not hold in this one.
// Daily data, rates and rulings bear only on their own days and later ones, and a run keeps nothing of
// them for the future. Any other event may change a list that it is part of the way through.
func (v *Snapshot) DepartsFrom(earlier *Snapshot) events.Date {
	from := EndOfTime
	for _, h := range v.headers[len(earlier.headers):] {
		switch t := h.Type; {
		case t.Daily(), t == events.TypeRate, t == events.TypeExclusion, t == events.TypeReinstatement:
			from = min(from, h.Date)
		case t.BearsOnFigures():
			return 0
		}
	}
	return from
}

// has reports whether the view is meant to read a batch. A pack has no tokens, and no later days.
func (v *Snapshot) has(h *store.Header) bool {
	return v.horizon == 0 || h.Type != events.TypeToken && h.Type != events.TypeRevocation && (!h.Type.Daily() || h.Date <= v.horizon)
}

func (v *Snapshot) addDaily(h *store.Header) {
	i, found := v.findDay(h.Date)
	if !found {
		v.days = slices.Insert(v.days, i, dataDay{date: h.Date})
	}
	v.days[i].batches = append(v.days[i].batches, h)
}

func (v *Snapshot) findDay(date events.Date) (int, bool) {
	return slices.BinarySearchFunc(v.days, date, func(d dataDay, date events.Date) int { return cmp.Compare(d.date, date) })
}

// batches returns the headers of a day's trades, orders and stated prices, in the order of the log.
func (v *Snapshot) batches(day events.Date) []*store.Header {
	if i, found := v.findDay(day); found {
		return v.days[i].batches
	}
	return nil
}

// Position returns the position of the last event that the view knows.
func (v *Snapshot) Position() int64 {
	if len(v.headers) == 0 {
		return 0
	}
	return v.headers[len(v.headers)-1].Last()
}

// Market returns what the view knows apart from daily data.
func (v *Snapshot) Market() *aggregate.Market { return v.market }

// read yields a batch's events. Each is new, and may be kept.
func (v *Snapshot) read(ctx context.Context, h *store.Header) iter.Seq2[events.Record, error] {
	return func(yield func(events.Record, error) bool) {
		body, err := v.log.Body(ctx, *h)
		if err != nil {
			yield(events.Record{}, err)
			return
		}
		for position, line := range lines(h, body) {
			record, err := decode(h, position, line)
			if !yield(record, err) || err != nil {
				return
			}
		}
	}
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

// Records returns the events at the positions from first to last, apart from daily data.
func (v *Snapshot) Records(first, last int64) []events.Record {
	count := func(position int64) int {
		return sort.Search(len(v.records), func(i int) bool { return v.records[i].Position > position })
	}
	return v.records[count(first-1):count(last)]
}

// Follows returns an error if another snapshot knows more of the log than this one.
func (v *Snapshot) Follows(earlier *Snapshot) error {
	if earlier.Position() > v.Position() {
		return question.Invalid("position %d is after %d; give the earlier view first", earlier.Position(), v.Position())
	}
	return nil
}
