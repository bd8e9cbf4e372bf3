package engine

import (
	"context"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// OpenAhead takes a run that is at a close to the open of a later trading day, on a copy, as if nothing
// traded in between. What is due by then applies, and no later price is read, whatever the log has.
func (r *Run) OpenAhead(ctx context.Context, day events.Date) (*Run, error) {
	trial := r.Clone(r.data)
	for {
		err := trial.open(ctx, r.data.TradingDay(trial.day, 1))
		arrived := trial.day >= day
		switch {
		case err != nil:
		case !arrived:
			err = trial.close(ctx, &marketdata.Session{Date: trial.day})
		case trial.Traits().InMoney:
			trial, err = trial.TotalAtOpen()
		}
		if err != nil {
			return nil, &IncalculableError{Index: r.index.ID, Date: trial.day, Cause: err}
		}
		if arrived {
			return trial, nil
		}
	}
}
