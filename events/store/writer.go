package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// ErrMoved means that the log no longer ends where a write was checked against it.
var ErrMoved = errors.New("the log has moved on")

// patience is how long a writer waits for another.
const patience = time.Minute

var errBusy = errors.New("another writer has held the ledger for over a minute; try again when it has finished")

// A Writer holds a ledger's one write lock. Reading goes on meanwhile. It is for one goroutine.
type Writer struct {
	log *Log // nil once closed
	db  *database
	tx  *transaction // nil once an Append has ended it
}

// Lock takes the write lock, waiting up to a minute for other goroutines, which are served in order,
// and as long for other processes. The context bounds the wait, and not the life of the Writer.
func (l *Log) Lock(ctx context.Context) (*Writer, error) {
	db, ok := l.storage.(*database)
	if !ok || db.readOnly {
		return nil, fmt.Errorf("%s is open for reading only", l.name)
	}
	select {
	case l.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(patience):
		return nil, l.named(errBusy)
	}
	tx, err := db.begin(ctx)
	if err != nil {
		<-l.turn
		return nil, l.named(err)
	}
	return &Writer{log: l, db: db, tx: tx}, nil
}

// Append writes all of a draft or none of it, and returns its headers once it is durable.
//
// If the log does not end at the position after, the error is [ErrMoved]. The lock is then still held,
// so the caller can check its events against what is new, and call Append again. Any other outcome
// ends the database's transaction, so other processes may write before a further Append.
func (w *Writer) Append(ctx context.Context, after int64, s Stamp, d *Draft) ([]Header, error) {
	end, err := w.end(ctx)
	if err != nil {
		return nil, err
	}
	if end.position() != after {
		return nil, fmt.Errorf("%s: %w, from position %d to %d", w.log.name, ErrMoved, after, end.position())
	}
	defer w.release()
	var headers []Header
	for _, b := range d.place(after, s, end.last.Recorded) {
		if err := w.write(ctx, &end, d, b); err != nil {
			return nil, fmt.Errorf("%s: nothing was written: %w", w.log.name, err)
		}
		headers = append(headers, b.header)
	}
	if err := w.tx.commit(ctx); err != nil {
		return nil, w.log.named(err)
	}
	return headers, nil
}

// end returns the end of the log, which the lock keeps from moving.
func (w *Writer) end(ctx context.Context) (chain, error) {
	if w.log == nil {
		return chain{}, errors.New("the writer is closed")
	}
	if w.tx == nil {
		var err error
		if w.tx, err = w.db.begin(ctx); err != nil {
			return chain{}, w.log.named(err)
		}
	}
	v, err := w.log.refresh(ctx)
	return v.chain, err
}

func (w *Writer) write(ctx context.Context, end *chain, d *Draft, b drafted) error {
	if err := b.header.check(); err != nil {
		return err
	}
	// Going through the reader's checks means that nothing is written which could not be read.
	if _, err := end.extend(b.header.text()); err != nil {
		return err
	}
	body, err := d.spool.get(b.body)
	if err != nil {
		return err
	}
	digest, err := d.spool.get(b.digest)
	if err != nil {
		return err
	}
	return w.tx.insert(ctx, b.header, end.root(), body, digest)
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
