// Package question has the errors of a question that was put to the ledger, as against those of the ledger itself.
package question

import (
	"errors"
	"fmt"
)

// Errors of a question, as against those of the ledger. Test for them with [errors.Is].
var (
	ErrNotFound = errors.New("not found")        // no such index, day or event
	ErrInvalid  = errors.New("invalid question") // one that has no meaning, or none for this index
)

// A questionError has its own words, and is one of the errors above.
type questionError struct {
	kind error
	text string
}

func (e questionError) Error() string { return e.text }

func (e questionError) Unwrap() error { return e.kind }

// NotFound returns an [ErrNotFound] in its own words.
func NotFound(format string, args ...any) error {
	return questionError{ErrNotFound, fmt.Sprintf(format, args...)}
}

// Invalid returns an [ErrInvalid] in its own words.
func Invalid(format string, args ...any) error {
	return questionError{ErrInvalid, fmt.Sprintf(format, args...)}
}
