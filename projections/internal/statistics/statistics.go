// Package statistics says how an index has done: the performance of each of its series, and how much a
// fund that tracks it had to trade.
package statistics

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/performance"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/question"
)

// A Period is how one series did over a calendar year or a span.
type Period struct {
	Measure history.Measure
	performance.Period
	// Turnover is one way, in percent: ½ Σ |weight after − weight before| over the period's rebalances.
	// A total has none.
	Turnover decimal.NullDecimal
}

// Of returns an index's statistics from one close through another. Either day may be zero.
func Of(ctx context.Context, v *history.View, index string, from, to events.Date) ([]Period, error) {
	x, err := v.Index(index)
	if err != nil {
		return nil, err
	}
	if to != 0 && from > to {
		return nil, question.Invalid("the statistics are asked from %s to %s, which is backwards", from, to)
	}
	_, last := v.Span(x)
	observer := &engine.Observer{Run: engine.NewRun(v.Snapshot, x, false), Through: min(last, cmp.Or(to, last))}
	record := NewRecord(observer)
	if err := engine.ReplayOne(ctx, v.Snapshot, observer); err != nil {
		return nil, err
	}
	return record.Periods(from), nil
}

// Periods returns, for each series, its spans and then its years. They start no earlier than the last
// close on or before a day.
func (r *Record) Periods(from events.Date) []Period {
	closes := r.Closes
	for len(closes) > 1 && closes[1].Date <= from {
		closes = closes[1:]
	}
	var periods []Period
	for _, measure := range history.MeasuresOf(r.run.Index()) {
		if measure == history.Yield { // it is no level, and has no return
			continue
		}
		var points []performance.Point
		for _, c := range closes {
			if figure := Figure(c, measure); figure.Valid {
				points = append(points, performance.Point{Date: c.Date, Level: figure.Decimal})
			}
		}
		summary := performance.Of(points)
		for _, p := range slices.Concat(summary.Spans, summary.Years) {
			periods = append(periods, Period{measure, p, r.turnover(p.From.Date, p.To.Date)})
		}
	}
	return periods
}

// Figure returns one of a close's published figures.
func Figure(c engine.Close, measure history.Measure) decimal.NullDecimal {
	return history.Day{Date: c.Date, Level: c.Level, TotalReturn: c.TotalReturn, NetReturn: c.NetReturn, Yield: c.Yield}.Figure(measure)
}
