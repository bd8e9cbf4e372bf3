package commands

import (
	"context"

	"github.com/indexledger/indexledger/events"
)

// A Record is an [Import] of events that a program holds in memory. A fault names an event as a row,
// counting from 1.
type Record []events.Event

func (c Record) plan(ctx context.Context, p *plan) error {
	rows := make([]Row, len(c))
	for i, e := range c {
		rows[i] = Row{i + 1, e}
	}
	intake := new(Intake)
	p.scratch = append(p.scratch, intake)
	if err := intake.Add("", rows); err != nil {
		return err
	}
	return Import{Rows: intake}.plan(ctx, p)
}
