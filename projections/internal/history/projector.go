package history

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// A Store is a log with a place for stored state. The private methods of a [store.Log] make it one.
type Store interface {
	marketdata.Store
	End(ctx context.Context) (store.Checkpoint, error)
	Keep(ctx context.Context, rows []cache.Row, drop []string) error
}

// A Projector follows a store. Its views share their results, with each other and, through the store,
// with other processes.
type Projector struct {
	store   Store
	source  *marketdata.Source
	results *results // each from a position of the store's log, or loaded from there

	latest    atomic.Pointer[View]
	advancing chan struct{} // holds a token while the latest view is replaced
}

// NewProjector returns one that uses and stores the state of one version of the program.
func NewProjector(s Store, version string) *Projector { return newProjector(s, version, math.MaxInt64) }

func newProjector(s Store, version string, trusted int64) *Projector {
	version = strings.Join([]string{version, plain.Layout[storedSegment](), plain.Layout[engine.ResumePoint](), plain.Layout[storedUnsettled]()}, " ")
	return &Projector{store: s, source: marketdata.NewSource(s, version, trusted), results: newResults(), advancing: make(chan struct{}, 1)}
}

// Latest returns the view of the log as it is now.
func (p *Projector) Latest(ctx context.Context) (*View, error) {
	end, err := p.store.End(ctx)
	if err != nil {
		return nil, err
	}
	return p.advance(ctx, end.Position, nil)
}

// advance returns a view at or after a position. See [marketdata.Snapshot.Advance] for the draft.
func (p *Projector) advance(ctx context.Context, position int64, draft *View) (*View, error) {
	if v := p.latest.Load(); v != nil && v.Position() >= position {
		return v, nil
	}
	select {
	case p.advancing <- struct{}{}:
		defer func() { <-p.advancing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	var snapshot *marketdata.Snapshot
	var err error
	v := p.latest.Load()
	switch {
	case v == nil:
		snapshot, err = p.source.Open(ctx, position)
	case v.Position() >= position:
		return v, nil
	case draft != nil:
		snapshot, err = v.Advance(ctx, position, draft.Snapshot)
	default:
		snapshot, err = v.Advance(ctx, position, nil)
	}
	if err != nil {
		return nil, err
	}
	return p.commit(snapshot, cmp.Or(draft, v, Empty(0))), nil
}

// commit makes a snapshot the latest. Like is a view that may have the same market.
func (p *Projector) commit(snapshot *marketdata.Snapshot, like *View) *View {
	v := like.derive(snapshot)
	v.projector, v.base, v.committed = p, v.Position(), true
	p.latest.Store(v)
	return v
}

// Adopt takes the results of a view that extended the latest by a draft, once the store has appended
// exactly that draft at exactly that position.
func (p *Projector) Adopt(ctx context.Context, draft *View) error {
	if _, err := p.advance(ctx, draft.Position(), draft); err != nil {
		return err
	}
	for name, r := range draft.results.all() {
		if r.fresh {
			p.results.put(name, r)
		}
	}
	return nil
}

// result returns what is known under a name, and a view that is at least as late as it.
func (p *Projector) result(ctx context.Context, name rowName) (result, *View, error) {
	r, known := p.results.get(name)
	if known || name.part == tail {
		return r, p.latest.Load(), nil
	}
	row, found, err := p.source.Row(ctx, name.String())
	latest := p.latest.Load()
	if err != nil || found && row.Position > latest.Position() { // another process is ahead
		return result{}, latest, err
	}
	if found {
		r, _ = decodeResult(name, row) // it is only a cache; verification reports a damaged one
	}
	p.results.put(name, r)
	return r, latest, nil
}

func decodeResult(name rowName, row cache.Row) (result, error) {
	if name.part == unsettledDays {
		unsettled, err := plain.Decode[storedUnsettled](row.Data)
		return result{position: row.Position, unsettled: unsettled}, err
	}
	s, err := plain.Decode[storedSegment](row.Data)
	if err != nil {
		return result{}, err
	}
	if name.part == wholeMonth && (s.Month != name.month || s.Through != lastOfMonth(s.Month)) || s.Month != marketdata.FirstOfMonth(s.Through+1) && name.part != wholeMonth {
		return result{}, plain.ErrDamaged
	}
	return result{position: row.Position, segment: &segment{storedSegment: *s, state: &state{}}}, nil
}

// Save brings every index up to date, and stores what the store lacks.
func (p *Projector) Save(ctx context.Context) error {
	v, err := p.Latest(ctx)
	if err != nil {
		return err
	}
	if err := v.Calculate(ctx, v.Market().Indices()...); err != nil {
		return err
	}
	if err := v.Upgraded().Calculate(ctx, v.Upgraded().Market().Indices()...); err != nil {
		return err
	}
	for _, x := range v.Market().Indices() {
		if _, err := v.Unsettled(ctx, x); err != nil {
			return err
		}
	}
	rows, saved, err := v.Unsaved(ctx)
	if err != nil {
		return err
	}
	fresh := p.results.all()
	maps.DeleteFunc(fresh, func(name rowName, r result) bool { return !r.fresh || name.part == tail })
	for name, r := range fresh {
		rows = append(rows, p.rowsOf(name, r)...)
	}
	// Each row holds by itself, so they can go in several short transactions, between which others may write.
	const atOnce = 128
	for some := range slices.Chunk(rows, atOnce) {
		if err := p.store.Keep(ctx, some, nil); err != nil {
			return err
		}
	}
	saved()
	p.results.markStored(fresh)
	return nil
}

func (p *Projector) rowsOf(name rowName, r result) []cache.Row {
	if name.part == unsettledDays {
		return []cache.Row{p.source.NewRow(name.String(), r.position, plain.Encode(r.unsettled))}
	}
	rows := []cache.Row{p.source.NewRow(name.String(), r.position, plain.Encode(&r.segment.storedSegment))}
	if data := r.segment.state.data; data != nil {
		rows = append(rows, p.source.NewRow(name.stateRow(), r.position, data))
	}
	return rows
}
