package marketdata

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
)

// Targets returns, for each of the wanted, every trade or order that stands and that has its id. Its date
// and symbol narrow the search if they are given.
func (v *Snapshot) Targets(ctx context.Context, wanted ...events.Target) ([][]events.Target, error) {
	found := make([][]events.Target, len(wanted))
	for day := v.outline.dayAfter(0); day != 0; day = v.outline.dayAfter(day) {
		if !slices.ContainsFunc(wanted, func(t events.Target) bool { return cmp.Or(t.Date, day) == day }) {
			continue
		}
		for _, s := range v.spansOn(day) {
			if err := v.searchSpan(ctx, s, wanted, found); err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}

func (v *Snapshot) searchSpan(ctx context.Context, s *span, wanted []events.Target, found [][]events.Target) error {
	d, err := v.runDigest(ctx, s)
	if err != nil || d != nil && !slices.ContainsFunc(wanted, func(t events.Target) bool { return t.TradeID == "" || d.MayHave(t.TradeID) }) {
		return err
	}
	headers, err := v.headersIn(ctx, s, 0)
	for i := 0; i < len(headers) && err == nil; i++ {
		var byID map[string][]int
		if byID, err = v.mayBeIn(ctx, &headers[i], wanted); err == nil && len(byID) > 0 {
			err = v.search(ctx, &headers[i], byID, wanted, found)
		}
	}
	return err
}

// mayBeIn returns the places in the list of the wanted that a batch may hold, by their ids.
func (v *Snapshot) mayBeIn(ctx context.Context, h *store.Header, wanted []events.Target) (map[string][]int, error) {
	byID := map[string][]int{}
	for i, w := range wanted {
		id, of := w.TradeID, events.TypeTrade
		if id == "" {
			id, of = w.OrderID, events.TypeOrder
		}
		if of == h.Type && cmp.Or(w.Date, h.Date) == h.Date {
			byID[id] = append(byID[id], i)
		}
	}
	if len(byID) == 0 {
		return byID, nil
	}
	d, err := v.cachedDigest(ctx, h)
	maps.DeleteFunc(byID, func(id string, _ []int) bool { return d != nil && !d.MayHave(id) })
	return byID, err
}

func (v *Snapshot) search(ctx context.Context, h *store.Header, byID map[string][]int, wanted []events.Target, found [][]events.Target) error {
	body, err := v.log.Body(ctx, *h)
	if err != nil {
		return err
	}
	for position, line := range lines(h, body) {
		id, _, _ := strings.Cut(line, "\t")
		if byID[id] == nil || v.market.VoidedBy(position) != 0 {
			continue
		}
		record, err := decode(h, position, line)
		if err != nil {
			return err
		}
		symbol := strings.Clone(DailySymbol(record.Event))
		for _, i := range byID[id] {
			if t := wanted[i]; v.sameSecurity(symbol, cmp.Or(t.Symbol, symbol), h.Date) {
				t.Date, t.Symbol = h.Date, symbol
				found[i] = append(found[i], t)
			}
		}
	}
	return nil
}

func (v *Snapshot) sameSecurity(a, b string, day events.Date) bool {
	if a == b {
		return true
	}
	first, _ := v.market.SecurityOn(a, day)
	second, _ := v.market.SecurityOn(b, day)
	return first != nil && first == second
}

// DailySymbol returns the symbol of a trade, an order or a stated price.
func DailySymbol(event events.Event) string {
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
