package alerts

import (
	"context"
	"errors"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// firstObserved returns the day from which the replay must be observed. What happened before the
// committee's last decision is dealt with, so the cost of alerts does not grow with a ledger's age.
func (m *monitor) firstObserved() events.Date {
	first := min(m.view.TradingDay(m.checks.from, -regularDays), m.Through)
	if m.watch.HasTriggers() {
		if m.considered == 0 {
			return 0
		}
		// A suspension that began earlier may have become a trigger only afterwards.
		first = min(first, m.view.TradingDay(m.view.OnOrBefore(m.considered), -m.watch.SuspensionDays))
	}
	return first
}

// resume puts the run at the close before the first day that must be observed.
func (m *monitor) resume(ctx context.Context) error {
	first := m.firstObserved()
	if first <= m.view.OnOrAfter(m.index.BaseDate()) {
		m.Run = engine.NewRun(m.view.Snapshot, m.index, false)
		return nil
	}
	var err error
	m.Run, err = m.view.RunTo(ctx, m.index, m.view.TradingDay(first, -1), false)
	if failure, failed := errors.AsType[*engine.IncalculableError](err); failed {
		m.Failure = failure
		return nil
	} else if err != nil {
		return err
	}
	// A suspension that is running was dealt with, and a row that repeats it is no news.
	for _, number := range m.Run.Members() {
		if m.Run.Holding(number).Security.Listing(m.Run.Day()).Status == events.Suspended && m.watch.Suspension != "" {
			m.triggers[triggerKey{Suspension, number}] = trigger{since: m.Run.Day(), article: m.watch.Suspension}
		}
	}
	return nil
}
