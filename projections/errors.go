package projections

import (
	"errors"

	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// Errors of a question, as against those of the ledger. Test for them with [errors.Is].
var (
	ErrNotFound = question.ErrNotFound // no such index, day or event
	ErrInvalid  = question.ErrInvalid  // one that has no meaning, or none for this index
)

// An IncalculableError says that the log does not give an index a level on a day, nor on any later one.
type IncalculableError engine.IncalculableError

func (e *IncalculableError) Error() string { return (*engine.IncalculableError)(e).Error() }
func (e *IncalculableError) Unwrap() error { return e.Cause }

// publicError lets [errors.As] find an [*IncalculableError] wherever an error has the engine's.
func publicError(err error) error {
	failure, ok := errors.AsType[*engine.IncalculableError](err)
	switch {
	case !ok:
		return err
	case err.Error() == failure.Error():
		return (*IncalculableError)(failure)
	}
	return explainedError{err.Error(), (*IncalculableError)(failure)}
}

// An explainedError is a failure with more words around it.
type explainedError struct {
	text    string
	failure *IncalculableError
}

func (e explainedError) Error() string { return e.text }
func (e explainedError) Unwrap() error { return e.failure }
