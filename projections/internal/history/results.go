package history

import (
	"context"
	"maps"
	"sync"
)

// A result is something that was worked out from the log up to a position. In a later view it holds for
// the days that nothing recorded since reaches back to.
type result struct {
	position  int64
	segment   *segment
	unsettled *storedUnsettled
	fresh     bool // whether it is yet to be passed on: from a view to its projector, or from there to the store
}

// results is a set of them. It only ever saves time.
type results struct {
	mu     sync.Mutex
	byName map[rowName]result
}

func newResults() *results { return &results{byName: map[rowName]result{}} }

func (rs *results) get(name rowName) (result, bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	r, found := rs.byName[name]
	return r, found
}

// put keeps a result, unless there is one from a later position.
func (rs *results) put(name rowName, r result) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if was, found := rs.byName[name]; !found || r.position > was.position || r.position == was.position && r.fresh {
		rs.byName[name] = r
	}
}

func (rs *results) all() map[rowName]result {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	return maps.Clone(rs.byName)
}

// markStored notes that the store has some results. The states at month ends are seldom needed again, so
// they are left to it.
func (rs *results) markStored(stored map[rowName]result) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	for name, r := range stored {
		if rs.byName[name] != r {
			continue // it has been replaced meanwhile
		}
		if r.fresh = false; name.part == wholeMonth {
			r.segment = &segment{storedSegment: r.segment.storedSegment, state: &state{}}
		}
		rs.byName[name] = r
	}
}

// keep records what the view has worked out, and shares it if the view is of the log as it really is.
func (v *View) keep(name rowName, r result) {
	r.position, r.fresh = v.Position(), true
	if v.results.put(name, r); v.committed {
		v.projector.results.put(v.shared(name), r)
	}
}

// segment returns one that holds in this view, or nil.
func (v *View) segment(ctx context.Context, name rowName, key hash) (*segment, error) {
	if r, _ := v.results.get(name); r.segment != nil && r.segment.Key == key && v.Reach(r.position) > r.segment.Through {
		return r.segment, nil
	}
	r, latest, err := v.sharedSegment(ctx, name, key)
	if r.segment == nil || min(latest.Reach(min(r.position, v.base)), v.Reach(v.base)) <= r.segment.Through {
		return nil, err
	}
	v.results.put(name, result{position: v.Position(), segment: r.segment})
	return r.segment, nil
}

// sharedSegment returns the projector's segment if it holds in the latest view, which it returns too. One
// that does not is of no use to an earlier view either, since verification could not vouch for it.
func (v *View) sharedSegment(ctx context.Context, name rowName, key hash) (_ result, latest *View, _ error) {
	if v.projector == nil {
		return result{}, nil, nil
	}
	r, latest, err := v.projector.result(ctx, v.shared(name))
	if v.upgraded {
		latest = latest.Upgraded()
	}
	if r.segment == nil || r.segment.Key != key || !latest.holds(name, r) {
		return result{}, nil, err
	}
	return r, latest, nil
}

// holds reports whether a segment from an earlier position is one of this view's.
func (v *View) holds(name rowName, r result) bool {
	x, err := v.Market().Index(name.index)
	if err != nil || r.segment.Key != v.keyOf(x.ID) || v.Reach(r.position) <= r.segment.Through {
		return false
	}
	_, last := v.Span(x)
	return name.part == tail || r.segment.Through < last
}

// unchangedMonth returns a month's segment from another view of the log if it would come out the same: if
// it starts from the same state, and only earlier days' data has changed. An excluded trade rarely moves
// more than its own day, so this ends the replay with its month.
func (v *View) unchangedMonth(ctx context.Context, name rowName, key, start hash) (*segment, error) {
	from, through := name.month, lastOfMonth(name.month)
	if r, _ := v.results.get(name); r.segment != nil && r.segment.Key == key && r.segment.Start == start && !v.Touches(r.position, from, through) {
		return r.segment, nil
	}
	r, latest, err := v.sharedSegment(ctx, name, key)
	if r.segment == nil || r.segment.Start != start || latest.Touches(v.base, from, through) || v.Touches(v.base, from, through) {
		return nil, err
	}
	return r.segment, nil
}
