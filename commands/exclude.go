package commands

import (
	"context"
	"fmt"
	"strings"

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
	exclusions, err := c.decisions(p, func(wanted events.Target) ([]events.Target, error) { return p.view.Targets(ctx, wanted) })
	for _, e := range exclusions {
		p.add(e)
	}
	return err
}

func (c Reinstate) plan(ctx context.Context, p *plan) error {
	decisions, err := Exclude(c).decisions(p, func(wanted events.Target) ([]events.Target, error) {
		// Of several trades with one id, only an excluded one can be meant.
		if excluded := p.view.Excluded(wanted); len(excluded) > 0 {
			return excluded, nil
		}
		return p.view.Targets(ctx, wanted)
	})
	for _, e := range decisions {
		p.add((*events.Reinstatement)(e))
	}
	return err
}

func (c Exclude) decisions(p *plan, find func(events.Target) ([]events.Target, error)) ([]*events.Exclusion, error) {
	resolution, err := p.resolved(c.Resolution)
	if err != nil {
		return nil, err
	}
	if _, err := p.view.Market().Security(c.Symbol); c.Symbol != "" && err != nil {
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
	var decisions []*events.Exclusion
	var faults []Fault
	for _, w := range wanted {
		found, err := find(w)
		if err != nil {
			return nil, err
		}
		if len(found) == 1 {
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
