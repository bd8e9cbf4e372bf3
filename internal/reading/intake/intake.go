// Package intake turns users' files into events: every table of the manual's page on files, and
// market.toml. It checks each row by itself; whether the rows fit the ledger is for package commands.
package intake

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/internal/reading/table"
)

// Options say what the files do not.
type Options struct {
	As  string            // the kind of every table, whatever its name and columns
	Map map[string]string // our column's name to theirs

	// These settle what a file leaves open, and never overrule what it proves.
	Decimal   string // comma or point
	DateOrder string // dmy, mdy or ymd
	Encoding  string

	// Zone is the ledger's, or nil if it has no market yet. A market among the inputs comes first.
	Zone *time.Location
	// Progress, if set, is told how many more bytes of the inputs were read. It is called concurrently.
	Progress func(bytes int64)
}

// Validate returns an error if the options are wrong whatever the files hold.
func (o Options) Validate() error {
	if o.As != "" && kindNamed(o.As) == nil {
		return fmt.Errorf("--as %q is not one of %s", o.As, strings.Join(Kinds(), ", "))
	}
	taken := map[string]string{}
	for _, ours := range slices.Sorted(maps.Keys(o.Map)) {
		theirs := squash(o.Map[ours])
		switch {
		case !slices.Contains(fieldNames[:], ours):
			return fmt.Errorf("--map %s=%s: no table has a column %q; ours comes first, as in --map symbol=Paper", ours, o.Map[ours], ours)
		case theirs == "":
			return fmt.Errorf("--map %s= names no column of the file; write it as --map symbol=Paper", ours)
		case taken[theirs] != "" && sharedKind(ours, taken[theirs]):
			return fmt.Errorf("--map gives %q to both %s and %s", o.Map[ours], taken[theirs], ours)
		}
		taken[theirs] = ours
	}
	_, err := o.forTable()
	return err
}

func (o Options) forTable() (table.Options, error) {
	t := table.Options{Encoding: o.Encoding, Progress: o.Progress}
	var known bool
	if t.Decimal, known = map[string]table.Mark{"": 0, "comma": table.Comma, "point": table.Point}[strings.ToLower(o.Decimal)]; !known {
		return t, fmt.Errorf("--decimal %q is neither comma nor point", o.Decimal)
	}
	if t.Order, known = map[string]table.Order{"": 0, "dmy": table.DMY, "mdy": table.MDY, "ymd": table.YMD}[strings.ToLower(o.DateOrder)]; !known {
		return t, fmt.Errorf("--date-order %q is not dmy, mdy or ymd", o.DateOrder)
	}
	if err := table.CheckEncoding(o.Encoding); err != nil {
		return t, fmt.Errorf("--encoding %w", err)
	}
	return t, nil
}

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
