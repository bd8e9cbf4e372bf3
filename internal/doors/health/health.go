// Package health lets a server's background work say whether it is working, so that a lasting failure
// reaches /healthz and not only the log.
package health

import (
	"sync/atomic"
	"time"
)

// A Check asks one part of a server whether it works.
type Check struct {
	Part string       // as anyone may be told it, such as "the inbox"
	Err  func() error // the cause, which may name files and hosts; it never waits
}

// A Condition is whether some work is getting done. The zero value is that it is. It is safe for concurrent use.
type Condition struct{ failure atomic.Pointer[failure] }

type failure struct {
	err   error
	until time.Time // zero for "until it passes"
}

// Fail holds until [Condition.Pass]. It reports whether the error is news, so that a lasting one is logged once.
func (c *Condition) Fail(err error) bool {
	before := c.failure.Swap(&failure{err: err})
	return before == nil || before.err.Error() != err.Error()
}

// FailFor holds only for a while. It is for work that nobody may ask for again.
func (c *Condition) FailFor(d time.Duration, err error) {
	c.failure.Store(&failure{err, time.Now().Add(d)})
}

// Pass ends any failure.
func (c *Condition) Pass() { c.failure.Store(nil) }

// Err returns the failure that holds, or nil.
func (c *Condition) Err() error {
	if f := c.failure.Load(); f != nil && (f.until.IsZero() || time.Now().Before(f.until)) {
		return f.err
	}
	return nil
}
