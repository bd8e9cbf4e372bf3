package explain

import (
	"context"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// inputs has the events behind the members' prices. They are read together, since many are in one batch.
type inputs struct {
	run      *engine.Run
	prices   map[int64]marketdata.Entry // by position
	sessions map[events.Date]*marketdata.Session
	omitted  map[int][]marketdata.Omission // by security: on the day of its held price, and since
}

// traceMembers returns where each member's inputs came from, and those that did not count.
func traceMembers(ctx context.Context, r *engine.Run, members []composition.Constituent) (origins []Origin, left []LeftOut, _ error) {
	numbers, holdings := r.MemberNumbers(), make([]*engine.Holding, len(members))
	var positions []int64
	for i, member := range members {
		if holdings[i] = r.Holding(numbers[member.Symbol]); holdings[i].Price.Position != 0 {
			positions = append(positions, holdings[i].Price.Position)
		}
	}
	prices, err := r.Data().EntriesAt(ctx, positions...)
	if err != nil {
		return nil, nil, err
	}
	in := &inputs{r, prices, map[events.Date]*marketdata.Session{}, map[int][]marketdata.Omission{}}
	if err := in.findOmissions(ctx, holdings); err != nil {
		return nil, nil, err
	}
	today, err := in.session(ctx, r.Day())
	if err != nil {
		return nil, nil, err
	}
	for _, h := range holdings {
		o, err := origin(ctx, in, h)
		if err != nil {
			return nil, nil, err
		}
		origins, left = append(origins, o), append(left, leftOut(in, h, today)...)
	}
	return origins, left, nil
}

func (in *inputs) session(ctx context.Context, day events.Date) (_ *marketdata.Session, err error) {
	if in.sessions[day] == nil {
		in.sessions[day], err = in.run.Data().Session(ctx, day, in.run.Index().ID)
	}
	return in.sessions[day], err
}

// event returns one that is not daily data.
func (in *inputs) event(position int64) events.Event {
	return in.run.Data().Records(position, position)[0].Event
}

func (in *inputs) findOmissions(ctx context.Context, holdings []*engine.Holding) error {
	v, first := in.run.Data(), in.run.Day()
	for _, h := range holdings {
		first = min(first, h.Price.Date)
	}
	for day := max(first, v.FirstDay()); day <= in.run.Day(); day++ {
		if !v.Trading(day) || !v.Market().Corrected(day) && len(v.Market().Exclusions(day, in.run.Index().ID)) == 0 {
			continue
		}
		s, err := v.Session(ctx, day, in.run.Index().ID)
		if err != nil {
			return err
		}
		for _, h := range holdings {
			for _, listing := range append([]*aggregate.Security{h.Security}, h.Security.Abroad()...) {
				if number := h.Security.Number(); day >= h.Price.Date {
					in.omitted[number] = append(in.omitted[number], s.Of(listing).Omitted...)
				}
			}
		}
	}
	return nil
}
