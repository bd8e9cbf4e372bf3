// Package cache declares what the projections keep in a ledger's store, beside its log.
package cache

// A Row is something that was worked out from the log, and is kept to save doing so again. The store does
// not look inside, and can show only that a row is as it was kept, for this log.
type Row struct {
	Name     string
	Position int64  // up to which the log was known
	Version  string // of whatever made it
	Data     []byte // at most 256 MiB
}
