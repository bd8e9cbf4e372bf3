package assurance

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// Bearing returns the interventions that took effect on an index in a period, and those that caused or
// published the period's restatements.
func (r *Record) Bearing(ctx context.Context, index string, p Period, restated []projections.Restatement) ([]Intervention, error) {
	seen, writes := map[int64]bool{}, map[int64]bool{}
	for _, s := range restated {
		for _, c := range s.Causes {
			if c.Position == 0 || seen[c.Position] {
				continue
			}
			write, err := private.Of(r.view).WriteAt(ctx, c.Position)
			if err != nil {
				return nil, err
			}
			seen[c.Position], writes[write.First] = true, true
		}
	}
	list, err := r.Register(ctx, func(i Intervention) bool {
		return i.mayConcern(index) && (p.Has(i.Effective) || i.Type == events.TypePublication || writes[r.writeOf(i.Position)])
	})
	return slices.DeleteFunc(list, func(i Intervention) bool {
		moved := slices.ContainsFunc(i.Moves, func(m projections.Move) bool { return m.Index == index && p.Has(m.Date) })
		ours := slices.Contains(i.Indices, index) || i.Type == events.TypeAcknowledgement // which is about the market's data
		return !moved && (!ours || !p.Has(i.Effective))
	}), err
}
