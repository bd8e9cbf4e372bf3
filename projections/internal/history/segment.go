package history

import (
	"context"
	"crypto/sha256"
	"sync/atomic"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/plain"
)

// A segment is the result of replaying one index over a month, or over the first days of one. An index's
// history is a chain of them: each starts from the engine's state at the end of the month before.
type segment struct {
	storedSegment
	state   *state                    // at its end; nil for the tail
	failure *engine.IncalculableError // why the tail ends early
}

// A storedSegment is a segment as plain data.
type storedSegment struct {
	Key            hash        // the run's FollowedKey
	Month, Through events.Date // the month's first day, and the last day that it covers
	Start, End     hash        // of the engine's state before the month, and after Through
	Closes         []engine.Close
	Divisors       []engine.DivisorChange
}

type hash = [sha256.Size]byte

// A rowName names one result for one index.
type rowName struct {
	index string
	part  part
	month events.Date // of a wholeMonth, or the log's last when the unsettledDays were listed

	upgraded bool // see [View.Upgraded]
}

type part int

const (
	wholeMonth    part = iota // any month before that of the index's last day
	beforeLastDay             // that month up to the last open, from which a live market goes on
	tail                      // that month through the last day, or through a failure; it is never stored
	unsettledDays
)

func monthRow(index string, month events.Date) rowName {
	return rowName{index: index, part: wholeMonth, month: month}
}

// String returns the name of the stored row.
func (n rowName) String() string {
	if n.part == unsettledDays {
		return "unsettled/" + n.index + "/" + n.month.Time().Format("2006-01")
	}
	return "closes/" + n.path()
}

// stateRow returns the name of the stored row with the state at the segment's end.
func (n rowName) stateRow() string { return "state/" + n.path() }

func (n rowName) path() string {
	path := n.index + "/latest"
	if n.part == wholeMonth {
		path = n.index + "/" + n.month.Time().Format("2006-01")
	}
	if n.upgraded {
		return path + "/upgraded"
	}
	return path
}

func lastOfMonth(month events.Date) events.Date { return month.AddMonths(1) - 1 }

// A state is the engine's at the end of a segment. Its zero value stands for one that is only in the store.
type state struct {
	data    []byte
	decoded atomic.Pointer[engine.ResumePoint] // kept only for the last open, which every tick resumes from
}

// resumePoint returns the state at the end of a segment, or nil if it is no longer stored.
func (v *View) resumePoint(ctx context.Context, name rowName, s *segment) (*engine.ResumePoint, error) {
	if point := s.state.decoded.Load(); point != nil {
		return point, nil
	}
	data := s.state.data
	if data == nil {
		row, _, err := v.projector.source.AnyRow(ctx, v.shared(name).stateRow()) // its segment vouches for it
		if err != nil || sha256.Sum256(row.Data) != s.End {
			return nil, err
		}
		data = row.Data
	}
	point, _ := plain.Decode[engine.ResumePoint](data)
	if name.part == beforeLastDay {
		s.state.decoded.Store(point)
	}
	return point, nil
}
