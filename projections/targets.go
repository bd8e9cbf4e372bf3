package projections

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// Targets returns every trade or order that stands and that has the wanted id. The date and the symbol
// narrow the search if they are given.
func (v *View) Targets(ctx context.Context, wanted events.Target) ([]events.Target, error) {
	of, id := events.TypeTrade, cmp.Or(wanted.TradeID, wanted.OrderID)
	if wanted.TradeID == "" {
		of = events.TypeOrder
	}
	var found []events.Target
	for _, d := range v.days {
		if wanted.Date != 0 && d.date != wanted.Date {
			continue
		}
		for _, h := range v.batchesOf(d.date, of) {
			symbols, err := v.symbolsWithID(ctx, h, id)
			if err != nil {
				return nil, err
			}
			for _, symbol := range symbols {
				if wanted.Symbol == "" || v.sameSecurity(symbol, wanted.Symbol) {
					found = append(found, events.Target{Date: d.date, Symbol: symbol, TradeID: wanted.TradeID, OrderID: wanted.OrderID})
				}
			}
		}
	}
	return found, nil
}

// Excluded is like [View.Targets], for those that are left out of any index.
func (v *View) Excluded(wanted events.Target) []events.Target {
	var found []events.Target
	for _, ruling := range v.market.Rulings() {
		t := ruling.Target
		if t.TradeID == wanted.TradeID && t.OrderID == wanted.OrderID && cmp.Or(wanted.Date, t.Date) == t.Date &&
			v.sameSecurity(t.Symbol, cmp.Or(wanted.Symbol, t.Symbol)) && !slices.Contains(found, t) && v.excludedAnywhere(t.Date)[t] != 0 {
			found = append(found, t)
		}
	}
	return found
}

func (v *View) sameSecurity(a, b string) bool {
	first, _ := v.market.Security(a)
	second, _ := v.market.Security(b)
	return a == b || first != nil && first == second
}

func (v *View) symbolsWithID(ctx context.Context, h *store.Header, id string) ([]string, error) {
	if d, err := v.cachedDigest(ctx, h); err != nil || d != nil && !d.MayHave(id) {
		return nil, err
	}
	body, err := v.log.Body(ctx, *h)
	if err != nil {
		return nil, err
	}
	var symbols []string
	start := id + "\t"
	for position, line := range lines(h, body) {
		if !strings.HasPrefix(line, start) || v.market.VoidedBy(position) != 0 {
			continue
		}
		record, err := decode(h, position, line)
		if err != nil {
			return nil, err
		}
		symbols = append(symbols, strings.Clone(dailySymbol(record.Event)))
	}
	return symbols, nil
}

// A Misfit is a trade, order or stated price that the market cannot have.
type Misfit struct {
	Position int64
	Date     events.Date
	Cause    string
}

// Misfits checks the daily data of the chosen days against the market. Each event was checked when it
// was recorded, but a later holiday, rename or correction can pull the ground from under it. It gives
// one event for each symbol, type and day, and stops after a few.
func (v *View) Misfits(ctx context.Context, chosen func(events.Date) bool) ([]Misfit, error) {
	const enough = 20
	var misfits []Misfit
	for _, d := range v.days {
		if !chosen(d.date) || len(misfits) >= enough {
			continue
		}
		used, err := v.symbolsUsed(ctx, d.date)
		if err != nil {
			return nil, err
		}
		for of, symbols := range used {
			for symbol, position := range symbols {
				if fault := v.market.Admit(of, symbol, d.date); fault != nil {
					misfits = append(misfits, Misfit{position, d.date, fault.Cause})
				}
			}
		}
	}
	slices.SortFunc(misfits, func(a, b Misfit) int { return cmp.Compare(a.Position, b.Position) })
	return misfits, nil
}

// symbolsUsed returns a day's symbols by type, each with the position of one event that stands.
func (v *View) symbolsUsed(ctx context.Context, day events.Date) (map[events.Type]map[string]int64, error) {
	used := map[events.Type]map[string]int64{events.TypeTrade: {}, events.TypeOrder: {}, events.TypePrice: {}}
	for _, h := range v.Batches(day) {
		d, err := v.cachedDigest(ctx, h)
		if err != nil {
			return nil, err
		}
		if d != nil && !v.market.Corrected(day) {
			for _, t := range d.Tallies {
				used[h.Type][t.Symbol] = h.First + t.Last.Offset
			}
			continue
		}
		for record, err := range v.read(ctx, h) {
			if err != nil {
				return nil, err
			}
			if v.market.VoidedBy(record.Position) == 0 {
				used[h.Type][dailySymbol(record.Event)] = record.Position
			}
		}
	}
	return used, nil
}

func dailySymbol(event events.Event) string {
	switch e := event.(type) {
	case *events.Trade:
		return e.Symbol
	case *events.Order:
		return e.Symbol
	case *events.Price:
		return e.Symbol
	}
	return ""
}
