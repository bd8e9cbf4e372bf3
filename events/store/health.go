package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
)

// ErrReadOnly is in the error of opening for writing what can only be read: a pack, a file that this
// user may not write, a PostgreSQL standby, or a role that may not insert.
var ErrReadOnly = errors.New("it can only be read")

// A readOnlyError is [ErrReadOnly] in the words of its cause.
type readOnlyError struct{ error }

func (e readOnlyError) Unwrap() []error { return []error{e.error, ErrReadOnly} }

// Check returns why the log cannot do its work just now, or nil. It reads the end of the log. If the
// last write failed, it also tries one and undoes it, so that a full disk or a stuck lock shows for as
// long as it lasts, and no longer.
func (l privateLog) Check(ctx context.Context) error {
	if _, err := l.End(ctx); err != nil || !l.Writable() {
		return err
	}
	db := l.storage.(*database)
	if !db.writesFail.Load() {
		return nil
	}
	if err := db.tryWrite(ctx); err != nil {
		return fmt.Errorf("%s cannot be written: %w", l.name, err)
	}
	db.writesFail.Store(false)
	return nil
}

// noteWrite records how a step of a write went, unless it was only its caller who gave up.
func (db *database) noteWrite(err error) error {
	if err != nil && !errors.Is(err, context.Canceled) {
		db.writesFail.Store(true)
	}
	return err
}

// trialBytes is more than either database keeps in memory for a transaction, so that it reaches the disk.
const trialBytes = 1 << 20

func (db *database) tryWrite(ctx context.Context) error {
	tx, err := db.begin(ctx)
	if err != nil {
		return err
	}
	defer tx.close()
	noise := make([]byte, trialBytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // never fails
	return tx.exec(ctx, insertBatch, 0, 0, "", "", "", []byte{0}, noise)
}
