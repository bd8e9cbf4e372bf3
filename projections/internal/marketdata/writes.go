package marketdata

import (
	"slices"
	"sort"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// A Write is what the ledger learnt at once, and so the smallest thing that a figure can be blamed on.
type Write struct {
	First, Last int64
	Headers     []*store.Header // those that can bear on a figure
	Earliest    events.Date     // no figure of an earlier day can depend on them
}

// Writes returns those after a position that can bear on a figure.
func (v *Snapshot) Writes(after int64) []Write {
	var writes []Write
	for _, h := range v.headers[sort.Search(len(v.headers), func(i int) bool { return v.headers[i].First > after }):] {
		if !h.Type.BearsOnFigures() || !v.has(h) {
			continue
		}
		if len(writes) == 0 || writes[len(writes)-1].First != h.Write {
			writes = append(writes, Write{First: h.Write, Earliest: EndOfTime})
		}
		w := &writes[len(writes)-1]
		w.Last, w.Headers, w.Earliest = h.Last(), append(w.Headers, h), min(w.Earliest, h.Date)
	}
	for _, r := range v.records[sort.Search(len(v.records), func(i int) bool { return v.records[i].Position > after }):] {
		if DefinesMeasures(r.Event) {
			writes[sort.Search(len(writes), func(i int) bool { return writes[i].Last >= r.Position })].Earliest = 0
		}
	}
	return writes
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
