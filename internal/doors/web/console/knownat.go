package console

import (
	"fmt"
	"net/url"
	"strconv"

	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// knownAt is the parameter that takes the console back to a moment of the log.
const knownAt = "known_at"

// applyKnownAt sets the request's view to the moment that its known_at parameter names.
func (rq *request) applyKnownAt() error {
	moment := rq.Field(knownAt)
	if moment == "" {
		return nil
	}
	then, err := rq.source().KnownAt(rq.ctx, moment)
	if err == nil {
		rq.view, rq.Past = then.View, true
	}
	return err
}

// Known returns the last event that the page knows of.
func (rq *request) Known() projections.Provenance { return rq.view.Provenance(rq.view.Position()) }

// Unseen returns how many events were recorded since.
func (rq *request) Unseen() int64 { return rq.latest.Position() - rq.view.Position() }

// Parameters returns the page's query parameters, without known_at.
func (rq *request) Parameters() url.Values {
	values := rq.r.URL.Query()
	values.Del(knownAt)
	return values
}

// Present returns the address of this page as it is now.
func (rq *request) Present() string { return address(rq.Path(), rq.Parameters()) }

// A moment is a suggestion for the known_at field: the last position of a write.
type moment struct{ Position, Text string }

// Moments returns the latest writes, the newest first. Of a run of daily data only the last is
// offered, or a feed would crowd out every decision.
func (rq *request) Moments() ([]moment, error) {
	const most, furthest = 12, 2000 // batches: a feed may have written for months without a decision
	var moments []moment
	var later store.Header
	seen := 0
	for h, err := range private.Of(rq.latest).Batches(rq.ctx, projections.Filter{NewestFirst: true}) {
		if seen++; err != nil || len(moments) == most || seen > furthest {
			return moments, err
		}
		if later.Write != h.Write && (!later.Type.Daily() || !h.Type.Daily()) {
			p := rq.latest.Provenance(h.Last())
			moments = append(moments, moment{strconv.FormatInt(p.Position, 10), fmt.Sprintf("%s, %s by %s", stamp(p.Recorded), p.Type, p.Actor)})
		}
		later = h
	}
	return moments, nil
}
