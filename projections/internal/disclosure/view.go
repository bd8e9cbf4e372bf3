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

// viewAt returns the ledger as the public may know it: through the cutoff's day as [gatherer.baseAt] has it,
// and after that day as it is now, less the decisions that are not announced.
func (g *gatherer) viewAt(ctx context.Context, c cutoff) (*history.View, error) {
	if view := g.views[c]; view != nil {
		return view, nil
	}
	base, err := g.baseAt(ctx, c)
	if err != nil {
		return nil, err
	}
	var changes []events.Event
	for _, r := range g.now.Records(1, g.now.Position()) {
		inBase := r.Position <= base.Position()
		if !bearsOnOpens(r.Event.Type()) || r.Event.Day() <= c.day && (inBase || !isOfNewSecurity(r.Event, base.Market())) {
			continue
		}
		known := inBase && base.Market().VoidedBy(r.Position) == 0
		switch public := g.isPublic(r); {
		case public && !known:
			changes = append(changes, r.Event)
		case known && !public:
			changes = append(changes, &events.Correction{Voids: r.Position, Date: r.Event.Day(), Of: r.Event.Type(), Reason: "not public"})
		}
	}
	view, err := base.Suppose(ctx, changes)
	if err != nil {
		return nil, err
	}
	g.views[c] = view
	return view, view.Calculate(ctx, g.indicesAt(view, c)...) // one pass over the days for them all
}

// baseAt returns the log as it was at a cutoff's basis, so that a correction shows only once it is restated. If
// what has since come for the published days moves none of their figures, no restatement will ever bring it,
// and the log serves as it is now.
func (g *gatherer) baseAt(ctx context.Context, c cutoff) (*history.View, error) {
	if g.now.EarliestAfter(c.basis) > c.day {
		return g.now.At(ctx, c.basis)
	}
	for _, x := range g.indicesAt(g.now, c) {
		unsettled, err := g.now.Unsettled(ctx, x)
		if err != nil {
			return nil, err
		}
		if len(unsettled.Changed) > 0 || len(unsettled.Unpublished) > 0 && unsettled.Unpublished[0] < c.day {
			return g.now.At(ctx, c.basis)
		}
	}
	return g.now, nil
}

func (g *gatherer) indicesAt(view *history.View, c cutoff) []*aggregate.Index {
	return slices.DeleteFunc(slices.Clone(view.Market().Indices()), func(x *aggregate.Index) bool {
		published := g.record.of[x.ID]
		return published == nil || len(published.standing) == 0 || g.cutoffOf(x) != c
	})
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

// isPublic reports whether an event about a later day stands and, if it is a decision, is announced.
func (g *gatherer) isPublic(r events.Record) bool {
	if g.now.Market().VoidedBy(r.Position) != 0 {
		return false
	}
	var index string
	switch e := r.Event.(type) {
	case *events.Index:
		index = e.ID
	case *events.Basket:
		index = e.Index
	case *events.Adjustment:
		index = e.Index
	default:
		return true
	}
	x, err := g.now.Index(index)
	return err == nil && g.announced(x, r.Position)
}
