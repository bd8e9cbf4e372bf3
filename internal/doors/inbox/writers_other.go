//go:build !linux

package inbox

// openForWriting cannot be known here, so only a file's size and time say that it is whole.
func openForWriting(string) bool { return false }
