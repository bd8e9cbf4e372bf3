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
	if err := v.Upgraded().Calculate(ctx, v.Upgraded().Market().Indices()...); err != nil {
		return nil, err
	}
	var alerts []Alert
	for _, x := range indices {
		e, err := restate.UpgradeEffect(ctx, v, x.ID)
		if err != nil {
			return nil, err
		}
		if len(e.Moves) == 0 {
			continue
		}
		days := slices.CompactFunc(slices.Clone(e.Moves), func(a, b restate.Move) bool { return a.Date == b.Date })
		alerts = append(alerts, Alert{Urgency: AlertCheck, Indices: []string{e.Index}, Kind: Edition, Message: fmt.Sprintf(
			"edition %d of the calculation corrects its figures of %s, from %s on: see `upgrade --dry-run`", latest, display.Counted(len(days), "day"), days[0].Date)})
	}
	return alerts, nil
}
