package alerts

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A monitor observes the replay of one index up to the day of the alerts, and keeps what its rulebook asks to be watched.
type monitor struct {
	*engine.Observer
	view   *history.View
	index  *aggregate.Index
	today  events.Date
	book   rulebook.Version // as it stands today
	watch  *rulebook.Watch  // the book's
	checks *dataChecks

	decisions  map[events.DecisionKind][]aggregate.Entry[*events.Decision] // as far as they were known today
	rebalanced events.Date                                                 // of the latest basket since the base
	scheduled  bool                                                        // whether a basket is decided and still to come
	accepted   events.Date                                                 // of the latest no-change
	considered events.Date                                                 // when the committee last decided on a basket, or on no change

	triggers   map[triggerKey]trigger
	floats     map[int]decimal.Decimal // each member's free shares as the committee last saw them
	heavy      map[int]int             // for how many trading days in a row each member has been above its limit
	overweight []string                // the members that a quarterly check would find too heavy

	before map[int]*engine.Holding // the members at the previous close, on recent days

	alerts []Alert
}

// newMonitor returns a monitor without a run; see [monitor.resume].
func newMonitor(v *history.View, x *aggregate.Index, day events.Date, d *dataChecks) *monitor {
	m := &monitor{
		view: v, index: x, today: day, checks: d, book: private.Of(x).Rulebook(day),
		decisions: map[events.DecisionKind][]aggregate.Entry[*events.Decision]{},
		triggers:  map[triggerKey]trigger{}, floats: map[int]decimal.Decimal{}, heavy: map[int]int{},
	}
	m.watch = &m.book.Watch
	for _, decision := range x.Decisions {
		if e := decision.Event; m.decided(e.Date, events.Resolution{}) {
			m.decisions[e.Kind] = append(m.decisions[e.Kind], decision)
		}
	}
	for _, decision := range m.decisions[events.NoChange] {
		m.accepted, m.considered = decision.Event.Date, decision.Event.Date
	}
	for _, basket := range x.Baskets {
		e := basket.Event
		if e.Date <= x.BaseDate() || !m.decided(e.Date, e.Resolution) {
			continue
		}
		m.considered = max(m.considered, publicDecision{effective: e.Date, Resolution: e.Resolution}.taken())
		if m.scheduled = e.Date > day; !m.scheduled {
			m.rebalanced = e.Date
		}
	}
	_, last := v.Span(x)
	if last != 0 {
		last = v.OnOrBefore(min(day, last))
	}
	m.Observer = &engine.Observer{Through: last, BeforeOpen: m.noteMembers, AfterClose: m.observe}
	return m
}

func (m *monitor) ended(day events.Date) bool {
	return m.index.Terminated() != 0 && day >= m.index.Terminated()
}

func (m *monitor) running() bool { return m.Failure == nil && m.Run.Started() && !m.ended(m.today) }

// decided reports whether something that takes effect on a date was known today. At the end of the
// data everything in the log is; on an earlier day, only what is dated or was decided by then.
func (m *monitor) decided(effective events.Date, r events.Resolution) bool {
	return effective <= m.today || m.today >= m.view.Today() || r.Decided != 0 && r.Decided <= m.today
}

func (m *monitor) noteMembers(day events.Date) {
	if day < m.checks.from {
		return
	}
	m.before = map[int]*engine.Holding{}
	for _, number := range m.Run.Members() {
		m.before[number] = m.Run.Holding(number)
	}
}

func (m *monitor) observe(session *marketdata.Session) {
	m.noteTriggers()
	if m.Run.Started() && m.Run.Day() <= m.view.LastDay() {
		m.noteWeights()
		m.checks.observe(m.Run, session, m.before)
	}
}

// reportClose raises what follows from the prices of the latest close.
func (m *monitor) reportClose() {
	m.checkUncapped()
	m.reportDoubleWeights()
	m.reportPrices()
	m.reportBonds()
}

func (m *monitor) report(ctx context.Context) error {
	if m.Failure != nil {
		m.raise(AlertOverdue, Incalculable, m.Failure.Date, "", "cannot be calculated from %s: %v", m.Failure.Date, m.Failure.Cause)
	}
	if err := m.reportRestatements(ctx); err != nil {
		return err
	}
	m.reportNotices()
	if m.ended(m.today) {
		return nil
	}
	m.reportDeadlines()
	if !m.running() {
		return nil
	}
	if err := m.reportUnpublished(ctx); err != nil {
		return err
	}
	m.noteDisqualified()
	m.reportTriggers()
	m.reportMembers()
	return m.reportPins(ctx)
}

func (m *monitor) raise(urgency Urgency, kind Kind, due events.Date, article, format string, args ...any) {
	m.alerts = append(m.alerts, Alert{
		Urgency: urgency, Indices: []string{m.index.ID}, Kind: kind, Due: due, Message: fmt.Sprintf(format, args...), Article: article,
	})
}

// near reports whether a deadline is past, or close enough to be shown.
func (m *monitor) near(due events.Date) bool { return m.today >= m.view.TradingDay(due, -comingDays) }

// urgencyOf is for something that must be done by a day.
func (m *monitor) urgencyOf(due events.Date) Urgency {
	switch {
	case m.today > due:
		return AlertOverdue
	case m.today == due:
		return AlertDue
	}
	return AlertComing
}
