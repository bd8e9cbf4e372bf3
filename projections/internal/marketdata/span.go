package marketdata

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/oklog/ulid/v2"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// A span is a stretch of the log that a replay takes as one: a single batch, or a run of small batches of
// one day's data. A live feed writes a batch a trade, so a log of half a million batches may have only a
// few thousand spans. Their list is the log's outline, and is all that is read when a ledger is opened.
type span struct {
	storedSpan

	header *store.Header // of a single batch; nil for daily data that is in the store
	body   string        // of reference data, once it has been read

	publications atomic.Pointer[publicationsByIndex] // once they have been asked for
}

// A storedSpan is a span as plain data.
type storedSpan struct {
	First, Last int64
	Batches     int64
	Type        events.Type // of a run: trade only if it has nothing else
	Date        events.Date // as in a header
	Requests    []int32     // a hash of the actor and key of each batch that has an idempotency key
	Joinable    bool        // whether it is a run, which more batches may join while it is the last

	// LastPublished is not zero for a batch of the ledger's own publications, and is their latest day.
	// They are read only when a question is about their days.
	LastPublished events.Date

	Batch []storedBatch // one, unless the span is daily data
}

// A storedBatch is the rest of a header, with the body too if it is short.
type storedBatch struct {
	Write                              int64
	ID                                 ulid.ULID
	Seconds, Nanoseconds               int64
	Actor, Source, SourceHash, Request string
	BodyHash                           [sha256.Size]byte
	Body                               string
}

// The limits of a run keep small what must be read again when an exclusion touches it.
const (
	maxJoinedBatch = 1 << 12 // events
	maxRunBatches  = 1 << 12
	maxRunEvents   = 1 << 18

	maxStoredBody = 16 << 10 // bytes; a longer one is worth a query of its own
)

// newSpan returns the span of one batch. Body is needed unless the batch is daily data, or is left out of a pack.
func newSpan(h *store.Header, body string) (*span, error) {
	s := &span{storedSpan: storedSpan{First: h.First, Last: h.Last(), Batches: 1, Type: h.Type, Date: h.Date}}
	s.noteRequest(h)
	if h.Type.Daily() {
		s.Joinable = h.Count < maxJoinedBatch
		return s, nil
	}
	s.header, s.body = new(*h), body
	if h.Type == events.TypePublication {
		var err error
		if s.LastPublished, err = lastOwnPublication(h, body); err != nil {
			return nil, err
		}
	}
	if s.LastPublished != 0 {
		s.body = ""
	}
	s.Batch = []storedBatch{{
		Write: h.Write, ID: h.ID, Seconds: h.Recorded.Unix(), Nanoseconds: int64(h.Recorded.Nanosecond()),
		Actor: h.Actor, Source: h.Source, SourceHash: h.SourceHash, Request: h.Request, BodyHash: h.BodyHash,
	}}
	if len(s.body) <= maxStoredBody {
		s.Batch[0].Body = s.body
	}
	return s, nil
}

// restoreSpan is the inverse of taking a span's plain data.
func restoreSpan(stored storedSpan) *span {
	s := &span{storedSpan: stored}
	for _, b := range s.Batch {
		s.body, s.header = b.Body, &store.Header{
			First: s.First, Count: s.Last - s.First + 1, Write: b.Write, ID: b.ID, Recorded: time.Unix(b.Seconds, b.Nanoseconds).UTC(),
			Actor: b.Actor, Source: b.Source, SourceHash: b.SourceHash, Request: b.Request, Type: s.Type, Date: s.Date, BodyHash: b.BodyHash,
		}
	}
	return s
}

// join adds the next batch to a run that no snapshot has yet, and reports whether it belongs there.
func (s *span) join(h *store.Header) bool {
	if !s.Joinable || !h.Type.Daily() || h.Date != s.Date || h.Count >= maxJoinedBatch || s.Batches >= maxRunBatches || h.Last()-s.First >= maxRunEvents {
		return false
	}
	if s.Last, s.Batches = h.Last(), s.Batches+1; h.Type != events.TypeTrade {
		s.Type = h.Type
	}
	s.noteRequest(h)
	return true
}

// copyOfRun returns a run that can be changed.
func (s *span) copyOfRun() *span {
	c := &span{storedSpan: s.storedSpan}
	c.Requests = slices.Clip(c.Requests)
	return c
}

func (s *span) noteRequest(h *store.Header) {
	if key, _, keyed := splitRequest(h.Request); keyed {
		s.Requests = append(s.Requests, requestHash(h.Actor, key))
	}
}

// splitRequest reads a header's request, which is a key, a space, and a fingerprint without spaces.
func splitRequest(request string) (key, fingerprint string, keyed bool) {
	cut := strings.LastIndexByte(request, ' ')
	if cut < 0 {
		return "", "", false
	}
	return request[:cut], request[cut+1:], true
}

func requestHash(actor, key string) int32 {
	hash := sha256.Sum256([]byte(actor + "\t" + key))
	return int32(binary.BigEndian.Uint32(hash[:]))
}
