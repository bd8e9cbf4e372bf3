// Package store keeps events in an append-only log, and proves that it has only been appended to.
//
// The log is a run of batches. A batch is a body, which is the canonical lines of some events of one
// type, and a [Header], which says where they stand in the log, who recorded them and when, and what
// the body's hash is. The headers are the leaves of a Merkle tree (RFC 6962), so one root stands for
// every byte of history, and whoever holds all the headers can tell that nothing is missing without
// holding every body.
//
// To read, [Open] a log, find its [Log.End], [Log.Scan] the headers, and fetch each [Log.Body]. To write, fill a
// [Draft], take the [Log.Lock], and [Writer.Append] it, naming the position that the events were
// checked against. To prove, [Log.Verify] rereads everything, [Checkpoint.Sign] vouches for the root,
// [Log.Extends] holds the log to an earlier [Checkpoint], and [Log.Pack] cuts out what a regulator
// needs.
//
// A ledger is a SQLite file or a PostgreSQL database. The stored format is in docs/format.md.
package store
