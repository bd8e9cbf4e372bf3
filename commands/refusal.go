package commands

import (
	"fmt"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A Row is an event that is offered for import, with the place where a person can find it.
type Row struct {
	Number int // of the row or line in its source, from 1
	Event  events.Event
}

// A Fault is one reason for refusing a write.
type Fault struct {
	Source string // the file or sheet; empty if the fault is not in one
	Row    int
	Column string
	Cause  string
}

// String gives the place and then the cause: trades.csv row 212, price: -5 must be above zero.
func (f Fault) String() string {
	place := f.Source
	if f.Row > 0 {
		place = strings.TrimSpace(fmt.Sprintf("%s row %d", place, f.Row))
	}
	if place != "" && f.Column != "" {
		place += ", "
	}
	if place += f.Column; place == "" {
		return f.Cause
	}
	return place + ": " + f.Cause
}

// A Refusal is the error of a write that the ledger will not take. Nothing was written.
type Refusal struct {
	Faults []Fault // the first twenty or so
	More   bool    // whether there are others
}

func (r *Refusal) Error() string {
	lines := make([]string, len(r.Faults), len(r.Faults)+1)
	for i, fault := range r.Faults {
		lines[i] = fault.String()
	}
	if r.More {
		lines = append(lines, "and more; mend these first")
	}
	return strings.Join(lines, "\n")
}
