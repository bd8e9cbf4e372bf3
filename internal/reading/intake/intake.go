// Package intake turns users' files into events: every table of the manual's page on files, and
// market.toml. It checks each row by itself; whether the rows fit the ledger is for package commands.
package intake

import (
	"errors"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// A Sink takes the events that are read.
type Sink interface {
	// Add is called concurrently, with chunks in any order. It must not keep the slice or its daily
	// events, whose memory is used again. A [*commands.Refusal] from it joins the reader's own.
	Add(source string, rows []commands.Row) error
	// Seal is called once a source is whole, with the hash of its file's bytes as given.
	Seal(source, sha256 string)
}

// A Reading says how one source was read.
type Reading struct {
	Source string // a file, or "book.xlsx, sheet trades"
	Kind   string // empty for a sheet that was passed over
	Rows   int
	How    string
	Notes  []string // what was ignored, skipped or assumed
}

// maxFaults is how many faults a refusal lists.
const maxFaults = 20

// refusal returns the first of the faults as an error, or nil if there are none.
func refusal(faults []commands.Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return &commands.Refusal{Faults: faults[:min(len(faults), maxFaults)], More: len(faults) > maxFaults}
}

// faultOf places an error of a source's reader.
func faultOf(source string, err error) commands.Fault {
	if at, ok := errors.AsType[*table.Error](err); ok {
		return commands.Fault{Source: source, Row: at.Row, Cause: at.Cause}
	}
	return commands.Fault{Source: source, Cause: err.Error()}
}
