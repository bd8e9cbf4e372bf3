package assurance

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// Bearing returns the interventions that took effect on an index in a period, and those that caused or
// published the period's restatements.
func (r *Record) Bearing(ctx context.Context, index string, p Period, restated []projections.Restatement) ([]Intervention, error) {
	writes := map[int64]bool{}
	for _, s := range restated {
		for _, c := range s.Causes {
			if c.Position != 0 {
				writes[r.writeOf(c.Position)] = true
			}
		}
	}
	list, err := r.Register(ctx, func(i Intervention) bool {
		ours := len(i.Indices) == 0 || i.Indices[0] == index
		return ours && (p.Has(i.Effective) || i.Type == events.TypePublication || writes[r.writeOf(i.Position)])
	})
	return slices.DeleteFunc(list, func(i Intervention) bool {
		moved := slices.ContainsFunc(i.Moves, func(m projections.Move) bool { return m.Index == index && p.Has(m.Date) })
		return !moved && (!p.Has(i.Effective) || !slices.Contains(i.Indices, index))
	}), err
}
