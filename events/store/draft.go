package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/oklog/ulid/v2"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/spool"
)

// A Batch is some events of one type, ready to be written.
type Batch struct {
	Type               events.Type
	Date               events.Date // as in Header
	Source, SourceHash string      // where the events came from, such as a file's name and its hash
	Body               []byte      // canonical lines, each ended by a line feed; at most 16 MiB
	Digest             []byte      // an optional cache, derived from the type, date and body; at most 16 MiB
	Format             int         // the earliest to write it in; [Draft.Add] finds what its events need, unless they are trades or orders
}

func (b Batch) check() error {
	switch {
	case b.Format > newestFormat:
		return fmt.Errorf("a batch of type %s cannot be written in format %d", b.Type, b.Format)
	case len(b.Body) > maxBodyBytes || len(b.Digest) > maxBodyBytes:
		return fmt.Errorf("a batch of type %s, or its digest, is larger than %d MiB; split it", b.Type, maxBodyBytes>>20)
	case len(b.Body) == 0 || b.Body[len(b.Body)-1] != '\n' || !utf8.Valid(b.Body):
		return fmt.Errorf("a batch of type %s must be lines of UTF-8 text, each ended by a line feed", b.Type)
	}
	return errors.Join(checkKind(b.Type, b.Date), checkLabel("source", b.Source), checkLabel("source's hash", b.SourceHash))
}

// format reads the events, so that no writer can forget to mark a batch that an older program would
// misread. Trades and orders come by the million, and have gained no field.
func (b Batch) format() int {
	format := max(b.Format, b.Type.Format())
	if b.Type == events.TypeTrade || b.Type == events.TypeOrder {
		return format
	}
	e := must(events.New(b.Type)) // check has seen the type
	for line := range strings.Lines(string(b.Body)) {
		if events.Decode(e, b.Date, line[:len(line)-1]) == nil {
			needed, _ := events.FormatOf(e)
			format = max(format, needed)
		}
	}
	return format
}

// A Stamp says who makes a write, and when.
type Stamp struct {
	Actor, Request string    // as in Header
	Time           time.Time // now, if zero
}

// A Draft is a write being prepared. It is safe for use by many goroutines, and keeps all but its
// first few megabytes in a temporary file.
type Draft struct {
	spool spool.Spool

	mu        sync.Mutex
	batches   []drafted
	byContent map[content]drafted
}

type drafted struct {
	order        int64
	header       Header // without what depends on the write
	body, digest spool.Extent
}

// A content identifies a drafted batch, whichever positions it is given.
type content struct {
	kind events.Type
	date events.Date
	hash [32]byte
}

func contentOf(h Header) content { return content{h.Type, h.Date, h.BodyHash} }

// NewDraft returns an empty draft, which the caller must close.
func NewDraft() *Draft {
	return &Draft{spool: spool.Spool{Memory: spoolMemory}, byContent: make(map[content]drafted)}
}

const spoolMemory = 4 << 20

var compressed = sync.Pool{New: func() any { return new([]byte) }}

// Add hashes and compresses a batch, and keeps none of its memory. Batches are written sorted by
// order and, where that ties, as they were added.
func (d *Draft) Add(order int64, b Batch) error {
	if err := b.check(); err != nil {
		return err
	}
	count, _ := countLines(b.Body)
	entry := drafted{order: order, header: Header{
		Count: count, Source: b.Source, SourceHash: b.SourceHash, Type: b.Type, Date: b.Date, BodyHash: sha256.Sum256(b.Body),
	}}
	entry.header.setFormat(b.format())
	room := compressed.Get().(*[]byte)
	defer compressed.Put(room)
	*room = compressBody(*room, b.Body)
	var err error
	if entry.body, err = d.spool.Put(*room); err != nil {
		return err
	}
	if entry.digest, err = d.spool.Put(compress(b.Digest)); err != nil {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.batches = append(d.batches, entry)
	d.byContent[contentOf(entry.header)] = entry
	return nil
}

// Headers returns provisional headers, as if the draft were appended after a position. The real
// write has other ULIDs.
func (d *Draft) Headers(after int64, s Stamp) []Header {
	batches := d.place(after, s, time.Time{})
	headers := make([]Header, len(batches))
	for i, b := range batches {
		headers[i] = b.header
	}
	return headers
}

// place returns the batches in order, with their headers complete.
func (d *Draft) place(after int64, s Stamp, notBefore time.Time) []drafted {
	d.mu.Lock()
	batches := slices.Clone(d.batches)
	d.mu.Unlock()
	slices.SortStableFunc(batches, func(a, b drafted) int { return cmp.Compare(a.order, b.order) })

	recorded := s.Time
	if recorded.IsZero() {
		recorded = time.Now()
	}
	if recorded.Before(notBefore) { // clocks are set back, and differ between machines
		recorded = notBefore
	}
	next := after + 1
	for i := range batches {
		h := &batches[i].header
		h.First, h.Write, h.ID = next, after+1, newID(recorded)
		h.Recorded, h.Actor, h.Request = recorded.UTC(), s.Actor, s.Request
		next += h.Count
	}
	return batches
}

func newID(t time.Time) ulid.ULID {
	var id ulid.ULID
	_ = id.SetTime(ulid.Timestamp(t)) // Header.check refuses a time that does not fit
	_, _ = rand.Read(id[6:])          // never fails
	id[8] &^= carryBit
	return id
}

// Body is [Log.Body] for the draft's provisional headers, so that a dry run can replay them.
func (d *Draft) Body(ctx context.Context, h Header) (string, error) {
	b, err := d.find(ctx, h)
	if err != nil {
		return "", err
	}
	body, err := d.unpack(b.body)
	return freeze(body), err
}

// Digest is [Log.Digest] for the draft's provisional headers.
func (d *Draft) Digest(ctx context.Context, h Header) ([]byte, error) {
	b, err := d.find(ctx, h)
	if err != nil {
		return nil, err
	}
	return d.unpack(b.digest)
}

func (d *Draft) find(ctx context.Context, h Header) (drafted, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	b, ok := d.byContent[contentOf(h)]
	if !ok {
		return b, fmt.Errorf("the draft has no batch at %s", h.span())
	}
	return b, ctx.Err()
}

func (d *Draft) unpack(e spool.Extent) ([]byte, error) {
	stored, err := d.spool.Get(e)
	if err != nil || len(stored) == 0 {
		return nil, err
	}
	plain, err := decompress(stored)
	if err != nil {
		return nil, fmt.Errorf("the draft's temporary file %w", err)
	}
	return plain, nil
}

// Close discards the draft. Closing it again does nothing.
func (d *Draft) Close() error { return d.spool.Close() }
