package suggest

// A RemedyError is an error that ends in advice, as "A has no price yet; import a trade for it". A table
// with many such errors can show the causes alone.
type RemedyError struct{ Cause, Remedy string }

func (e RemedyError) Error() string {
	if e.Remedy == "" {
		return e.Cause
	}
	return e.Cause + "; " + e.Remedy
}

// Split returns an error's cause and its remedy, if it has one. It does not unwrap, as the words of a
// wrapper belong to the cause.
func Split(err error) RemedyError {
	if e, ok := err.(RemedyError); ok { //nolint:errorlint // see above
		return e
	}
	return RemedyError{Cause: err.Error()}
}
