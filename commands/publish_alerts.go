package commands

import (
	"cmp"
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
)

// noteDoubtfulData repeats the alerts about the data of the days that are published for the first time.
// Whoever publishes may never have asked for the alerts.
func (p *plan) noteDoubtfulData(ctx context.Context) error {
	var indices []string
	var first, last events.Date
	for _, series := range p.receipt.Bulletin {
		indices = append(indices, series.Index)
		first, last = min(cmp.Or(first, series.Days[0].Date), series.Days[0].Date), max(last, series.Days[len(series.Days)-1].Date)
	}
	if last == 0 {
		return nil
	}
	alerts, err := private.Of(p.view).DataAlerts(ctx, first, last, indices...)
	for _, alert := range alerts {
		p.note("Check the data (%s): %s.", alert.Kind, alert.Message)
	}
	return err
}
