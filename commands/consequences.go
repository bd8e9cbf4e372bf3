package commands

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// checkConsequences refuses a write for what it would do to the daily data or to the indices, and
// otherwise notes what it moves. After is the view with the write.
func (p *plan) checkConsequences(ctx context.Context, after *projections.View) error {
	faults, err := p.strandedData(ctx, after)
	if err != nil {
		return err
	}
	for _, f := range p.facts {
		e, ok := f.event.(*events.Exclusion)
		if !ok {
			continue
		}
		targets, err := after.Targets(ctx, e.Target)
		if err != nil {
			return err
		}
		if !slices.Contains(targets, e.Target) {
			faults = append(faults, f.fault("", fmt.Sprintf("the ledger has no %s of %s on %s", nameOf(e.Target), e.Symbol, e.Date)))
		}
	}
	if len(faults) > 0 {
		return refusalOf(faults)
	}

	if p.receipt.Effects, err = p.view.Effects(ctx, after); err != nil {
		return err
	}
	for _, effect := range p.receipt.Effects {
		if f := effect.Failure; effect.Breaks {
			faults = append(faults, p.suspect(f.Date).fault("", fmt.Sprintf("%s could then no longer be calculated from %s on: %v", f.Index, f.Date, f.Cause)))
		}
	}
	return refusalOf(faults)
}

// suspect returns the place of the one fact that can have broken a day, if there is just one.
func (p *plan) suspect(day events.Date) place {
	due := slices.DeleteFunc(slices.Clone(p.facts), func(f fact) bool { return f.event.Day() > day || f.source == nil })
	if len(due) == 1 {
		return due[0].place
	}
	return place{}
}

// strandedData finds recorded trades and prices that the write's facts would leave without a security,
// under the wrong symbol, or on a holiday.
func (p *plan) strandedData(ctx context.Context, after *projections.View) ([]Fault, error) {
	holidays, anyDay := map[events.Date]place{}, false
	for _, f := range p.facts {
		switch e := f.event.(type) {
		case *events.Calendar:
			holidays[e.Date] = f.place
		case *events.Action:
			anyDay = anyDay || e.Kind == events.Rename
		case *events.Correction:
			anyDay = anyDay || e.Of == events.TypeSecurity || e.Of == events.TypeAction
		case *events.Security:
			_, err := p.view.Market().Security(e.Symbol)
			anyDay = anyDay || err == nil && e.Date == 0 // it becomes the security's first row
		}
	}
	if len(holidays) == 0 && !anyDay {
		return nil, nil
	}
	misfits, err := after.Misfits(ctx, func(day events.Date) bool {
		_, listed := holidays[day]
		return (anyDay || listed) && len(p.view.Batches(day)) > 0
	})
	var faults []Fault
	for _, m := range misfits {
		faults = append(faults, holidays[m.Date].fault("", fmt.Sprintf("%s depends on this: %s", p.cite(m.Position), m.Cause)))
	}
	return faults, err
}

func nameOf(t events.Target) string {
	if t.OrderID != "" {
		return "order " + t.OrderID
	}
	return "trade " + cmp.Or(t.TradeID, `""`)
}
