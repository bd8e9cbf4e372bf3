package feed

import (
	"sync/atomic"
	"time"
)

// A condition is whether one part of the feed works. The zero value is that it does.
type condition struct{ failure atomic.Pointer[failure] }

type failure struct {
	err   error
	until time.Time // zero for "until it passes"
}

// retryWindow is how long a failure counts, of work that is done only when a message comes. A broker
// delivers again well within it, so a lasting failure is renewed, and one that nobody retries is forgotten.
const retryWindow = 10 * time.Second

// fail reports whether the error is news.
func (c *condition) fail(err error) bool {
	before := c.failure.Swap(&failure{err: err})
	return before == nil || before.err.Error() != err.Error()
}

func (c *condition) failFor(d time.Duration, err error) {
	c.failure.Store(&failure{err, time.Now().Add(d)})
}

func (c *condition) pass() { c.failure.Store(nil) }

func (c *condition) err() error {
	if f := c.failure.Load(); f != nil && (f.until.IsZero() || time.Now().Before(f.until)) {
		return f.err
	}
	return nil
}
