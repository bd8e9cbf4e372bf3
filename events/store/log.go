package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"sync"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/indexledger/indexledger/events"
)

// A Mode says what [Open] may do.
type Mode int

// The modes.
const (
	ReadOnly  Mode = iota
	ReadWrite      // of a ledger that exists
	Create         // ReadWrite, making the ledger if there is none
)

// A Log is an open ledger or pack. It is safe for use by many goroutines.
type Log struct {
	name    string
	storage storage
	turn    chan struct{} // holds a token while a Writer is open; a channel serves its waiters in order

	mu    sync.Mutex
	known view
}

// A storage is where a log's batches lie: a database or a pack. The Log checks whatever it returns.
type storage interface {
	// scan calls each, in order, for the batches that are filed at or after a position.
	scan(ctx context.Context, from int64, each func(row) error) error
	// body returns a batch's uncompressed body, in memory that the caller owns.
	body(ctx context.Context, h Header) ([]byte, error)
	// digest returns nil if the batch has none.
	digest(ctx context.Context, h Header) ([]byte, error)
	// forget drops whatever was read ahead.
	forget()
	// audit checks what the storage holds besides the batches.
	audit(ctx context.Context) error
	close() error
}

// A row is what is stored of a batch, short of its body.
type row struct {
	lookup
	header string
	root   []byte // of the tree that ends with this batch
}

func rowOf(h Header, root tlog.Hash) row { return row{lookupOf(h), h.text(), root[:]} }

// A lookup repeats the parts of a header by which SQL finds a batch.
type lookup struct {
	first, last int64
	kind, date  string
}

func lookupOf(h Header) lookup { return lookup{h.First, h.Last(), string(h.Type), h.Date.String()} }

// A view is the log as far as it has been read.
type view struct {
	chain
	headers []Header
}

// Open opens the ledger at a location, which is the path of a SQLite file or a postgres:// URL. A path
// may also name a pack, to be read only. If there is no ledger, the error wraps [fs.ErrNotExist].
func Open(ctx context.Context, location string, mode Mode) (*Log, error) {
	open := openFile
	if looksRemote(location) {
		open = openPostgres
	}
	name, s, err := open(ctx, location, mode)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &Log{name: name, storage: s, turn: make(chan struct{}, 1)}, nil
}

// An absentError says why there is no ledger.
type absentError string

func (e absentError) Error() string { return string(e) }
func (absentError) Unwrap() error   { return fs.ErrNotExist }

const errAbsent = absentError("there is no ledger here")

// Close releases the log. Close its Writer first.
func (l *Log) Close() error { return l.named(l.storage.close()) }

// String returns the log's location, without any password.
func (l *Log) String() string { return l.name }

func (l *Log) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", l.name, err)
}

// Headers returns the header of every batch, in order, including what other processes have written.
// It fetches only those that are new, so it is cheap to poll. The slice is shared: do not change it.
func (l *Log) Headers(ctx context.Context) ([]Header, error) {
	v, err := l.refresh(ctx)
	return v.headers, err
}

func (l *Log) refresh(ctx context.Context) (view, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	v, err := l.read(ctx, l.known, false)
	if errors.Is(err, errRoot) {
		v, err = l.read(ctx, l.known, true) // to find the first batch at fault
	}
	if err != nil {
		return view{}, err
	}
	l.known = v
	v.headers = slices.Clip(v.headers)
	return v, nil
}

var (
	errRoot     = errors.New("the headers up to here do not give the root stored with it, so its header or that root was changed")
	errReplaced = errors.New("it was removed or changed while the ledger was open")
)

// read extends a view to the end of the log. The last stored root vouches for every header before it,
// so the others are compared only on request.
func (l *Log) read(ctx context.Context, v view, everyRoot bool) (view, error) {
	// Starting at the last known batch shows whether the log has been cut back or swapped for another.
	from, joined := v.last.First, false
	if v.size == 0 {
		from, joined = math.MinInt64, true
	}
	var stored []byte
	fault := func(err error) error { return batchError(v.size, v.last, err) }
	rootHolds := func() bool { root := v.root(); return bytes.Equal(root[:], stored) }
	err := l.storage.scan(ctx, from, func(r row) error {
		stored = r.root
		if !joined {
			if joined = r.header == v.last.text(); !joined {
				return fault(errReplaced)
			}
		} else {
			h, err := v.extend(r.header)
			if err != nil {
				return err
			}
			v.headers = append(v.headers, h)
		}
		if everyRoot && !rootHolds() {
			return fault(errRoot)
		}
		if r.lookup != lookupOf(v.last) {
			return fault(fmt.Errorf("its lookup columns (%d, %d, %.40q, %.40q) disagree with its header", r.first, r.last, r.kind, r.date))
		}
		return nil
	})
	switch {
	case err != nil:
	case !joined:
		err = fault(errReplaced)
	case v.size > 0 && !rootHolds():
		err = fault(errRoot)
	}
	return v, l.named(err)
}

// Body returns a batch's events as canonical lines, each ended by a line feed. It has checked them
// against the header.
func (l *Log) Body(ctx context.Context, h Header) (string, error) {
	body, err := l.body(ctx, h)
	if err != nil {
		return "", fmt.Errorf("%s: the batch at %s: %w", l.name, h.span(), err)
	}
	return body, nil
}

func (l *Log) body(ctx context.Context, h Header) (string, error) {
	body, err := l.storage.body(ctx, h)
	if err == nil {
		err = h.checkBody(body)
	}
	return freeze(body), err
}

// Digest returns the cache that was stored with a batch, or nil if there is none that can be read.
// The root does not cover digests: only recomputing one from its body proves it.
func (l *Log) Digest(ctx context.Context, h Header) ([]byte, error) {
	digest, err := l.storage.digest(ctx, h)
	if err != nil {
		// The caller turns to the body, and meets there any fault that matters.
		return nil, ctx.Err()
	}
	return digest, nil
}

// Horizon returns the last market date of which a pack has the daily batches. It is zero for a ledger.
func (l *Log) Horizon() events.Date {
	s, _ := l.Scope()
	return s.To
}

// Root returns the Merkle root that the log had when it ended at a position: zero, or the last of a
// batch. Only the present root is kept; an earlier one is recomputed from the headers.
func (l *Log) Root(ctx context.Context, position int64) (tlog.Hash, error) {
	v, err := l.refresh(ctx)
	if err != nil {
		return tlog.Hash{}, err
	}
	if position == v.position() {
		return v.root(), nil
	}
	headers, err := v.upTo(position)
	if err != nil {
		return tlog.Hash{}, l.named(err)
	}
	return checkpointOf(headers).Root, nil
}

// upTo returns the headers that the log had when it ended at a position.
func (v *view) upTo(position int64) ([]Header, error) {
	i, found := slices.BinarySearchFunc(v.headers, position, func(h Header, p int64) int { return cmp.Compare(h.Last(), p) })
	switch {
	case position == 0:
		return nil, nil
	case found:
		return v.headers[:i+1], nil
	case position < 0 || i == len(v.headers):
		return nil, fmt.Errorf("there is no position %d; the log ends at %d", position, v.position())
	}
	h := v.headers[i]
	return nil, fmt.Errorf("the log never ended at position %d, which is inside a batch; use %d or %d", position, h.First-1, h.Last())
}
