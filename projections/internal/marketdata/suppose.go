package marketdata

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// Suppose returns the snapshot as if some events, none of them daily, had been recorded next. As in a
// dry run they are in no log, so nothing that is worked out from them may be stored.
func (v *Snapshot) Suppose(ctx context.Context, supposed []events.Event) (*Snapshot, error) {
	log := supposedLog{Log: v.log, first: v.Position() + 1}
	headers := make([]store.Header, len(supposed))
	for i, e := range supposed {
		line, err := events.Encode(nil, e)
		if err != nil {
			return nil, err
		}
		log.bodies = append(log.bodies, string(line)+"\n")
		headers[i] = store.Header{First: log.first + int64(i), Count: 1, Write: log.first, Type: e.Type(), Date: e.Day()}
	}
	return v.Extend(ctx, log, headers)
}

// A supposedLog is a log with more batches after some position, of one event each.
type supposedLog struct {
	Log
	first  int64
	bodies []string
}

func (l supposedLog) Body(ctx context.Context, h store.Header) (string, error) {
	if h.First >= l.first {
		return l.bodies[h.First-l.first], nil
	}
	return l.Log.Body(ctx, h)
}

// Upgraded returns the snapshot as the latest edition of the calculation would see it, at the same position.
func (v *Snapshot) Upgraded() *Snapshot {
	if v.upgraded.Load() == nil {
		upgrade := events.Record{Position: math.MaxInt64, Event: &events.Upgrade{Edition: events.LatestEdition()}}
		r := newReferenceData(append(slices.Clip(v.records), upgrade))
		r.records, r.reaches = v.records, r.reaches[:len(v.records)]
		v.upgraded.CompareAndSwap(nil, r)
	}
	other := *v
	other.referenceData, other.sessions, other.complete = v.upgraded.Load(), &sessionCache{}, new(atomic.Pointer[aggregate.Market])
	return &other
}
