package store

import (
	"context"
	"fmt"
	"io/fs"
	"iter"
	"slices"
	"sync"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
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
	withPrivateLog
	name    string
	storage storage
	turn    chan struct{} // holds a token while a Writer is open; a channel serves its waiters in order
	pages   *pager

	mu  sync.Mutex
	all []Header // empty unless Headers is called
}

// A privateLog has the methods of a Log that only this module calls.
type privateLog struct{ *Log }

type withPrivateLog = private.Methods[privateLog]

// For serves [private.Of].
func (privateLog) For(l *Log) privateLog { return privateLog{l} }

func newLog(name string, s storage) *Log {
	return &Log{name: name, storage: s, turn: make(chan struct{}, 1), pages: &pager{storage: s}}
}

// A storage is where a log's batches lie: a database or a pack. The Log checks whatever it returns.
type storage interface {
	// rows returns, in order, the first batches that are filed at or after a position.
	rows(ctx context.Context, from int64, limit int, withBodies bool) ([]row, error)
	// body returns a batch's uncompressed body, in memory that the caller owns.
	body(ctx context.Context, h Header) ([]byte, error)
	// digest returns nil if the batch has none.
	digest(ctx context.Context, h Header) ([]byte, error)
	// digestsIn returns the digests that are filed from one position to another.
	digestsIn(ctx context.Context, from, to int64) (map[int64]storedRow, error)
	// edgeBefore returns the last stored edge that is not after a batch.
	edgeBefore(ctx context.Context, t target) (edge, bool)
	// edgesAfter returns the edges that are cached beyond a position, by their own.
	edgesAfter(ctx context.Context, position int64) (map[int64]edge, error)
	// forget drops whatever was read ahead.
	forget()
	// audit checks what else the storage holds for the batches after a position.
	audit(ctx context.Context, after int64) error
	close() error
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
	l := newLog(name, s)
	if db, err := l.writable(); err == nil {
		l.gainCaches(ctx, db)
	}
	return l, nil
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

// Scan returns, in order, the headers of the batches that hold any position from one to another,
// including what other processes have written. It reads them as they are needed, and stops at the log's
// end or after an error.
func (l *Log) Scan(ctx context.Context, from, to int64) iter.Seq2[Header, error] {
	return func(yield func(Header, error) bool) {
		for next := max(from, 1); next <= to; {
			headers, err := l.headersFrom(ctx, next)
			if err != nil {
				yield(Header{}, l.named(err))
			}
			if len(headers) == 0 {
				return
			}
			for _, h := range headers {
				if h.First > to || !yield(h, nil) {
					return
				}
			}
			next = headers[len(headers)-1].Last() + 1
		}
	}
}

// headersFrom returns some headers, starting with that of the batch that holds a position.
func (l *Log) headersFrom(ctx context.Context, position int64) ([]Header, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if p, ok := l.storage.(*pack); ok {
		return (&page{headers: p.headers}).from(position), nil
	}
	p, err := l.pages.find(ctx, atPosition(position))
	if err != nil {
		return nil, err
	}
	return p.from(position), nil
}

// Headers returns the header of every batch, in order, including what other processes have written.
// The slice is shared: do not change it. It stays in memory, so on a long log prefer [Log.End] and [Log.Scan].
func (l *Log) Headers(ctx context.Context) ([]Header, error) {
	if p, ok := l.storage.(*pack); ok {
		return slices.Clip(p.headers), ctx.Err()
	}
	if _, err := l.End(ctx); err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	next := int64(1)
	if len(l.all) > 0 {
		next = l.all[len(l.all)-1].Last() + 1
	}
	for h, err := range l.Scan(ctx, next, l.pages.known().end.position()) {
		if err != nil {
			return nil, err
		}
		l.all = append(l.all, h)
	}
	return slices.Clip(l.all), nil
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
