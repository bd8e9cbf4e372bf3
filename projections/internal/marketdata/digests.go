package marketdata

import (
	"context"
	"fmt"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/cache"
	"github.com/indexledger/indexledger/internal/base/digest"
)

// minDigestedRun is the number of batches from which a run is worth a digest of its own.
const minDigestedRun = 8

func runDigestRow(s *span) string { return fmt.Sprintf("trades/%s/%d", s.Date, s.First) }

// hasRunDigest reports whether a span is long enough for a digest, and can no longer grow.
func (v *Snapshot) hasRunDigest(s *span) bool {
	return s.Batches >= minDigestedRun && s.Last < v.Position() && v.has(s.Type, s.Date)
}

// runDigest returns the digest of all the trades in a run, with offsets from its first position. It
// returns nil for a span that is read batch by batch.
func (v *Snapshot) runDigest(ctx context.Context, s *span) (*digest.Digest, error) {
	if !v.hasRunDigest(s) {
		return nil, nil
	}
	row, found, err := v.source.runDigestRow(ctx, s)
	if err != nil {
		return nil, err
	}
	if found && row.Position == s.Last {
		if d, err := digest.Parse(row.Data); err == nil {
			return d, nil
		}
	}
	headers, err := v.headersIn(ctx, s, 0)
	if err != nil {
		return nil, err
	}
	var b digest.Builder
	for i := range headers {
		if h := &headers[i]; h.Type == events.TypeTrade {
			body, err := v.log.Body(ctx, *h)
			if err == nil {
				err = addTrades(&b, s, h, body)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	d := b.Digest()
	v.source.keepRunDigest(s, d)
	return d, nil
}

func addTrades(b *digest.Builder, run *span, h *store.Header, body string) error {
	var t events.Trade
	for position, line := range lines(h, body) {
		if err := events.Decode(&t, h.Date, line); err != nil {
			return unreadable(position, err)
		}
		b.Add(position-run.First, &t)
	}
	return nil
}

func (src *Source) runDigestRow(ctx context.Context, s *span) (_ cache.Row, found bool, _ error) {
	src.mu.Lock()
	row, found := src.digests[s.First]
	src.mu.Unlock()
	if found {
		return row, true, nil
	}
	return src.Row(ctx, runDigestRow(s))
}

func (src *Source) keepRunDigest(s *span, d *digest.Digest) {
	row := src.NewRow(runDigestRow(s), s.Last, d.Bytes())
	src.mu.Lock()
	defer src.mu.Unlock()
	src.digests[s.First] = row
}

// cachedDigest returns nil if the batch has no digest that can be used.
func (v *Snapshot) cachedDigest(ctx context.Context, h *store.Header) (*digest.Digest, error) {
	stored, err := v.log.Digest(ctx, *h)
	if stored == nil || err != nil {
		return nil, err
	}
	d, _ := digest.Parse(stored) // it is only a cache; verification reports a damaged one
	return d, nil
}

func (v *Snapshot) freshDigest(ctx context.Context, h *store.Header, keep func(int64, *events.Trade) bool) (*digest.Digest, error) {
	body, err := v.log.Body(ctx, *h)
	if err != nil {
		return nil, err
	}
	d, err := digest.Of(h.Date, body, keep)
	if err != nil {
		return nil, fmt.Errorf("the batch at position %d cannot be read: %w", h.First, err)
	}
	return d, nil
}
