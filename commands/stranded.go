package commands

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/commands/internal/daily"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/internal/base/digest"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// strandedData finds the trades and prices after a position of a view that the write's facts would leave without a security,
// under the wrong symbol, or on a holiday.
func (p *plan) strandedData(ctx context.Context, view *projections.View, after int64, market *aggregate.Market) ([]Fault, error) {
	holidays, anyDay := map[events.Date]place{}, false
	for _, f := range p.facts {
		switch e := f.event.(type) {
		case *events.Calendar:
			holidays[e.Date] = f.place
		case *events.Action:
			anyDay = anyDay || e.Kind == events.Rename
		case *events.Upgrade:
			anyDay = true // a symbol may come to mean another security
		case *events.Correction:
			anyDay = anyDay || e.Of == events.TypeSecurity || e.Of == events.TypeAction
		case *events.Security:
			_, err := p.view.ReferenceData().Security(e.Symbol)
			anyDay = anyDay || err == nil && e.Date == 0 // it becomes the security's first row
		}
	}
	if len(holidays) == 0 && !anyDay {
		return nil, nil
	}
	var faults []Fault
	filter := projections.Filter{After: after}
	if days := slices.Sorted(maps.Keys(holidays)); !anyDay {
		filter.From, filter.To = days[0], days[len(days)-1]
	}
	for h, err := range private.Of(view).Batches(ctx, filter) {
		if err != nil || len(faults) > maxFaults {
			return faults, err
		}
		holiday, listed := holidays[h.Date]
		if !h.Type.Daily() || !anyDay && !listed {
			continue
		}
		used, err := symbolsIn(ctx, p.ledger.Log(), h, market)
		if err != nil {
			return nil, err
		}
		for _, symbol := range slices.Sorted(maps.Keys(used)) {
			if fault := market.Admit(h.Type, symbol, h.Date); fault != nil {
				faults = append(faults, holiday.fault("", fmt.Sprintf("%s depends on this: %s", p.cite(used[symbol]), fault.Cause)))
			}
		}
	}
	return faults, nil
}

// symbolsIn returns the symbols of a daily batch, each with the position of one event that stands.
func symbolsIn(ctx context.Context, log *store.Log, h store.Header, market *aggregate.Market) (map[string]int64, error) {
	used := map[string]int64{}
	stored, err := log.Digest(ctx, h)
	if err != nil {
		return nil, err
	}
	if d, err := digest.Parse(stored); err == nil && !market.Corrected(h.Date) {
		for _, t := range d.Tallies {
			used[t.Symbol] = h.First + t.Last.Offset
		}
		return used, nil
	}
	body, err := log.Body(ctx, h)
	for position := h.First; body != "" && err == nil; position++ {
		var line string
		if line, body, _ = strings.Cut(body, "\n"); market.VoidedBy(position) == 0 {
			e := daily.NewRow(h.Type, line, position)
			used[e.Symbol()] = position
		}
	}
	return used, err
}
