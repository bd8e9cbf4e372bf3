package alerts

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
)

func (m *monitor) reportDeadlines() {
	earlierIsOpen := false
	for i := range m.watch.Deadlines {
		d := &m.watch.Deadlines[i]
		period, open := m.open(d)
		// While the revision itself is outstanding, putting it in force is only noise.
		if !open || d.InForce && earlierIsOpen {
			continue
		}
		earlierIsOpen = true
		m.raise(m.urgencyOf(period.Due), Schedule, period.Due, d.Article, "%s: %s", d.What, m.remedy(period))
		if d.Weights && len(m.overweight) > 0 {
			m.raise(m.urgencyOf(period.Due), Weight, period.Due, m.watch.Weight.Article, "above %s before capping, so factors must be recalculated: %s",
				display.Percent(m.watch.Weight.Above.Decimal()), display.ListOf(m.overweight))
		}
	}
	if article := m.watch.MethodologyReview; article != "" {
		last := m.inForceAfter(func(w *rulebook.Watch) bool { return w.MethodologyReview != "" })
		for _, decision := range m.decisions[events.MethodologyReview] {
			last = max(last, decision.Event.Date)
		}
		if due := last.AddMonths(12); m.near(due) && !m.ended(due) {
			m.raise(m.urgencyOf(due), Methodology, due, article, "the yearly review of the methodology: decide methodology-review")
		}
	}
}

// open returns a deadline's period, and false if it was met or is still far off. A period that was
// missed stays in sight until the next one is near.
func (m *monitor) open(d *rulebook.Deadline) (rulebook.Period, bool) {
	current := d.Period(m.today, m.view)
	period, unmet := m.unmet(d, current)
	if unmet && period.Due == current.Due && !m.near(period.Due) {
		period, unmet = m.unmet(d, d.Period(current.Opens-1, m.view))
	}
	return period, unmet && m.near(period.Due)
}

// unmet returns a period with its deadline after any postponement, and whether it still waits for the committee.
func (m *monitor) unmet(d *rulebook.Deadline, period rulebook.Period) (rulebook.Period, bool) {
	since := m.inForceAfter(func(w *rulebook.Watch) bool {
		return slices.ContainsFunc(w.Deadlines, func(other rulebook.Deadline) bool { return d.Equal(&other) })
	})
	if period.Due <= since || m.ended(period.Due) {
		return period, false
	}
	noChange := slices.ContainsFunc(m.decisions[events.NoChange], func(decision aggregate.Entry[*events.Decision]) bool {
		return period.Has(decision.Event.Date) && (!d.Compulsory || decision.Event.Date >= period.Due)
	})
	if period.Due = m.postponed(period); period.Due == 0 || noChange {
		return period, false
	}
	return period, !slices.ContainsFunc(m.basketsFor(d, period), func(e *events.Basket) bool {
		inTime := e.Date <= max(period.Due+events.Date(d.LagDays), m.today)
		return inTime || !d.InForce && m.decided(e.Date, e.Resolution)
	})
}

// postponed returns a period's deadline after any postponement, and zero if the committee dropped it.
func (m *monitor) postponed(period rulebook.Period) events.Date {
	for _, decision := range m.decisions[events.Postpone] {
		if period.Due != 0 && period.Has(decision.Event.Date) {
			period.Due = decision.Event.Until
		}
	}
	return period.Due
}

// basketsFor returns the baskets that are of the kind that a period asks for, whenever they were decided.
func (m *monitor) basketsFor(d *rulebook.Deadline, period rulebook.Period) []*events.Basket {
	var baskets []*events.Basket
	for _, b := range m.index.Baskets {
		baskets = append(baskets, b.Event)
	}
	if d.Announced { // it is the decision that must be in time, even if its factors are replaced later
		for _, b := range private.Of(m.index).Superseded() {
			baskets = append(baskets, b.Event)
		}
	}
	return slices.DeleteFunc(baskets, func(e *events.Basket) bool { return !period.Has(e.Date) || m.shortfall(e, period) != "" })
}

// shortfall says why a basket that is dated in a period is not the one that the period asks for, or "".
func (m *monitor) shortfall(e *events.Basket, period rulebook.Period) string {
	switch reference := cmp.Or(e.Reference, m.view.TradingDay(e.Date, -1)); {
	case e.Date < period.HoldsFrom:
		return fmt.Sprintf("takes effect before %s, and so is an extraordinary one", period.HoldsFrom)
	case reference < period.PricesFrom:
		return fmt.Sprintf("weighs the close of %s, and none before %s will do", reference, period.PricesFrom)
	case period.PricesFrom != 0 && e.Decided != 0 && e.Members[0].Factor == "":
		return fmt.Sprintf("takes its factors from the close of %s, and they are yet to be fixed", reference)
	}
	return ""
}

// remedy says what would meet a period, and why the latest basket that is dated in it does not.
func (m *monitor) remedy(period rulebook.Period) string {
	const anyAnswer = "record a rebalance, or decide no-change or postpone"
	for _, b := range slices.Backward(m.index.Baskets) {
		e := b.Event
		if !period.Has(e.Date) || !m.decided(e.Date, e.Resolution) {
			continue
		}
		switch why := m.shortfall(e, period); {
		case why == "":
		case period.PricesFrom != 0 && e.Date > period.PricesFrom && e.Date >= period.HoldsFrom:
			return fmt.Sprintf("the basket of %s %s; once the close of %s is in, run rebalance --date %[1]s", e.Date, why, period.PricesFrom)
		default:
			return fmt.Sprintf("the basket of %s %s; %s", e.Date, why, anyAnswer)
		}
	}
	return anyAnswer
}

// inForceAfter returns the day after which the index has, without a break, been under today's rulebook
// with some rule in it. No deadline of that rule falls on or before that day.
func (m *monitor) inForceAfter(hasRule func(*rulebook.Watch) bool) events.Date {
	day, versions := m.index.BaseDate(), m.index.Versions
	for i := 1; i < len(versions) && versions[i].Event.Effective <= m.today; i++ {
		if versions[i].Rules.Rulebook != versions[i-1].Rules.Rulebook {
			day = max(day, versions[i].Event.Effective-1)
		}
	}
	texts := private.Of(m.view.Market()).Rulebooks().Versions(m.book.ID)
	for i := 1; i < len(texts) && texts[i].Effective <= m.today; i++ {
		if !hasRule(&texts[i-1].Watch) {
			day = max(day, texts[i].Effective-1)
		}
	}
	return day
}
