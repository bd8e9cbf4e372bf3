package projections

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/alerts"
)

// An Alert is something that a rulebook asks someone to act on, or data that looks wrong. Nothing
// acts on it by itself.
type Alert struct {
	Urgency Urgency
	Indices []string // none if it is about the market's data
	Kind    string   // a fixed word for what it is about, such as schedule or weight
	Due     events.Date
	Message string
	Article string
	Days    []events.Date // those whose data it casts doubt on, in order
}

// An Urgency says how soon an alert needs someone.
type Urgency string

// The urgencies, the most pressing first.
const (
	AlertOverdue = Urgency(alerts.AlertOverdue)
	AlertDue     = Urgency(alerts.AlertDue)
	AlertCheck   = Urgency(alerts.AlertCheck) // someone should look
	AlertComing  = Urgency(alerts.AlertComing)
)

// Alerts returns the alerts of a day for some indices, or for all, the most urgent first. The zero day
// is the latest with data. A lasting condition is one alert, and what was dealt with is none.
func (v *View) Alerts(ctx context.Context, day events.Date, indices ...string) ([]Alert, error) {
	result, err := alerts.On(ctx, v.inner, day, indices...)
	return each(result, alertOf), publicError(err)
}

func alertOf(a alerts.Alert) Alert {
	return Alert{Urgency(a.Urgency), a.Indices, string(a.Kind), a.Due, a.Message, a.Article, a.Days}
}

// DataAlerts returns the alerts that cast doubt on the data from one day to another, or on the last 250
// trading days of those. For a few days it is much quicker than [View.Alerts] is on an old ledger.
func (v privateView) DataAlerts(ctx context.Context, from, day events.Date, indices ...string) ([]Alert, error) {
	result, err := alerts.OfData(ctx, v.inner, from, day, indices...)
	return each(result, alertOf), publicError(err)
}
