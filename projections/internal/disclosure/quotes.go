package disclosure

import (
	"context"
	"errors"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// Quotes returns the indicative level of each public index that has traded today, until today is
// published (KASE Art. 2.3; MSE 3.1.3). It follows trades alone, so it never tells a stated close, nor
// that of an earlier day, and it gives the minute and not the trade.
func Quotes(ctx context.Context, v *history.View, public disclosed.Market, today events.Date) ([]disclosed.Quote, error) {
	if !v.HasData(today) {
		return nil, nil
	}
	var quotes []disclosed.Quote
	for _, x := range public.Indices {
		closed := x.Latest()
		if events.DateOf(closed.Date) >= today {
			continue
		}
		const beyondTheDay = 48 * time.Hour
		tick, err := composition.TickAt(ctx, v, x.ID, today, today.Time().Add(beyondTheDay))
		switch {
		case errors.Is(err, question.ErrInvalid), errors.Is(err, question.ErrNotFound), errors.As(err, new(*engine.IncalculableError)):
			continue // it has no ticks, ever or today
		case err != nil:
			return nil, err
		case tick.Position == 0:
			continue // the level at the open would tell yesterday's close
		}
		day := history.Day{Level: tick.Level}.WithChange(history.Day{Level: closed.Level})
		quotes = append(quotes, disclosed.Quote{Index: x.ID, Time: tick.Time.Truncate(time.Minute), Level: day.Level, Change: day.Change, ChangePercent: day.ChangePercent})
	}
	return quotes, nil
}
