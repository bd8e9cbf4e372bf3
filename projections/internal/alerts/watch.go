package alerts

import (
	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// A Watch finds the alerts that follow from an index's rules, members and weights. The index need not be
// the ledger's own, so it takes no stored result, and says nothing of publications, deadlines or data.
type Watch struct{ monitor *monitor }

// NewWatch returns a watch up to a day with data, and the observer that must be replayed for it.
func NewWatch(v *history.View, x *aggregate.Index, day events.Date) (Watch, *engine.Observer) {
	m := newMonitor(v, x, day, newDataChecks(v, v.TradingDay(day, 1-recentDays), day))
	m.Run = engine.NewRun(v.Snapshot, x, false)
	return Watch{m}, m.Observer
}

// Alerts returns the alerts of the day. It may be called once, after the replay.
func (w Watch) Alerts() []Alert {
	if m := w.monitor; m.running() {
		m.reportClose()
		m.reportTriggers()
		m.reportMembers()
	}
	return w.monitor.alerts
}
