package store

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// Verify rereads the whole log from storage, on every core, and returns its checkpoint. It checks that
// the headers are canonical and follow on from each other, and that bodies, lookup columns and stored
// roots agree with them. Of several damaged bodies, it names the first.
//
// Unless visit is nil, it is called concurrently for each batch whose body the log has, with the
// batch's digest or nil. It may keep both. An error from it ends the verification.
//
// A log that was cut short, or rewritten with fresh hashes, passes. Only [Log.Extends] shows those.
func (l *Log) Verify(ctx context.Context, visit func(h Header, body string, digest []byte) error) (Checkpoint, error) {
	l.storage.forget()
	v, err := l.read(ctx, view{}, true)
	if err != nil {
		return Checkpoint{}, err
	}
	err = inParallel(len(v.headers), func(i int) error {
		if err := l.verifyBatch(ctx, v.headers[i], visit); err != nil {
			return batchError(int64(i+1), v.headers[i], err)
		}
		return nil
	})
	if ctx.Err() != nil {
		return Checkpoint{}, ctx.Err()
	}
	if err == nil {
		err = l.storage.audit(ctx)
	}
	if err != nil {
		return Checkpoint{}, l.named(err)
	}
	return v.checkpoint(), nil
}

func (l *Log) verifyBatch(ctx context.Context, h Header, visit func(Header, string, []byte) error) error {
	body, err := l.body(ctx, h)
	if errors.Is(err, errLeftOut) {
		return nil
	}
	if err != nil {
		return err
	}
	digest, err := l.storage.digest(ctx, h)
	if err != nil {
		return fmt.Errorf("%w; digests are a cache, and deleting them loses nothing", err)
	}
	if visit == nil {
		return nil
	}
	return visit(h, body, digest)
}

// inParallel does n jobs on every core. Jobs start in order and none is cut off, so the error that it
// returns is always that of the earliest job to fail.
func inParallel(n int, job func(i int) error) error {
	var (
		next    atomic.Int64
		failed  atomic.Bool
		workers sync.WaitGroup
	)
	errs := make([]error, n)
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if errs[i] = job(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
