package alerts

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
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
	basket   *events.Basket // if it is one
	noChange bool
}

// taken returns when the decision was taken, which cannot have been after it took effect.
func (d publicDecision) taken() events.Date { return min(cmp.Or(d.Decided, d.effective), d.effective) }

// announced returns the date of the first announcement that can be of a decision, or zero.
func (m *monitor) announced(d publicDecision) events.Date {
	for _, a := range m.decisions[events.Announce] {
		if a.Position > d.position || a.Event.Date >= d.taken() {
			return a.Event.Date
		}
	}
	return 0
}

// publicDecisions returns the decisions that were taken through the ledger. Imported history is not among them.
func (m *monitor) publicDecisions() (all, baskets []publicDecision) {
	for _, b := range m.index.Baskets {
		baskets = append(baskets, publicDecision{
			position: b.Position, what: "basket of " + b.Event.Date.String(), effective: b.Event.Date, Resolution: b.Event.Resolution, basket: b.Event,
		})
	}
	for _, a := range m.index.Adjustments {
		all = append(all, publicDecision{position: a.Position, what: "adjustment of " + a.Event.Date.String(), effective: a.Event.Date, Resolution: a.Event.Resolution})
	}
	for _, d := range m.index.Decisions {
		if e := d.Event; slices.Contains([]events.DecisionKind{events.NoChange, events.Postpone, events.Suspend, events.Resume, events.Terminate}, e.Kind) {
			all = append(all, publicDecision{
				position: d.Position, what: string(e.Kind) + " of " + e.Date.String(), effective: e.Date, Resolution: e.Resolution, noChange: e.Kind == events.NoChange,
			})
		}
	}
	unknown := func(d publicDecision) bool { return d.Decided == 0 || !m.decided(d.effective, d.Resolution) }
	baskets = slices.DeleteFunc(baskets, unknown)
	return append(slices.DeleteFunc(all, unknown), baskets...), baskets
}

func (m *monitor) reportNotices() {
	all, baskets := m.publicDecisions()
	m.reportUnannounced(all)
	if notice := m.watch.BasketNotice; notice.Article != "" {
		for _, d := range baskets {
			if !m.ordinary(d.effective) {
				m.reportNotice(d, m.view.TradingDay(d.effective, -notice.Days), notice.Article)
			}
		}
	}
	if notice := m.watch.AmendmentNotice; notice.Article != "" {
		for _, d := range m.amendments() {
			m.reportNotice(d, d.effective-events.Date(notice.Days), notice.Article)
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

// amendments returns the changes of the index's parameters, and of the text of its rulebook.
func (m *monitor) amendments() []publicDecision {
	var all []publicDecision
	for _, version := range m.index.Versions[1:] {
		e := version.Event
		all = append(all, publicDecision{position: version.Position, what: "amendment of " + e.Effective.String(), effective: e.Effective, Resolution: e.Resolution})
	}
	for _, text := range private.Of(m.view.Market()).Rulebooks().Versions(m.book.ID) {
		if text.Effective > m.index.BaseDate() {
			all = append(all, publicDecision{
				position: text.Position, what: "rulebook's amendment of " + text.Effective.String(), effective: text.Effective, Resolution: text.Resolution,
			})
		}
	}
	return all
}

func (m *monitor) reportUnannounced(decisions []publicDecision) {
	if m.watch.Announcement == "" {
		return
	}
	var silent []string
	due := marketdata.EndOfTime
	for _, d := range decisions {
		if m.announced(d) != 0 {
			continue
		}
		// A decision that waits for its announcement shows at once, however far off the deadline is.
		if by := m.announceBy(d); m.near(min(by, m.view.TradingDay(d.taken(), 1))) {
			silent, due = append(silent, d.what), min(due, by)
		}
	}
	if len(silent) > 0 {
		m.raise(m.urgencyOf(due), Announcement, due, m.watch.Announcement, "not yet announced: %s; then decide announce", display.ListOf(silent))
	}
}

// announceBy returns the day by which a decision must be public. That is the day after it, unless it is
// the answer to a deadline that covers the announcement too (KASE Art. 4.1.4-5).
func (m *monitor) announceBy(d publicDecision) events.Date {
	for i := range m.watch.Deadlines {
		deadline := &m.watch.Deadlines[i]
		if !deadline.Announced {
			continue
		}
		period := deadline.Period(d.effective, m.view)
		answers := d.noChange || d.basket != nil && m.shortfall(d.basket, period) == ""
		due := m.postponed(period)
		// A decision soon after the deadline is the late answer, unless there was one already.
		late := d.taken() <= cmp.Or(period.HoldsFrom, due+events.Date(deadline.LagDays)) && !m.answeredBefore(deadline, period, d.taken())
		if answers && due > m.index.BaseDate() && (d.taken() <= due || late) {
			return due
		}
	}
	return m.view.TradingDay(d.taken(), 1)
}

// answeredBefore reports whether the committee had answered a period before a day.
func (m *monitor) answeredBefore(d *rulebook.Deadline, period rulebook.Period, day events.Date) bool {
	return slices.ContainsFunc(m.basketsFor(d, period), func(e *events.Basket) bool {
		return publicDecision{effective: e.Date, Resolution: e.Resolution}.taken() < day
	}) ||
		slices.ContainsFunc(m.decisions[events.NoChange], func(n aggregate.Entry[*events.Decision]) bool {
			return period.Has(n.Event.Date) && n.Event.Date < day
		})
}

// ordinary reports whether a basket of that date is a scheduled revision.
func (m *monitor) ordinary(date events.Date) bool {
	return slices.ContainsFunc(m.watch.Deadlines, func(d rulebook.Deadline) bool {
		period := d.Period(date, m.view)
		return date <= max(period.Due, period.HoldsFrom)
	})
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
