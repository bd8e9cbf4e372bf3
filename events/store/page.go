package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"sync"
)

const (
	pageSize    = 256 // batches
	recentPages = 32
)

// A page is up to pageSize consecutive headers, with the tree before and after them. Page n starts after
// n × pageSize batches. It can be checked alone: its edge and its headers must give the root that is
// stored with its last batch.
type page struct {
	start   edge
	headers []Header
	end     chain
}

func pageFrom(e edge) page { return page{start: e, end: e.chain()} }

// add appends a header, and turns to the next page if this one is full.
func (p *page) add(text string) error {
	if len(p.headers) == pageSize {
		p.start, p.headers = p.end.edge(), nil
	}
	h, err := p.end.extend(text)
	if err == nil {
		p.headers = append(p.headers, h)
	}
	return err
}

// with returns the page after some rows. The last stored root vouches for every header before it, so
// the others are compared only to find the first batch at fault.
func (p page) with(rows []row) (*page, error) {
	before := p.end
	p.headers = slices.Clip(p.headers) // other readers have them too
	for _, r := range rows {
		if err := p.add(r.header); err != nil {
			return nil, err
		}
		if err := r.checkLookup(p.end.last); err != nil {
			return nil, batchError(p.end.size, p.end.last, err)
		}
	}
	if len(rows) == 0 || p.end.hasRoot(rows[len(rows)-1].root) {
		return &p, nil
	}
	for _, r := range rows {
		if err := before.extendChecked(r); err != nil {
			return nil, err
		}
	}
	return nil, errRoot
}

// from returns the headers of the batches that end at or after a position.
func (p *page) from(position int64) []Header {
	return p.headers[sort.Search(len(p.headers), func(i int) bool { return p.headers[i].Last() >= position }):]
}

// chainAt returns the end of the log as it was with a number of batches, which the page must reach.
func (p *page) chainAt(batches int64) chain {
	if batches == p.end.size {
		return p.end
	}
	c := p.start.chain()
	for _, h := range p.headers[:batches-c.size] {
		c.add(h.text())
		c.last, c.resumed = h, false
	}
	return c
}

// A target names a batch, by a position in it or by its number counting from 1.
type target struct{ position, batch int64 }

func atPosition(position int64) target { return target{position, math.MaxInt64} }
func atBatch(number int64) target      { return target{math.MaxInt64, number} }

var atEnd = target{math.MaxInt64, math.MaxInt64}

func (t target) notBefore(e edge) bool { return e.first <= t.position && e.size < t.batch }
func (t target) after(p *page) bool    { return p.end.position() < t.position && p.end.size < t.batch }
func (t target) in(p *page) bool       { return t.notBefore(p.start) && !t.after(p) }

// A pager reads headers a page at a time. It holds no lock while it waits for the storage, so one slow
// reader holds up no other.
type pager struct {
	storage storage

	mu      sync.Mutex
	tail    *page   // the last page, as far as it has been read; nil at first
	recent  []*page // full pages, the latest used first
	edges   []edge  // in order; those that were worked out here, which the storage may lack
	unsaved []edge
}

// latest returns the last page, with what other processes have written.
func (pg *pager) latest(ctx context.Context) (*page, error) {
	p, err := pg.known(), error(nil)
	if p == nil || p.end.size == 0 {
		p, err = pg.nearest(ctx, atEnd)
	}
	if err == nil {
		p, err = pg.readOn(ctx, p, atEnd)
	}
	if err != nil {
		return nil, err
	}
	pg.advance(p)
	return p, nil
}

func (pg *pager) known() *page {
	pg.mu.Lock()
	defer pg.mu.Unlock()
	return pg.tail
}

func (pg *pager) advance(tail *page) {
	pg.mu.Lock()
	defer pg.mu.Unlock()
	if pg.tail == nil || pg.tail.end.size < tail.end.size {
		pg.tail = tail
	}
}

// find returns the page that has a batch, or the last page if there is no such batch.
func (pg *pager) find(ctx context.Context, t target) (*page, error) {
	if tail := pg.known(); tail != nil && t.after(tail) {
		if tail, err := pg.latest(ctx); err != nil || t.notBefore(tail.start) {
			return tail, err
		}
	}
	if p := pg.kept(t); p != nil {
		return p, nil
	}
	p, err := pg.nearest(ctx, t)
	if err == nil {
		p, err = pg.readOn(ctx, p, t)
	}
	if err != nil {
		return nil, err
	}
	pg.mu.Lock()
	defer pg.mu.Unlock()
	if len(p.headers) == pageSize {
		pg.recent = slices.Insert(pg.recent[:min(len(pg.recent), recentPages-1)], 0, p)
	}
	return p, nil
}

func (pg *pager) kept(t target) *page {
	pg.mu.Lock()
	defer pg.mu.Unlock()
	if pg.tail != nil && t.in(pg.tail) {
		return pg.tail
	}
	i := slices.IndexFunc(pg.recent, t.in)
	if i < 0 {
		return nil
	}
	p := pg.recent[i]
	copy(pg.recent[1:i+1], pg.recent)
	pg.recent[0] = p
	return p
}

// nearest reads the page of the last edge before a batch. A stored edge that does not fit its page is
// passed over: if it is the page that is damaged, reading on from an earlier edge will say so.
func (pg *pager) nearest(ctx context.Context, t target) (*page, error) {
	pg.mu.Lock()
	known := lastEdge(pg.edges, t)
	pg.mu.Unlock()
	for {
		stored, found := pg.storage.edgeBefore(ctx, t)
		if !found || stored.first <= known.first {
			break
		}
		t.position = stored.first - 1
		if !stored.sound() {
			continue
		}
		rows, err := pg.storage.rows(ctx, stored.first, pageSize, false)
		if err != nil {
			return nil, err
		}
		if p, err := pageFrom(stored).with(rows); err == nil && len(rows) > 0 {
			return p, nil
		}
	}
	from := known.first
	if known.size == 0 {
		from = math.MinInt64 // to meet a row that was filed before the start
	}
	rows, err := pg.storage.rows(ctx, from, pageSize, false)
	if err != nil {
		return nil, err
	}
	return pageFrom(known).with(rows)
}

// readOn reads from the end of a page until it has a batch, or the log ends.
func (pg *pager) readOn(ctx context.Context, p *page, t target) (*page, error) {
	for len(p.headers) > 0 && t.after(p) {
		// Starting at the last known batch shows whether the log has been cut back or swapped for another.
		room := pageSize - len(p.headers)%pageSize
		rows, err := pg.storage.rows(ctx, p.end.last.First, 1+room, false)
		if err != nil {
			return nil, err
		}
		if len(rows) == 0 || rows[0].header != p.end.last.text() {
			return nil, pg.loss(ctx, p)
		}
		if len(rows) == 1 {
			break
		}
		if p, err = p.with(rows[1:]); err != nil {
			return nil, err
		}
		if room == pageSize {
			pg.note(p.start)
		}
		if len(p.headers) < pageSize {
			break
		}
	}
	return p, nil
}

func (pg *pager) note(edges ...edge) {
	pg.mu.Lock()
	defer pg.mu.Unlock()
	for _, e := range edges {
		i, found := slices.BinarySearchFunc(pg.edges, e, func(a, b edge) int { return cmp.Compare(a.size, b.size) })
		if !found {
			pg.edges, pg.unsaved = slices.Insert(pg.edges, i, e), append(pg.unsaved, e)
		}
	}
}

func (pg *pager) takeUnsaved() []edge {
	pg.mu.Lock()
	defer pg.mu.Unlock()
	edges := pg.unsaved
	pg.unsaved = nil
	return edges
}

// ErrLost means that the storage no longer has batches that this Log wrote or read, as after a failover
// to a standby that was behind. The error's text names their positions. The Log is of no further use.
var ErrLost = errors.New("they were removed or changed while the ledger was open")

// loss says which of a page's batches the storage no longer has.
func (pg *pager) loss(ctx context.Context, p *page) error {
	rows, err := pg.storage.rows(ctx, p.start.first, len(p.headers), false)
	if err != nil {
		return err
	}
	same := 0
	for same < len(rows) && rows[same].header == p.headers[same].text() {
		same++
	}
	if same == len(p.headers) {
		return errors.New("it changed while it was being read; try again")
	}
	first, more := p.headers[same].First, ""
	if same == 0 && p.start.size > 0 {
		more = ", and perhaps earlier ones,"
		if now, err := (&pager{storage: pg.storage}).latest(ctx); err == nil {
			first = min(first, now.end.position()+1)
		}
	}
	return fmt.Errorf("acknowledged positions %d to %d%s are gone: %w", first, p.end.position(), more, ErrLost)
}

// A row is what is stored of a batch.
type row struct {
	lookup
	header string
	root   []byte // of the tree that ends with this batch
	body   []byte // compressed; nil unless it was asked for, and is small
}

// A lookup repeats the parts of a header by which SQL finds a batch.
type lookup struct {
	first, last int64
	kind, date  string
}

func lookupOf(h Header) lookup { return lookup{h.First, h.Last(), string(h.Type), h.Date.String()} }

func (l lookup) checkLookup(h Header) error {
	if l != lookupOf(h) {
		return fmt.Errorf("its lookup columns (%d, %d, %.40q, %.40q) disagree with its header", l.first, l.last, l.kind, l.date)
	}
	return nil
}

var errRoot = errors.New("the headers up to here do not give the root stored with it, so its header or that root was changed")

func (t *tree) hasRoot(stored []byte) bool {
	root := t.root()
	return bytes.Equal(root[:], stored)
}

// extendChecked adds a row's header, and checks all else that the row says of it.
func (c *chain) extendChecked(r row) error {
	h, err := c.extend(r.header)
	if err != nil {
		return err
	}
	if err = r.checkLookup(h); !c.hasRoot(r.root) {
		err = errRoot
	}
	if err != nil {
		return batchError(c.size, h, err)
	}
	return nil
}
