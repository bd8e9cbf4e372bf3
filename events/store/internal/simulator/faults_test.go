//go:build cgo

package simulator

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/mattn/go-sqlite3"
)

type faultKind string

const (
	fails       faultKind = "fails"                             // and does nothing
	losesReply  faultKind = "loses its reply"                   // having done its work
	breaksOff   faultKind = "breaks off its rows"               // after the first
	outlasts    faultKind = "stalls until the client gives up"  // and then goes on
	isOvertaken faultKind = "stalls while another process acts" // and then goes on
	diesBefore  faultKind = "is never made, as the process dies"
	diesAfter   faultKind = "is the last before the process dies"
)

var faultKinds = []faultKind{fails, losesReply, breaksOff, outlasts, isOvertaken, isOvertaken, diesBefore, diesAfter}

// A fault strikes one call to the database.
type fault struct {
	kind   faultKind
	match  string // only statements that have this text are counted
	after  int    // calls are let through first
	during func() // a stall
}

var errInjected = errors.New("the simulated database failed")

// An injector stands between one process and its database.
type injector struct {
	world *world

	mu    sync.Mutex
	armed *fault
	dead  bool
}

func (in *injector) arm(f *fault) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.armed = f
}

// disarm reports whether the fault struck.
func (in *injector) disarm(f *fault) (struck, dead bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	struck, in.armed = in.armed != f, nil
	return struck, in.dead
}

// strike returns the fault for a call, which is usually none.
func (in *injector) strike(statement string) fault {
	in.mu.Lock()
	defer in.mu.Unlock()
	f := in.armed
	switch {
	case in.dead:
		return fault{kind: fails}
	case f == nil || !strings.Contains(statement, f.match):
		return fault{}
	case f.after > 0:
		f.after--
		return fault{}
	}
	in.armed, in.dead = nil, f.kind == diesBefore || f.kind == diesAfter
	in.world.note("    %.50q %s", strings.Join(strings.Fields(statement), " "), f.kind)
	return *f
}

func (in *injector) wrap(inner driver.Conn) driver.Conn {
	return &conn{inner.(*sqlite3.SQLiteConn), in}
}

type conn struct {
	*sqlite3.SQLiteConn
	injector *injector
}

// call makes a call as its fault allows, and returns the fault's kind.
func (c *conn) call(statement string, do func() error) (faultKind, error) {
	f := c.injector.strike(statement)
	switch f.kind {
	case fails, diesBefore:
		return f.kind, errInjected
	case outlasts, isOvertaken:
		f.during()
	}
	err := do()
	if f.kind == losesReply || f.kind == diesAfter {
		err = errInjected
	}
	return f.kind, err
}

func (c *conn) ExecContext(ctx context.Context, statement string, args []driver.NamedValue) (result driver.Result, err error) {
	w := c.injector.world
	// The simulator cares for what SQLite commits, and not for when it reaches the disk.
	actual := strings.NewReplacer("synchronous = FULL", "synchronous = OFF", "synchronous = NORMAL", "synchronous = OFF").Replace(statement)
	if instead, planted := w.planted[statement]; planted {
		actual = instead
	}
	_, err = c.call(statement, func() (err error) {
		result, err = c.SQLiteConn.ExecContext(ctx, actual, args)
		if e, ok := errors.AsType[sqlite3.Error](err); ok && e.Code == sqlite3.ErrBusy && w.overtaking.Load() {
			// The lock's holder is stalled until this client is done, so waiting could only run out.
			return fmt.Errorf("%w: its lock is held by a stalled process", errInjected)
		}
		return err
	})
	return result, err
}

func (c *conn) QueryContext(ctx context.Context, statement string, args []driver.NamedValue) (rows driver.Rows, err error) {
	kind, err := c.call(statement, func() (err error) {
		rows, err = c.SQLiteConn.QueryContext(ctx, statement, args)
		return err
	})
	switch {
	case err != nil && rows != nil:
		return nil, errors.Join(err, rows.Close())
	case err == nil && kind == breaksOff:
		return &brokenRows{Rows: rows}, nil
	}
	return rows, err
}

type brokenRows struct {
	driver.Rows
	begun bool
}

func (r *brokenRows) Next(into []driver.Value) error {
	if r.begun {
		return errInjected
	}
	r.begun = true
	return r.Rows.Next(into)
}
