package alerts

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/events/store"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// reportPins finds announced factors that the data, as since corrected, would no longer give.
func (m *monitor) reportPins(ctx context.Context) error {
	var baskets []aggregate.Basket
	switch w, basket := m.Run.Weighing(), m.Run.WeighedBasket(); {
	case w.Pinned:
		baskets = append(baskets, *basket)
	case basket != nil && basket.Pinned() && m.accepted < w.Date:
		m.raise(AlertCheck, PinnedFactors, 0, "", "the basket of %s does not name exactly the listed members, so its factors were set aside and "+
			"calculated anew: rebalance, or decide no-change", basket.Event.Date)
	}
	for _, b := range m.Run.ComingBaskets() {
		if b.Pinned() && m.decided(b.Event.Date, b.Event.Resolution) {
			baskets = append(baskets, b)
		}
	}
	for _, b := range baskets {
		accepted := b.Position
		for _, d := range m.decisions[events.NoChange] {
			accepted = max(accepted, d.Position)
		}
		moved, err := reweighed(ctx, m.view, b.Event, accepted)
		if err != nil {
			return err
		}
		if len(moved) > 0 {
			m.raise(AlertCheck, PinnedFactors, 0, "", "the data or the rules would now give the basket of %s other factors (%s): rebalance, or decide no-change",
				b.Event.Date, display.ListOf(moved))
		}
	}
	return nil
}

// bearsOn reports whether a write can change a basket's factors. Prices from after its reference day cannot.
func bearsOn(w marketdata.Write, basket *events.Basket) bool {
	if w.Earliest <= cmp.Or(basket.Reference, basket.Date-1) {
		return true
	}
	return slices.ContainsFunc(w.Headers, func(h *store.Header) bool {
		return h.Date <= basket.Date && !h.Type.Daily() && h.Type != events.TypeDecision
	})
}

// reweighed returns the members whose factors come out differently now and at an earlier position.
func reweighed(ctx context.Context, v *history.View, basket *events.Basket, position int64) ([]string, error) {
	// Weighing costs two replays, so first see whether any later write bears on the basket.
	writes, err := v.Writes(ctx, position, func(_ int64, earliest events.Date) bool { return earliest <= max(basket.Date, basket.Reference) })
	if !slices.ContainsFunc(writes, func(w marketdata.Write) bool { return w.First > position && bearsOn(w, basket) }) {
		return nil, err
	}
	then, err := v.At(ctx, position)
	if err != nil {
		return nil, err
	}
	if basket.Reference == 0 && then.LastDay() < v.TradingDay(basket.Date, -1) {
		return nil, nil // the factors came from elsewhere, before the prices that the ledger would weigh
	}
	before, beforeErr := composition.Weigh(ctx, then, *basket)
	now, nowErr := composition.Weigh(ctx, v, *basket)
	if err := cmp.Or(beforeErr, nowErr); marketdata.IsReadError(err) {
		return nil, err
	}
	var moved []string
	for _, w := range now {
		i := slices.IndexFunc(before, func(other engine.Weight) bool { return other.Symbol == w.Symbol })
		announced := slices.ContainsFunc(basket.Members, func(m events.Member) bool {
			return m.Symbol == w.Symbol && m.Factor.Decimal().Equal(w.Factor)
		})
		if i >= 0 && !before[i].Factor.Equal(w.Factor) && !announced {
			moved = append(moved, w.Symbol+" "+display.Plain(w.Factor))
		}
	}
	return moved, nil
}
