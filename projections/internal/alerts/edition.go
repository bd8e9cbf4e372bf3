package alerts

import (
	"context"
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/restate"
)

// editionAlerts names the indices that have a figure which a later edition corrects. Only a replay under
// that edition can tell, so a ledger at the latest edition is spared it.
func editionAlerts(ctx context.Context, v *history.View, indices []*aggregate.Index) ([]Alert, error) {
	latest := events.LatestEdition()
	if v.Market().Edition() == latest {
		return nil, nil
	}
	upgraded, err := v.Suppose(ctx, []events.Event{&events.Upgrade{Edition: latest, Reason: "supposed"}})
	if err != nil {
		return nil, err
	}
	effects, err := restate.Effects(ctx, v, upgraded)
	var alerts []Alert
	for _, e := range effects {
		if len(e.Moves) == 0 || !slices.ContainsFunc(indices, func(x *aggregate.Index) bool { return x.ID == e.Index }) {
			continue
		}
		days := slices.CompactFunc(slices.Clone(e.Moves), func(a, b restate.Move) bool { return a.Date == b.Date })
		alerts = append(alerts, Alert{Urgency: AlertCheck, Indices: []string{e.Index}, Kind: Edition, Message: fmt.Sprintf(
			"edition %d of the calculation corrects its figures of %s, from %s on: see `upgrade --dry-run`", latest, display.Counted(len(days), "day"), days[0].Date)})
	}
	return alerts, err
}
