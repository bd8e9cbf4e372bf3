package marketdata

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// A Write is what the ledger learnt at once, and so the smallest thing that a figure can be blamed on.
type Write struct {
	First, Last int64
	Headers     []*store.Header // those that can bear on a figure
	Earliest    events.Date     // no figure of an earlier day can depend on them
}

// Writes returns those after a position that can bear on a figure and that are wanted, given a position in
// them and their earliest day. What is wanted must also be so at a later position and an earlier day, since
// that is how most of the log is passed over unread.
func (v *Snapshot) Writes(ctx context.Context, after int64, wanted func(position int64, earliest events.Date) bool) ([]Write, error) {
	var writes []Write
	read := after
	for s := range v.outline.after(after) {
		if !wanted(s.Last, v.earliestIn(s)) {
			continue
		}
		for read < s.Last {
			h, err := v.HeaderAt(ctx, max(read+1, s.First))
			if err != nil {
				return nil, err
			}
			var w Write
			if w, read, err = v.readWrite(ctx, h.Write, after); err != nil {
				return nil, err
			}
			if len(w.Headers) > 0 && wanted(w.First, w.Earliest) {
				writes = append(writes, w)
			}
		}
	}
	return writes, nil
}

// readWrite returns the part after a position of the write that starts at another, and where it ends.
func (v *Snapshot) readWrite(ctx context.Context, first, after int64) (w Write, end int64, _ error) {
	w = Write{First: first, Earliest: EndOfTime}
	for end = max(first-1, after); end < v.Position(); {
		h, err := v.HeaderAt(ctx, end+1)
		if err != nil {
			return w, end, err
		}
		if h.Write != first {
			break
		}
		if end = h.Last(); h.Type.BearsOnFigures() && v.has(h.Type, h.Date) {
			s := v.outline.at(v.outline.countThrough(end - 1))
			w.Last, w.Headers, w.Earliest = end, append(w.Headers, h), min(w.Earliest, v.earliestIn(s))
		}
	}
	return w, end, nil
}

// EarliestAfter returns the first day whose figures can depend on an event after a position, or [EndOfTime].
// Unlike [Snapshot.Reach] it leaves out the days of which only the engine's state can differ.
func (v *Snapshot) EarliestAfter(position int64) events.Date {
	first := EndOfTime
	for s := range v.outline.after(position) {
		first = min(first, v.earliestIn(s))
	}
	return first
}

func (v *Snapshot) earliestIn(s *span) events.Date {
	switch {
	case !s.Type.BearsOnFigures() || !v.has(s.Type, s.Date):
		return EndOfTime
	case s.Type != events.TypeIndex && s.Type != events.TypeCorrection:
	case slices.ContainsFunc(v.between(s.First, s.Last), func(r events.Record) bool { return DefinesMeasures(r.Event) }):
		return 0
	}
	return s.Date
}

// DefinesMeasures reports whether an event can give an index a net return, or take it away. That holds
// for all its days, whatever the event's date.
func DefinesMeasures(event events.Event) bool {
	switch e := event.(type) {
	case *events.Index:
		return slices.ContainsFunc(e.Parameters, func(p events.Parameter) bool { return p.Name == "withholding" && p.Value != "0" })
	case *events.Correction:
		return e.Of == events.TypeIndex
	}
	return false
}

// JoinFeeds makes one write of each run that brought nothing but daily data from one source. A live
// feed writes many times a second, and is one cause.
func JoinFeeds(writes []Write) []Write {
	var joined []Write
	for _, w := range writes {
		if n := len(joined); n > 0 && joined[n-1].Last == w.First-1 && joined[n-1].feeds(w) {
			j := &joined[n-1]
			j.Last, j.Headers, j.Earliest = w.Last, append(j.Headers, w.Headers...), min(j.Earliest, w.Earliest)
		} else {
			joined = append(joined, w)
		}
	}
	return joined
}

func (w Write) feeds(next Write) bool {
	first := w.Headers[0]
	other := func(h *store.Header) bool {
		return !h.Type.Daily() || h.Actor != first.Actor || h.Source != first.Source || h.SourceHash != first.SourceHash
	}
	return !other(first) && !other(w.Headers[len(w.Headers)-1]) && !slices.ContainsFunc(next.Headers, other)
}
