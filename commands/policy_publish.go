package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

type publication = aggregate.Entry[*events.Publication]

type indexDay struct {
	index string
	day   events.Date
}

// findMovedPublished notes which of the days that the write moves were published.
func (p *plan) findMovedPublished(ctx context.Context) error {
	p.movedPublished = map[indexDay]bool{}
	for _, e := range p.receipt.Effects {
		if len(e.Moves) == 0 {
			continue
		}
		published, err := p.view.Publications(ctx, e.Index, e.Moves[0].Date, e.Moves[len(e.Moves)-1].Date)
		if err != nil {
			return err
		}
		for _, m := range e.Moves {
			if _, found := slices.BinarySearchFunc(published, m.Date, func(e publication, day events.Date) int { return cmp.Compare(e.Event.Date, day) }); found {
				p.movedPublished[indexDay{e.Index, m.Date}], p.receipt.MovesPublished = true, true
			}
		}
	}
	return nil
}

// checkPublishedRows refuses rows of the published table that cannot be history from before the ledger
// took over. Such a row would pass for a published figure, though no calculation stands behind it.
func (p *plan) checkPublishedRows(ctx context.Context) error {
	var faults []Fault
	tookOver := map[string]events.Date{} // by index: the first day that the ledger published itself, or zero
	for _, f := range p.facts {
		e, ok := f.event.(*events.Publication)
		if !ok || e.Basis != 0 {
			continue
		}
		first, known := tookOver[e.Index]
		if !known {
			all, err := p.view.Publications(ctx, e.Index, 0, 0)
			if err != nil && !errors.Is(err, projections.ErrNotFound) { // the same write may define the index
				return err
			}
			if at := slices.IndexFunc(all, func(own publication) bool { return own.Event.Basis != 0 }); at >= 0 {
				first = all[at].Event.Date
			}
			tookOver[e.Index] = first
		}
		if e.Date > p.today() {
			faults = append(faults, f.fault("date", fmt.Sprintf("%s is yet to come, so nothing can have been published for it", e.Date)))
		} else if _, replaces := p.view.ReferenceData().Rival(e); !replaces && first != 0 && e.Date > first {
			faults = append(faults, f.fault("date", fmt.Sprintf("the ledger has published %s itself since %s, so a figure for %s cannot be imported as published", e.Index, first, e.Date)))
		}
	}
	return refusalOf(faults)
}

// whyPublicationNeedsTwo lets one person publish a day for the first time, unless that would undo an exclusion, or
// put a day before a published one and so alter that day's change.
func (p *plan) whyPublicationNeedsTwo(ctx context.Context) (string, error) {
	market := p.view.ReferenceData()
	for _, f := range p.facts {
		e := f.event.(*events.Publication)
		switch since, err := p.view.Publications(ctx, e.Index, e.Date, 0); {
		case err != nil:
			return "", err
		case slices.ContainsFunc(since, func(other publication) bool { return other.Event.Date == e.Date }):
			return "it restates a published figure", nil
		case len(since) > 0:
			return fmt.Sprintf("it puts %s among the days of %s that are already published", e.Date, e.Index), nil
		}
		for _, ruling := range market.Exclusions(e.Date, e.Index) {
			by, err := p.priceBroughtBack(ctx, e.Index, ruling)
			if err != nil {
				return "", err
			}
			if by != 0 {
				return fmt.Sprintf("%s brings back the price of %s of %s on %s, which the committee excluded", p.cite(by), nameOf(ruling.Target), ruling.Symbol, ruling.Date), nil
			}
		}
	}
	return "", nil
}

// priceBroughtBack returns the position of a trade, order or stated close that was recorded after an
// exclusion, repeats the excluded price, and goes into the member's price that day. It returns zero if none does.
func (p *plan) priceBroughtBack(ctx context.Context, index string, ruling aggregate.Ruling) (int64, error) {
	entries, err := p.view.Entries(ctx, projections.Filter{Symbol: ruling.Symbol, From: ruling.Date, To: ruling.Date})
	if err != nil {
		return 0, err
	}
	var excluded []events.Number
	later := map[events.Number][]int64{} // the positions of what came after the ruling, by price
	for e, err := range entries {
		if err != nil {
			return 0, err
		}
		switch price, target := priceOf(e.Event); {
		case target == ruling.Target:
			excluded = append(excluded, price)
		case price != "" && e.VoidedBy == 0 && e.Position > ruling.Position:
			later[price] = append(later[price], e.Position)
		}
	}
	var repeats []int64
	for _, price := range excluded {
		repeats = append(repeats, later[price]...)
	}
	if len(repeats) == 0 {
		return 0, nil
	}
	composition, err := p.view.Constituents(ctx, index, ruling.Date, false)
	for _, m := range composition.Members {
		averaged := m.PriceSource == string(aggregate.VWAP) || m.PriceSource == string(aggregate.Mid)
		if slices.Contains(repeats, m.PriceEvent) {
			return m.PriceEvent, nil
		} else if averaged && m.Symbol == ruling.Symbol {
			return repeats[0], nil
		}
	}
	return 0, err
}

// priceOf returns the price in a daily event, and how an exclusion would name the event.
func priceOf(event events.Event) (events.Number, events.Target) {
	switch e := event.(type) {
	case *events.Trade:
		return e.Price, events.Target{Date: e.Date, Symbol: e.Symbol, TradeID: e.ID}
	case *events.Order:
		return e.Price, events.Target{Date: e.Date, Symbol: e.Symbol, OrderID: e.ID}
	case *events.Price:
		return e.Close, events.Target{}
	}
	return "", events.Target{}
}

// isOwnPublication tells a figure that the ledger calculated from a row of the published table.
func isOwnPublication(e events.Event) bool {
	published, ok := e.(*events.Publication)
	return ok && published.Basis != 0
}

// republish plans a proposed publication afresh, so that each figure names the position that it is
// published from. It refuses unless the figures are the proposed ones.
func (p *plan) republish(ctx context.Context, proposed []events.Event) error {
	var c Publish
	for _, event := range proposed {
		e := event.(*events.Publication)
		c.Indices, c.Through, c.Reason = append(c.Indices, e.Index), max(c.Through, e.Date), max(c.Reason, e.Reason)
	}
	c.Through = min(c.Through, p.view.LastDay())
	before := len(p.facts)
	if err := c.plan(ctx, p); err != nil {
		return err
	}
	if !slices.EqualFunc(p.facts[before:], proposed, func(f fact, e events.Event) bool { return sameEvent(f.event, e) }) {
		return refuse("the log no longer gives the figures that were proposed for publication; reject the proposal, and publish afresh, " +
			"--through the last finished day if the market is still open")
	}
	return nil
}
