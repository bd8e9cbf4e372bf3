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
	faults, err := p.strandedData(ctx, p.view, 0, after.ReferenceData())
	if err != nil {
		return err
	}
	unknown, err := p.unknownTargets(ctx, after)
	if err != nil {
		return err
	}
	faults = slices.Concat(faults, unknown, p.redirectedBaskets(after.ReferenceData()))
	if len(faults) > 0 {
		return refusalOf(faults)
	}

	p.noteNewDays(after)
	p.notePinnedBaskets()
	p.noteNewISINs(after.ReferenceData())
	if err := p.findEffects(ctx, after); err != nil {
		return err
	}
	for _, effect := range p.receipt.Effects {
		if f := effect.Failure; effect.Breaks {
			faults = append(faults, p.suspect(f.Date).fault("", fmt.Sprintf("%s could then no longer be calculated from %s on: %v", f.Index, f.Date, f.Cause)))
		}
	}
	return refusalOf(faults)
}

// findEffects replays the indices with the write. See [Request.ReplayLimit].
func (p *plan) findEffects(ctx context.Context, after *projections.View) error {
	replay := ctx
	if limit := p.request.ReplayLimit; limit != 0 && !slices.ContainsFunc(p.facts, changesReferenceData) {
		var cancel context.CancelFunc
		replay, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	var err error
	if p.receipt.Effects, err = p.view.Effects(replay, after); err != nil && replay.Err() != nil && ctx.Err() == nil {
		p.note("Its effects on the indices took too long to work out, and are not shown.")
		return nil
	} else if err != nil {
		return err
	}
	return p.findMovedPublished(ctx)
}

func changesReferenceData(f fact) bool {
	correction, _ := f.event.(*events.Correction)
	return f.event.Type().BearsOnFigures() && (correction == nil || !correction.Of.Daily())
}

// unknownTargets finds the exclusions of trades and orders that the ledger does not have.
func (p *plan) unknownTargets(ctx context.Context, after *projections.View) ([]Fault, error) {
	var targets []events.Target
	var places []place
	for _, f := range p.facts {
		if e, ok := f.event.(*events.Exclusion); ok {
			targets, places = append(targets, e.Target), append(places, f.place)
		}
	}
	if len(targets) == 0 {
		return nil, nil
	}
	found, err := after.Targets(ctx, targets...)
	var faults []Fault
	for i := range found {
		if t := targets[i]; !slices.Contains(found[i], t) {
			faults = append(faults, places[i].fault("", fmt.Sprintf("the ledger has no %s of %s on %s", nameOf(t), t.Symbol, t.Date)))
		}
	}
	return faults, err
}

// suspect returns the place of the one fact that can have broken a day, if there is just one.
func (p *plan) suspect(day events.Date) place {
	due := slices.DeleteFunc(slices.Clone(p.facts), func(f fact) bool { return f.event.Day() > day || f.source == nil })
	if len(due) == 1 {
		return due[0].place
	}
	return place{}
}

func nameOf(t events.Target) string {
	if t.OrderID != "" {
		return "order " + t.OrderID
	}
	return "trade " + cmp.Or(t.TradeID, `""`)
}
