package marketdata

import (
	"bytes"
	"context"
	"errors"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// A Rebuilder makes a snapshot from the batches that verification is reading anyway, so that a log of
// many small ones is read once.
type Rebuilder struct {
	from   *Snapshot
	spans  []*span
	trades *digest.Builder // of the last span; nil if it began before the first batch that was added
	first  batch           // of the last span, while it is not among the trades
}

// Rebuild starts from a snapshot of a [Source]: the empty one, or that of a checkpoint.
func Rebuild(from *Snapshot) *Rebuilder { return &Rebuilder{from: from, spans: from.openRun()} }

// NeedsBody reports whether [Rebuilder.Add] reads a batch's body.
func NeedsBody(h *store.Header) bool { return !h.Type.Daily() || h.Count < maxJoinedBatch }

// Add takes the log's next batch. The body is empty if a pack leaves it out.
func (r *Rebuilder) Add(h *store.Header, body string) error {
	if n := len(r.spans); n == 0 || !r.spans[n-1].join(h) {
		if n > 0 && r.trades != nil && r.spans[n-1].Batches >= minDigestedRun {
			r.from.source.keepRunDigest(r.spans[n-1], r.trades.Digest())
		}
		s, err := newSpan(h, body)
		if err != nil {
			return err
		}
		if r.spans, r.trades = append(r.spans, s), nil; s.Joinable {
			r.trades, r.first = &digest.Builder{}, batch{*h, body}
		}
		return nil
	}
	if r.trades == nil {
		return nil
	}
	// A run's first batch waits for a second, since an imported day has only the one.
	run := r.spans[len(r.spans)-1]
	err := errors.Join(r.addTrades(run, &r.first.header, r.first.body), r.addTrades(run, h, body))
	r.first = batch{}
	return err
}

type batch struct {
	header store.Header
	body   string
}

func (r *Rebuilder) addTrades(run *span, h *store.Header, body string) error {
	if h.Type != events.TypeTrade {
		return nil
	}
	return addTrades(r.trades, run, h, body)
}

// Snapshot returns the snapshot after the batches, once the stored outline and run digests have been
// found to agree with them.
func (r *Rebuilder) Snapshot(ctx context.Context) (*Snapshot, error) {
	v, err := r.from.with(ctx, r.from.log, r.spans, nil)
	if err != nil {
		return nil, err
	}
	for number := r.from.closedSpans() / spansInRow; number*spansInRow < v.outline.len(); number++ {
		if err := v.checkOutlineRow(ctx, number); err != nil {
			return nil, err
		}
	}
	for _, s := range r.spans {
		if err := v.checkRunDigest(ctx, s); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (v *Snapshot) checkOutlineRow(ctx context.Context, number int) error {
	row, found, err := v.source.AnyRow(ctx, outlineRow(number))
	if !found {
		return err
	}
	list, err := plain.Decode[[]storedSpan](row.Data)
	if err != nil {
		return StaleRow(row.Name)
	}
	// Another process may have stored more of the log since it was read.
	known := slices.DeleteFunc(*list, func(s storedSpan) bool { return s.Last > v.Position() })
	from := number * spansInRow
	if to := from + len(known); to > v.outline.len() || !bytes.Equal(plain.Encode(&known), v.encodeSpans(from, to)) {
		return StaleRow(row.Name)
	}
	return nil
}

func (v *Snapshot) checkRunDigest(ctx context.Context, s *span) error {
	if !v.hasRunDigest(s) {
		return nil
	}
	row, found, err := v.source.AnyRow(ctx, runDigestRow(s))
	if !found || row.Position != s.Last { // a dry run may have taken the run to end earlier
		return err
	}
	d, err := v.runDigest(ctx, s)
	if err == nil && !bytes.Equal(row.Data, d.Bytes()) {
		return StaleRow(row.Name)
	}
	return err
}
