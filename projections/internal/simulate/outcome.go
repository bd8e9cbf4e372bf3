package simulate

import (
	"context"
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/projections/internal/alerts"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
	"github.com/indexledger/indexledger/projections/internal/statistics"
)

// An outcome is what was observed of one side, actual or simulated.
type outcome struct {
	*statistics.Record
	run    *engine.Run
	alerts []alerts.Alert

	base        engine.Figures            // at the first close
	adjustments map[int64]decimal.Decimal // what each multiplied the divisor by, by its position
	unmet       []unmetCap
}

// An unmetCap is a cap that a rebalance could not meet, and what it did instead.
type unmetCap struct {
	date         events.Date
	cap, outcome string
}

func replay(ctx context.Context, v *history.View, x *aggregate.Index, through events.Date) (*outcome, error) {
	watch, observer := alerts.NewWatch(v, x, through)
	o := &outcome{Record: statistics.NewRecord(observer), run: observer.Run, adjustments: map[int64]decimal.Decimal{}}
	others := observer.AfterClose
	observer.AfterClose = func(s *marketdata.Session) {
		others(s)
		o.noteClose()
	}
	if err := engine.ReplayOne(ctx, v.Snapshot, observer); err != nil {
		return nil, err
	}
	o.alerts = watch.Alerts()
	return o, nil
}

func (o *outcome) noteClose() {
	r := o.run
	if r.Day() == r.Base() {
		o.base = r.Figures()
	}
	for _, a := range r.Adjustments() {
		o.adjustments[a.Position] = num.One
		if step, moved := r.Opening().StepOf(a.Position); moved {
			o.adjustments[a.Position] = num.Div(step.After, step.Before)
		}
	}
	w := r.Weighing()
	if w.Date != r.Day() {
		return
	}
	switch {
	case w.Equal && w.Limit.IsPositive():
		o.unmet = append(o.unmet, unmetCap{w.Date, "cap of " + display.Percent(w.Limit), "there are too few members, and they were weighed equally"})
	case w.Equal:
		o.unmet = append(o.unmet, unmetCap{w.Date, "issuer cap of " + display.Percent(w.IssuerLimit), "there are too few issuers, and they were weighed equally"})
	}
	if w.TopUnmet {
		limit := fmt.Sprintf("cap of %s on the %d largest", display.Percent(r.Rules().TopCap.Decimal()), r.Rules().TopCount)
		o.unmet = append(o.unmet, unmetCap{w.Date, limit, "the others cannot take the rest, and it was left out"})
	}
}

// unmetFrom returns a sentence for each cap that was not met from a day on.
func (o *outcome) unmetFrom(day events.Date) []string {
	var caps []unmetCap
	dates := map[string][]string{}
	for _, u := range o.unmet {
		if u.date < day {
			continue
		}
		if dates[u.cap] == nil {
			caps = append(caps, u)
		}
		dates[u.cap] = append(dates[u.cap], u.date.String())
	}
	var sentences []string
	for _, u := range caps {
		sentences = append(sentences, fmt.Sprintf("The %s cannot be met on %s: %s.", u.cap, display.ListOf(dates[u.cap]), u.outcome))
	}
	return sentences
}
