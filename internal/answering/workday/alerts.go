package workday

import (
	"context"
	"slices"

	"github.com/indexledger/indexledger/commands"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// An Alert is one of a day's alerts, as it stands with the day's publication.
type Alert struct {
	projections.Alert
	// AboutTheDay is set if it casts doubt on figures that publishing through the day would give out.
	// Deadlines of the committee do not, nor do doubts about days that are already public.
	AboutTheDay  bool
	Acknowledged projections.Provenance // zero if it is not
	Note         string                 // of the acknowledgement
}

// Open reports whether someone has yet to acknowledge the alert before the day is published.
func (a Alert) Open() bool { return a.AboutTheDay && a.Acknowledged.Position == 0 }

// Alerts returns a day's alerts. An acknowledgement holds only while its alert reads the same, so one that
// gains another security is open again.
func Alerts(ctx context.Context, view *projections.View, day events.Date) ([]Alert, error) {
	found, err := view.Alerts(ctx, day)
	if err != nil {
		return nil, err
	}
	pending, earlier, err := unpublished(ctx, view, view.TradingDay(day, -listedDays))
	if err != nil {
		return nil, err
	}
	found = append(found, earlier...)
	alerts := make([]Alert, len(found))
	for i, a := range found {
		days := a.Days
		if len(days) == 0 {
			days = []events.Date{day}
		}
		alerts[i] = Alert{Alert: a, AboutTheDay: a.Urgency == projections.AlertCheck && slices.ContainsFunc(days, func(d events.Date) bool { return pending[d] })}
		for since := min(day, days[len(days)-1]); since <= day; since++ { // it has read the same since its last day
			for _, ack := range private.Of(view.ReferenceData()).Acknowledgements(since) {
				if ack.Event.Kind == a.Kind && ack.Event.Message == a.Message {
					alerts[i].Acknowledged, alerts[i].Note = view.Provenance(ack.Position), ack.Event.Note
				}
			}
		}
	}
	return alerts, nil
}

// listedDays is for how many trading days [projections.View.Alerts] lists a doubt about a day's data.
const listedDays = 20

// unpublished returns the days on which some index has a figure that is not the published one. It also
// returns the doubts about those through a day that were never published, as when history is first loaded.
func unpublished(ctx context.Context, view *projections.View, through events.Date) (map[events.Date]bool, []projections.Alert, error) {
	days, first := map[events.Date]bool{}, through
	var behind []string
	for _, x := range view.ReferenceData().Indices() {
		unsettled, err := private.Of(view).Unsettled(ctx, x.ID)
		if err != nil {
			return nil, nil, err
		}
		for _, day := range slices.Concat(unsettled.Unpublished, unsettled.Changed) {
			days[day] = true
		}
		if len(unsettled.Unpublished) > 0 && unsettled.Unpublished[0] <= through {
			first, behind = min(first, unsettled.Unpublished[0]), append(behind, x.ID)
		}
	}
	if behind == nil {
		return days, nil, nil
	}
	doubts, err := private.Of(view).DataAlerts(ctx, first, through, behind...)
	return days, doubts, err
}

// Acknowledge returns the command that acknowledges those of a day's open alerts that a function picks.
func Acknowledge(ctx context.Context, view *projections.View, day events.Date, note string, pick func(Alert) bool) (commands.Acknowledge, error) {
	alerts, err := Alerts(ctx, view, day)
	var c commands.Acknowledge
	for _, a := range alerts {
		if a.Open() && pick(a) {
			c = append(c, events.Acknowledgement{Date: day, Kind: a.Kind, Message: a.Message, Note: note})
		}
	}
	return c, err
}

// OfKinds picks the alerts of some kinds, or all if none is named.
func OfKinds(kinds []string) func(Alert) bool {
	return func(a Alert) bool { return len(kinds) == 0 || slices.Contains(kinds, a.Kind) }
}
