package projections

import (
	"errors"
	"fmt"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// Errors of a question, as against those of the ledger. Test for them with [errors.Is].
var (
	ErrNotFound = errors.New("not found")        // no such index, day or event
	ErrInvalid  = errors.New("invalid question") // one that has no meaning, or none for this index
)

// An IncalculableError says that the log does not give an index a level on a day, nor on any later one.
type IncalculableError struct {
	Index string
	Date  events.Date
	Cause error
}

func (e *IncalculableError) Error() string {
	return fmt.Sprintf("%s cannot be calculated on %s: %v", e.Index, e.Date, e.Cause)
}

func (e *IncalculableError) Unwrap() error { return e.Cause }

// A questionError has its own words, and is one of the errors above.
type questionError struct {
	kind error
	text string
}

func (e questionError) Error() string { return e.text }
func (e questionError) Unwrap() error { return e.kind }

func notFound(format string, args ...any) error {
	return questionError{ErrNotFound, fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) error {
	return questionError{ErrInvalid, fmt.Sprintf(format, args...)}
}

// A logError is a failure to read the log, met in the middle of a calculation. Unlike a missing input
// it says nothing about the index, so it is neither remembered nor reported as incalculable.
type logError struct{ error }

func (e logError) Unwrap() error { return e.error }

// Index returns the index with that id, or an [ErrNotFound] that suggests the nearest.
func (v *View) Index(id string) (*aggregate.Index, error) {
	x, err := v.market.Index(id)
	if err != nil {
		return nil, notFound("%v", err)
	}
	return x, nil
}

// indices returns the indices with those ids, or all of them if none is named.
func (v *View) indices(ids []string) ([]*aggregate.Index, error) {
	if len(ids) == 0 {
		return v.market.Indices(), nil
	}
	found := make([]*aggregate.Index, len(ids))
	for i, id := range ids {
		var err error
		if found[i], err = v.Index(id); err != nil {
			return nil, err
		}
	}
	return found, nil
}
