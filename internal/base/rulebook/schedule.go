package rulebook

import (
	"cmp"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Period is one occurrence of a deadline. What is dated from Opens to before Closes answers it.
type Period struct {
	Due, Opens, Closes    events.Date
	HoldsFrom, PricesFrom events.Date // zero where the deadline has none
}

// Has reports whether a date lies in the period.
func (p Period) Has(date events.Date) bool { return date >= p.Opens && date < p.Closes }

// Period returns the occurrence that is in hand on a day.
func (d *Deadline) Period(day events.Date, calendar Calendar) Period {
	// A yearly deadline that falls in the month after its own was last open up to 14 months ago.
	const monthsBack = 14
	var current Period
	for month := (day - events.Date(day.Time().Day()) + 1).AddMonths(-monthsBack); ; month = month.AddMonths(1) {
		if !slices.Contains(d.Months, month.Time().Month()) {
			continue
		}
		due := d.Due.In(month, calendar)
		if current.Closes = due - events.Date(d.LeadDays); current.Closes > day {
			return current
		}
		current = Period{Due: due, Opens: current.Closes, HoldsFrom: d.HoldsFrom.In(month, calendar), PricesFrom: d.PricesFrom.In(month, calendar)}
	}
}

// Equal reports whether two deadlines fall on the same days.
func (d *Deadline) Equal(other *Deadline) bool {
	return d.Due == other.Due && slices.Equal(d.Months, other.Months)
}

// NextEffective returns the day from which the scheduled list that is in hand on a date holds, or zero
// if the rulebook names none or it is past.
func (w *Watch) NextEffective(date events.Date, calendar Calendar) events.Date {
	for _, d := range w.Deadlines {
		if from := d.Period(date, calendar).HoldsFrom; from > date {
			return from
		}
	}
	return 0
}

// HasTriggers reports whether anything that happens to a member on the way to a day can call for a review.
func (w *Watch) HasTriggers() bool {
	articles := cmp.Or(w.FloatMove.Article, w.Rating.Article, w.FloatScore, w.ShareChange, w.Dividend, w.Delisting, w.Suspension)
	return articles != "" || w.Weight.Days > 0 || len(w.Facts) > 0
}
