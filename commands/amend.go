package commands

import (
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// An Amend changes some of an index's parameters from the open of its effective date.
type Amend events.Index

func (c Amend) plan(_ context.Context, p *plan) (err error) {
	if c.Effective == 0 || len(c.Parameters) == 0 && c.Preset == "" {
		return refuse("an amendment needs its effective date, and a parameter to change")
	}
	if c.Resolution, err = p.resolved(c.Resolution); err != nil {
		return err
	}
	amendment, err := aggregate.Resolve((*events.Index)(&c))
	if err != nil {
		return refuse("%v", err)
	}
	p.add(amendment)
	return nil
}
