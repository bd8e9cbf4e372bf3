package commands

import (
	"context"

	"github.com/indexledger/indexledger/events"
)

// A Decide records a decision that changes no figure: that nothing changes, that a review is postponed,
// that something was announced, or that an index is suspended, resumed or terminated (KASE Art. 15).
type Decide events.Decision

func (c Decide) plan(_ context.Context, p *plan) (err error) {
	c.Resolution, err = p.resolved(c.Resolution)
	p.add((*events.Decision)(&c))
	if c.Kind == events.Announce {
		p.note("From %s, the public site shows every decision about %s that is recorded by now.", c.Date, c.Index)
	}
	return err
}

// An Adjust makes an extraordinary change to an index's divisor at a date's open (KASE Art. 16.1). In a
// bond index, which has none, its factor multiplies the level (Art. 10.3).
type Adjust events.Adjustment

func (c Adjust) plan(_ context.Context, p *plan) (err error) {
	c.Resolution, err = p.resolved(c.Resolution)
	p.add((*events.Adjustment)(&c))
	return err
}
