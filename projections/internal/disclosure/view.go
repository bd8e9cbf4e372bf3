package disclosure

import (
	"cmp"
	"context"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// A cutoff is an index's last published day, and the log position that its figures came from. Indices
// that were published together share one.
type cutoff struct {
	day   events.Date
	basis int64
}

func (g *gatherer) cutoffOf(x *aggregate.Index) cutoff {
	last := g.lastPublished(x)
	// A figure from before the ledger took over has no basis. Members are shown only if the log gives it.
	return cutoff{last.Date, cmp.Or(last.Basis, g.now.Position())}
}

// viewAt returns the ledger as the public may know it: through the cutoff's day as it was at the basis,
// and after that day as it is now, less the decisions that are not announced. Facts that have since been added or
// voided for a published day count too if they move no published figure, as no restatement would ever bring them.
func (g *gatherer) viewAt(ctx context.Context, c cutoff) (*history.View, error) {
	if view := g.views[c]; view != nil {
		return view, nil
	}
	then, err := g.now.At(ctx, c.basis)
	if err != nil {
		return nil, err
	}
	coming, late := g.changesSince(then, c)
	if len(late) > 0 {
		view, err := g.suppose(ctx, then, c, slices.Concat(late, coming))
		if err != nil {
			return nil, err
		}
		if harmless, err := g.movesNothing(ctx, view, c); harmless || err != nil {
			return view, err
		}
	}
	return g.suppose(ctx, then, c, coming)
}

// changesSince returns what would bring a view up to date, for the days after a cutoff and for those through it.
func (g *gatherer) changesSince(then *history.View, c cutoff) (coming, late []events.Event) {
	for _, r := range g.now.Records(1, g.now.Position()) {
		if !bearsOnOpens(r.Event.Type()) {
			continue
		}
		changes := &coming
		if r.Event.Day() <= c.day && (r.Position <= c.basis || !isOfNewSecurity(r.Event, then.Market())) {
			if changes = &late; decidedIndex(r.Event) != "" {
				continue
			}
		}
		known := r.Position <= c.basis && then.Market().VoidedBy(r.Position) == 0
		switch public := g.isPublic(r); {
		case public && !known:
			*changes = append(*changes, r.Event)
		case known && !public:
			*changes = append(*changes, &events.Correction{Voids: r.Position, Date: r.Event.Day(), Of: r.Event.Type(), Reason: "not public"})
		}
	}
	return coming, late
}

func (g *gatherer) suppose(ctx context.Context, then *history.View, c cutoff, changes []events.Event) (*history.View, error) {
	view, err := then.Suppose(ctx, changes)
	if err != nil {
		return nil, err
	}
	g.views[c] = view
	return view, view.Calculate(ctx, g.indicesAt(view, c)...) // one pass over the days for them all
}

func (g *gatherer) indicesAt(view *history.View, c cutoff) []*aggregate.Index {
	return slices.DeleteFunc(slices.Clone(view.Market().Indices()), func(x *aggregate.Index) bool {
		published := g.record.of[x.ID]
		return published == nil || len(published.standing) == 0 || g.cutoffOf(x) != c
	})
}

// movesNothing reports whether a cutoff's indices await no restatement, and a view gives their last figures too.
func (g *gatherer) movesNothing(ctx context.Context, view *history.View, c cutoff) (bool, error) {
	for _, x := range g.indicesAt(view, c) {
		current, err := g.now.Index(x.ID)
		if err != nil {
			return false, err
		}
		if unsettled, err := g.now.Unsettled(ctx, current); err != nil || len(unsettled.Changed) > 0 {
			return false, err
		}
		h, err := view.History(ctx, x, c.day, c.day)
		if err != nil {
			return false, err
		}
		if day, calculated := h.On(c.day); !calculated || len(history.Departures(g.lastPublished(x), day)) > 0 {
			return false, nil
		}
	}
	return true, nil
}

// isOfNewSecurity reports whether an event is about a security that a market does not have, such as the undated
// row of a company that is to be spun off. With no prices, it can change none of that market's days.
func isOfNewSecurity(e events.Event, market *aggregate.Market) bool {
	for _, field := range events.Describe(e) {
		if field.Name == "symbol" && e.Type() != events.TypeBasket {
			_, err := market.Security(field.Value)
			return err != nil
		}
	}
	return false
}

// bearsOnOpens reports whether events of a type say how a later day opens.
func bearsOnOpens(t events.Type) bool {
	return slices.Contains([]events.Type{
		events.TypeCalendar, events.TypeRate, events.TypeSecurity, events.TypeShares, events.TypeRegister, events.TypeAction, events.TypeBond,
		events.TypeFact, events.TypeIndex, events.TypeBasket, events.TypeAdjustment,
	}, t)
}

// isPublic reports whether an event stands and, if it is a decision, is announced.
func (g *gatherer) isPublic(r events.Record) bool {
	if g.now.Market().VoidedBy(r.Position) != 0 {
		return false
	}
	index := decidedIndex(r.Event)
	if index == "" {
		return true
	}
	x, err := g.now.Index(index)
	return err == nil && g.announced(x, r.Position)
}

// decidedIndex returns the index that an event is a decision about, or nothing for a fact.
func decidedIndex(event events.Event) string {
	switch e := event.(type) {
	case *events.Index:
		return e.ID
	case *events.Basket:
		return e.Index
	case *events.Adjustment:
		return e.Index
	}
	return ""
}
