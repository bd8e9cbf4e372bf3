package commands

import (
	"cmp"
	"fmt"
	"slices"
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

const maxFaults = 20

// refusalOf returns nil if there are no faults. A cause that many rows share is given for the first.
func refusalOf(faults []Fault) error {
	if len(faults) == 0 {
		return nil
	}
	slices.SortStableFunc(faults, func(a, b Fault) int { return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Row, b.Row)) })
	seen := map[Fault]bool{}
	faults = slices.DeleteFunc(faults, func(f Fault) bool {
		f.Row = 0
		again := seen[f] && f.Column == "symbol"
		seen[f] = true
		return again
	})
	return &Refusal{faults[:min(len(faults), maxFaults)], len(faults) > maxFaults}
}

func refuse(format string, args ...any) error {
	return &Refusal{Faults: []Fault{{Cause: fmt.Sprintf(format, args...)}}}
}
