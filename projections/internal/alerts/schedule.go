package alerts

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A period is one occurrence of a recurring deadline. A rebalance or a decision dated from opens to before closes meets it.
type period struct{ due, opens, closes events.Date }

// period returns the period that is in hand on a day.
func (m *monitor) period(d rulebook.Deadline, day events.Date) period {
	var periods []period
	for month := marketdata.FirstOfMonth(day).AddMonths(-13); len(periods) < 2 || periods[len(periods)-1].opens <= day; month = month.AddMonths(1) {
		if !slices.Contains(d.Months, month.Time().Month()) {
			continue
		}
		due := m.view.TradingDay(month-1, d.TradingDay)
		if d.Before != 0 {
			due = m.view.TradingDay(month+events.Date(d.Before)-1, -1)
		}
		periods = append(periods, period{due: due, opens: due - events.Date(d.LeadDays)})
	}
	current := periods[len(periods)-2]
	current.closes = periods[len(periods)-1].opens
	return current
}

// open returns when a deadline is due, and false if it was met or is still far off. A period that was
// missed stays in sight until the next one is.
func (m *monitor) open(d rulebook.Deadline) (events.Date, bool) {
	current := m.period(d, m.today)
	due, unmet := m.unmet(d, current)
	if unmet && due == current.due && !m.near(due) {
		due, unmet = m.unmet(d, m.period(d, current.opens-1))
	}
	return due, unmet && m.near(due)
}

// unmet returns a period's deadline after any postponement, and whether it still waits for the committee.
func (m *monitor) unmet(d rulebook.Deadline, current period) (events.Date, bool) {
	within := func(date events.Date) bool { return date >= current.opens && date < current.closes }
	if current.due <= m.rulebookStart() || m.ended(current.due) {
		return 0, false
	}
	met := slices.ContainsFunc(m.decisions(events.NoChange), func(decision aggregate.Entry[*events.Decision]) bool {
		return within(decision.Event.Date) && (!d.Compulsory || decision.Event.Date >= current.due)
	})
	for _, decision := range m.decisions(events.Postpone) {
		if e := decision.Event; within(e.Date) {
			if current.due = e.Until; e.Until == 0 {
				return 0, false
			}
		}
	}
	for _, basket := range m.index.Baskets {
		e := basket.Event
		inTime := e.Date <= max(current.due+events.Date(d.LagDays), m.today)
		met = met || within(e.Date) && (inTime || !d.InForce && m.decided(e.Date, e.Resolution))
	}
	return current.due, !met
}

// rulebookStart returns the day after which the index has been under today's rulebook.
func (m *monitor) rulebookStart() events.Date {
	day, versions := m.index.BaseDate(), m.index.Versions
	for i := 1; i < len(versions) && versions[i].Event.Effective <= m.today; i++ {
		if versions[i].Rules.Rulebook != versions[i-1].Rules.Rulebook {
			day = max(day, versions[i].Event.Effective-1)
		}
	}
	return day
}

func (m *monitor) reportDeadlines() {
	earlierIsOpen := false
	for _, d := range m.watch.Deadlines {
		due, open := m.open(d)
		// While the revision itself is outstanding, putting it in force is only noise.
		if !open || d.InForce && earlierIsOpen {
			continue
		}
		earlierIsOpen = true
		m.raise(m.urgencyOf(due), Schedule, due, d.Article, "%s: record a rebalance, or decide no-change or postpone", d.What)
		if d.Weights && len(m.overweight) > 0 {
			m.raise(m.urgencyOf(due), Weight, due, m.watch.Weight.Article, "above %s before capping, so factors must be recalculated: %s",
				display.Percent(m.watch.Weight.Above.Decimal()), display.ListOf(m.overweight))
		}
	}
	if article := m.watch.MethodologyReview; article != "" {
		last := m.rulebookStart()
		for _, decision := range m.decisions(events.MethodologyReview) {
			last = max(last, decision.Event.Date)
		}
		if due := last.AddMonths(12); m.near(due) && !m.ended(due) {
			m.raise(m.urgencyOf(due), Methodology, due, article, "the yearly review of the methodology: decide methodology-review")
		}
	}
}
