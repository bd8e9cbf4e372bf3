//go:build cgo

package simulator

import (
	"context"
	"maps"
	"math"
	"strconv"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// audit reads what the log has gained, past every injector, and enters it in the model. Each write must be
// the whole of one request, and that request's only one.
func (w *world) audit(ctx context.Context) {
	var write []store.Header
	for h, err := range w.auditor.Scan(ctx, w.ends[len(w.ends)-1]+1, math.MaxInt64) {
		if !w.must(err, "reading the log") {
			return
		}
		if len(write) > 0 && h.Write != write[0].Write {
			w.enter(ctx, write)
			write = nil
		}
		write = append(write, h)
	}
	if len(write) > 0 {
		w.enter(ctx, write)
	}
}

func (w *world) enter(ctx context.Context, write []store.Header) {
	first, end := write[0], write[len(write)-1].Last()
	r := w.requests[first.Actor]
	switch {
	case r == nil:
		w.fail("nobody asked for the write at position %d", first.First)
		return
	case r.written[0] != 0:
		w.fail("the request of %s was written twice, at positions %d and %d", r.actor, r.written[0], first.First)
	case first.Recorded.Before(w.recorded):
		w.fail("position %d was recorded before the one before it", first.First)
	}
	r.written, w.recorded = [2]int64{first.First, end}, first.Recorded

	want, got := map[string]int{}, map[string]int{}
	for _, t := range r.trades {
		t.recorded, want["trade "+strconv.Itoa(t.id)] = end, 1
	}
	for _, t := range r.exclusions {
		t.excluded, want["exclusion "+strconv.Itoa(t.id)] = end, 1
	}
	for _, e := range w.eventsOf(ctx, write) {
		switch e := e.(type) {
		case *events.Trade:
			got["trade "+e.ID]++
		case *events.Exclusion:
			got["exclusion "+e.TradeID]++
		case *events.Publication:
			if want := w.level(e.Date, end); e.Level != "" && string(e.Level) != strconv.Itoa(want) {
				w.fail("%s was published as %s, and should be %d", e.Date, e.Level, want)
			}
		default:
			if e.Type() != r.kind {
				got[string(e.Type())]++
			}
		}
	}
	if !maps.Equal(want, got) {
		w.fail("the write of %s is not whole: it has %v, and should have %v", r.actor, got, want)
	}
	w.ends = append(w.ends, end)
}

func (w *world) eventsOf(ctx context.Context, write []store.Header) (all []events.Event) {
	for _, h := range write {
		body, err := w.auditor.Body(ctx, h)
		w.must(err, "reading a body")
		for line := range strings.Lines(body) {
			e, err := events.New(h.Type)
			if w.must(err, "reading an event") && w.must(events.Decode(e, h.Date, strings.TrimSuffix(line, "\n")), "reading an event") {
				all = append(all, e)
			}
		}
	}
	return all
}

// checkAcknowledged holds the log to what a client was told.
func (w *world) checkAcknowledged(r *request) {
	switch {
	case r.written[0] == 0 && (len(r.trades)+len(r.exclusions) > 0 || r.receipt[0] != 0):
		w.fail("the request of %s was acknowledged, and is not in the log", r.actor)
	case r.promisedEnd != 0 && r.promisedEnd < r.written[1]:
		w.fail("the feed promised %s position %d, and its trades end at %d", r.actor, r.promisedEnd, r.written[1])
	case r.promisedEnd == 0 && r.receipt != r.written:
		w.fail("%s was told of positions %v, and the log has its write at %v", r.actor, r.receipt, r.written)
	}
}
