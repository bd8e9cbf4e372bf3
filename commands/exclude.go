package commands

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// An Exclude leaves trades or orders out of the calculation (KASE Art. 16.1).
type Exclude struct {
	Trades, Orders []string // their ids
	// An id is unique only within a day and a symbol. These say which is meant, where several have it.
	Date   events.Date
	Symbol string

	Index string // confines the decision to one index
	events.Resolution
}

// A Reinstate lets excluded trades or orders count again.
type Reinstate Exclude

func (c Exclude) plan(ctx context.Context, p *plan) error {
	exclusions, err := c.decisions(ctx, p, func(found []events.Target) []events.Target { return found })
	for _, e := range exclusions {
		p.add(e)
	}
	return err
}

func (c Reinstate) plan(ctx context.Context, p *plan) error {
	decisions, err := Exclude(c).decisions(ctx, p, func(found []events.Target) []events.Target {
		if len(found) < 2 {
			return found
		}
		// Of several trades with one id, only an excluded one can be meant.
		if excluded := slices.DeleteFunc(slices.Clone(found), func(t events.Target) bool { return !isExcluded(p.view.ReferenceData(), t) }); len(excluded) > 0 {
			return excluded
		}
		return found
	})
	for _, e := range decisions {
		p.add((*events.Reinstatement)(e))
	}
	return err
}

func isExcluded(market *aggregate.Market, t events.Target) bool {
	rulings := market.Exclusions(t.Date, "")
	for _, x := range market.Indices() {
		rulings = append(rulings, market.Exclusions(t.Date, x.ID)...)
	}
	return slices.ContainsFunc(rulings, func(r aggregate.Ruling) bool { return r.Target == t })
}

func (c Exclude) decisions(ctx context.Context, p *plan, narrow func([]events.Target) []events.Target) ([]*events.Exclusion, error) {
	resolution, err := p.resolved(c.Resolution)
	if err != nil {
		return nil, err
	}
	if _, err := p.view.ReferenceData().Security(c.Symbol); c.Symbol != "" && err != nil {
		return nil, refuse("%v", err)
	}
	var wanted []events.Target
	for _, id := range c.Trades {
		wanted = append(wanted, events.Target{Date: c.Date, Symbol: c.Symbol, TradeID: id})
	}
	for _, id := range c.Orders {
		wanted = append(wanted, events.Target{Date: c.Date, Symbol: c.Symbol, OrderID: id})
	}
	if len(wanted) == 0 {
		return nil, refuse("name a trade or an order by its id")
	}
	matches, err := p.view.Targets(ctx, wanted...)
	if err != nil {
		return nil, err
	}
	var decisions []*events.Exclusion
	var faults []Fault
	for i, w := range wanted {
		if found := narrow(matches[i]); len(found) == 1 {
			decisions = append(decisions, &events.Exclusion{Target: found[0], Index: c.Index, Resolution: resolution})
		} else {
			faults = append(faults, Fault{Cause: whyNotOne(w, found)})
		}
	}
	return decisions, refusalOf(faults)
}

func whyNotOne(wanted events.Target, found []events.Target) string {
	if len(found) == 0 {
		text := "the ledger has no " + nameOf(wanted)
		if wanted.Symbol != "" {
			text += " of " + wanted.Symbol
		}
		if wanted.Date != 0 {
			text += " on " + wanted.Date.String()
		}
		return text
	}
	const most = 5
	var choices []string
	for _, t := range found[:min(most, len(found))] {
		choices = append(choices, t.Symbol+" on "+t.Date.String())
	}
	if len(found) > most {
		choices = append(choices, "…")
	}
	return fmt.Sprintf("%s is ambiguous (%s); say which with --date or --symbol", nameOf(wanted), strings.Join(choices, ", "))
}
