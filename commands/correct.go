package commands

import (
	"context"
	"strings"

	"github.com/indexledger/indexledger/events"
)

// A Correct voids mistaken events, all or none. The log keeps both them and the correction.
type Correct struct {
	Events []string // their ids or positions
	Reason string
}

func (c Correct) plan(ctx context.Context, p *plan) error {
	if len(c.Events) == 0 || strings.TrimSpace(c.Reason) == "" {
		return refuse("a correction needs the events that it voids, and a reason")
	}
	for _, name := range c.Events {
		position, err := p.view.Find(name)
		if err != nil {
			return refuse("%v", err)
		}
		entry, err := p.view.Entry(ctx, position)
		if err != nil {
			return err
		}
		p.add(&events.Correction{Voids: position, Date: entry.Event.Day(), Of: entry.Type, Reason: c.Reason})
	}
	return nil
}
