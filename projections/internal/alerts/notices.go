package alerts

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A publicDecision is a decision that the public must hear of.
type publicDecision struct {
	position  int64
	what      string
	effective events.Date
	events.Resolution
}

// taken returns when the decision was taken, which cannot have been after it took effect.
func (d publicDecision) taken() events.Date { return min(cmp.Or(d.Decided, d.effective), d.effective) }

// announced returns the date of the first announcement that can be of a decision, or zero.
func (m *monitor) announced(d publicDecision) events.Date {
	for _, a := range m.decisions(events.Announce) {
		if a.Position > d.position || a.Event.Date >= d.taken() {
			return a.Event.Date
		}
	}
	return 0
}

// publicDecisions returns the decisions that were taken through the ledger. Imported history is not among them.
func (m *monitor) publicDecisions() (all, baskets []publicDecision) {
	for _, b := range m.index.Baskets {
		baskets = append(baskets, publicDecision{b.Position, "basket of " + b.Event.Date.String(), b.Event.Date, b.Event.Resolution})
	}
	for _, a := range m.index.Adjustments {
		all = append(all, publicDecision{a.Position, "adjustment of " + a.Event.Date.String(), a.Event.Date, a.Event.Resolution})
	}
	for _, d := range m.index.Decisions {
		if e := d.Event; slices.Contains([]events.DecisionKind{events.NoChange, events.Postpone, events.Suspend, events.Resume, events.Terminate}, e.Kind) {
			all = append(all, publicDecision{d.Position, string(e.Kind) + " of " + e.Date.String(), e.Date, e.Resolution})
		}
	}
	unknown := func(d publicDecision) bool { return d.Decided == 0 || !m.decided(d.effective, d.Resolution) }
	baskets = slices.DeleteFunc(baskets, unknown)
	return append(slices.DeleteFunc(all, unknown), baskets...), baskets
}

func (m *monitor) reportNotices() {
	all, baskets := m.publicDecisions()
	var silent []string
	due := marketdata.EndOfTime
	for _, d := range all {
		if by := m.view.TradingDay(d.taken(), 1); m.announced(d) == 0 && m.near(by) {
			silent, due = append(silent, d.what), min(due, by)
		}
	}
	if article := m.watch.Announcement; article != "" && len(silent) > 0 {
		m.raise(m.urgencyOf(due), Announcement, due, article, "not yet announced: %s; then decide announce", display.ListOf(silent))
	}
	if notice := m.watch.BasketNotice; notice.Article != "" {
		for _, d := range baskets {
			if !m.ordinary(d.effective) {
				m.reportNotice(d, m.view.TradingDay(d.effective, -notice.Days), notice.Article)
			}
		}
	}
	for _, version := range m.index.Versions[1:] {
		e := version.Event
		if notice := m.watch.AmendmentNotice; notice.Article != "" {
			m.reportNotice(publicDecision{version.Position, "amendment of " + e.Effective.String(), e.Effective, e.Resolution}, e.Effective-events.Date(notice.Days), notice.Article)
		}
	}
	for _, d := range m.index.Decisions {
		e := d.Event
		taken := publicDecision{effective: e.Date, Resolution: e.Resolution}.taken()
		if e.Kind == events.Terminate && m.watch.Transition != "" && e.Date > taken.AddMonths(12) && m.today < e.Date && m.decided(e.Date, e.Resolution) {
			m.raise(AlertCheck, Transition, 0, m.watch.Transition, "it ends on %s, more than a year after the decision of %s", e.Date, taken)
		}
	}
}

// ordinary reports whether a basket of that date is a scheduled revision.
func (m *monitor) ordinary(date events.Date) bool {
	return slices.ContainsFunc(m.watch.Deadlines, func(d rulebook.Deadline) bool { return date <= m.period(d, date).due })
}

// reportNotice watches a change that must be announced by a day, until it has taken effect. If it
// never was, it stays in sight for a while longer; but not for good, or imported history would.
func (m *monitor) reportNotice(d publicDecision, due events.Date, article string) {
	if m.today > m.view.TradingDay(d.effective, recentDays) || !m.near(due) {
		return
	}
	announced := m.announced(d)
	if d.Decided == 0 {
		// When it was decided is not known, so any announcement of the weeks before may be its own.
		announced = m.announced(publicDecision{position: d.position, effective: m.view.TradingDay(due, -recentDays)})
	}
	switch {
	case announced == 0:
		m.raise(m.urgencyOf(due), Notice, due, article, "the %s must be announced in advance; then decide announce", d.what)
	case announced > due && m.today <= m.view.OnOrAfter(d.effective):
		m.raise(AlertCheck, Notice, due, article, "short notice: the %s was announced only on %s", d.what, announced)
	}
}
