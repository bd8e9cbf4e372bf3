package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/indexledger/indexledger/internal/base/private"
)

// ErrMoved means that the log no longer ends where a write was checked against it.
var ErrMoved = errors.New("the log has moved on")

var errBusy = errors.New("another writer has held the ledger for too long; try again when it has finished")

// A Writer holds a ledger's one write lock. Reading goes on meanwhile. It is for one goroutine.
type Writer struct {
	log *Log // nil once closed
	db  *database
	tx  *transaction // nil once an Append has ended it
}

// Lock takes the write lock, waiting up to a minute for other goroutines, which are served in order,
// and as long for other processes. The context bounds the wait, and not the life of the Writer.
func (l *Log) Lock(ctx context.Context) (*Writer, error) {
	db, err := l.writable()
	if err != nil {
		return nil, err
	}
	select {
	case l.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(db.limits.lock):
		return nil, l.named(db.noteWrite(errBusy))
	}
	tx, err := db.begin(ctx)
	if err != nil {
		<-l.turn
		return nil, l.named(err)
	}
	return &Writer{log: l, db: db, tx: tx}, nil
}

func (l *Log) writable() (*database, error) {
	if !private.Of(l).Writable() {
		return nil, fmt.Errorf("%s is open for reading only", l.name)
	}
	return l.storage.(*database), nil
}

// Append writes all of a draft or none of it, and returns its headers once it is durable.
//
// If the log does not end at the position after, the error is [ErrMoved]. The lock is then still held,
// so the caller can check its events against what is new, and call Append again. Any other outcome
// ends the database's transaction, so other processes may write before a further Append.
func (w *Writer) Append(ctx context.Context, after int64, s Stamp, d *Draft) ([]Header, error) {
	a, err := w.start(ctx)
	if err != nil {
		return nil, err
	}
	if end := a.tail.end.position(); end != after {
		return nil, fmt.Errorf("%s: %w, from position %d to %d", w.log.name, ErrMoved, after, end)
	}
	defer w.release()
	var headers []Header
	for _, b := range d.place(after, s, a.tail.end.last.Recorded) {
		if err := a.insertDrafted(ctx, d, b); err != nil {
			return nil, fmt.Errorf("%s: nothing was written: %w", w.log.name, err)
		}
		headers = append(headers, b.header)
	}
	if err := w.commit(ctx, a); err != nil {
		return nil, err
	}
	return headers, nil
}

// An appender adds batches to the end of the log, inside a transaction.
type appender struct {
	tx    *transaction
	tail  page
	edges []edge // of the pages that it began
}

// start finds the end of the log, which the lock keeps from moving.
func (w *Writer) start(ctx context.Context) (*appender, error) {
	if w.log == nil {
		return nil, errors.New("the writer is closed")
	}
	if w.tx == nil {
		var err error
		if w.tx, err = w.db.begin(ctx); err != nil {
			return nil, w.log.named(err)
		}
	}
	tail, err := w.log.pages.latest(ctx)
	if err != nil {
		return nil, w.log.named(err)
	}
	a := &appender{tx: w.tx, tail: *tail}
	a.tail.headers = slices.Clip(tail.headers) // readers have them too
	return a, nil
}

func (a *appender) insertDrafted(ctx context.Context, d *Draft, b drafted) error {
	if err := b.header.check(); err != nil {
		return err
	}
	body, err := d.spool.Get(b.body)
	if err != nil {
		return err
	}
	digest, err := d.spool.Get(b.digest)
	if err != nil {
		return err
	}
	return a.insert(ctx, b.header, body, digest)
}

// insert takes the body and the digest compressed.
func (a *appender) insert(ctx context.Context, h Header, body, digest []byte) error {
	// Going through the reader's checks means that nothing is written which could not be read.
	if err := a.tail.add(h.text()); err != nil {
		return err
	}
	if len(a.tail.headers) == 1 && a.tail.start.size > 0 {
		a.edges = append(a.edges, a.tail.start)
	}
	return a.tx.db.noteWrite(a.tx.insert(ctx, h, a.tail.end.root(), body, digest))
}

// commit also has the Log remember what was acknowledged, so that it can tell if that is ever lost.
func (w *Writer) commit(ctx context.Context, a *appender) error {
	err := w.db.noteWrite(w.tx.commit(ctx))
	w.release()
	if err != nil {
		return w.log.named(err)
	}
	w.db.writesFail.Store(false)
	w.log.pages.advance(&a.tail)
	w.log.pages.note(a.edges...)
	w.log.saveEdges(ctx, w.db)
	return nil
}

func (w *Writer) release() {
	if w.tx != nil {
		w.tx.close()
		w.tx = nil
	}
}

// Close gives up the lock. Closing again does nothing.
func (w *Writer) Close() error {
	if w.log != nil {
		w.release()
		<-w.log.turn
		w.log = nil
	}
	return nil
}
