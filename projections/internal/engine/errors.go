package engine

import (
	"fmt"

	"github.com/indexledger/indexledger/events"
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
