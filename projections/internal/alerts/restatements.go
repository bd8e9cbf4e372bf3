package alerts

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/restate"
)

func (m *monitor) reportRestatements(ctx context.Context) error {
	stale, err := restate.Stale(ctx, m.view, m.index, restate.Query{Stages: []restate.Progress{restate.Due, restate.Overdue}}, m.today)
	if err != nil {
		return err
	}
	stale = slices.DeleteFunc(stale, func(r restate.Restatement) bool {
		return r.Date > m.today && m.today < m.view.Today()
	})
	if len(stale) > 0 {
		first, days := stale[0], slices.CompactFunc(stale, func(a, b restate.Restatement) bool { return a.Date == b.Date })
		urgency := AlertDue
		if first.Progress == restate.Overdue {
			urgency = AlertOverdue
		}
		m.raise(urgency, Restatement, first.Deadline, first.Article,
			"the log no longer gives what was published for %s from %s: see restatements, then publish --reason", display.Counted(len(days), "day"), first.Date)
	}
	return nil
}
