package marketdata

import "errors"

// A ReadError is a failure to read the log, met in the middle of a calculation. Unlike a missing input
// it says nothing about the index, so it is neither remembered nor reported as incalculable.
type ReadError struct{ Cause error }

func (e ReadError) Error() string { return e.Cause.Error() }
func (e ReadError) Unwrap() error { return e.Cause }

// IsReadError reports whether an error is, or wraps, a [ReadError].
func IsReadError(err error) bool { return errors.As(err, &ReadError{}) }
