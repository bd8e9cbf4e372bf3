package disclosure

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/performance"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/history"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A record is all that was ever published. It is read from the publications alone, with no calculation.
type record struct {
	of      map[string]*indexRecord
	notices []disclosed.Notice
}

type indexRecord struct {
	index    *aggregate.Index
	standing []edition       // the latest of each day that is not withdrawn, in date order
	issued   []disclosed.Day // each day as the ledger first published it, in date order
}

// An edition is one publication of a day.
type edition struct {
	event  *events.Publication
	notice int // that brought it, or zero
}

// recordOf goes through the publications write by write. Those of one write share their basis, and
// those from before the ledger took over, which have none, come first.
func recordOf(ctx context.Context, v *history.View) (record, error) {
	r := record{of: map[string]*indexRecord{}}
	var all []marketdata.Publication
	for _, x := range v.Market().Indices() {
		published, err := v.Publications(ctx, x, 0, marketdata.EndOfTime)
		if err != nil {
			return r, err
		}
		r.of[x.ID], all = &indexRecord{index: x}, append(all, published...)
	}
	slices.SortStableFunc(all, func(a, b marketdata.Publication) int { return cmp.Compare(a.Event.Basis, b.Event.Basis) })
	var noticed int64 // the basis of the latest notice
	for _, p := range all {
		x, number := r.of[p.Event.Index], 0
		if corrections := x.corrections(p.Event); len(corrections) > 0 {
			if p.Event.Basis != noticed {
				origin, err := v.Provenance(ctx, p.Position)
				if err != nil {
					return r, err
				}
				issued := events.DateOf(origin.Recorded).Time()
				r.notices, noticed = append(r.notices, disclosed.Notice{Number: len(r.notices) + 1, Issued: issued, Reason: p.Event.Reason}), p.Event.Basis
			}
			number = len(r.notices)
			r.notices[number-1].Corrections = append(r.notices[number-1].Corrections, corrections...)
		}
		x.take(edition{p.Event, number})
	}
	return r, nil
}

func (x *indexRecord) find(day events.Date) (int, bool) {
	return slices.BinarySearchFunc(x.standing, day, func(e edition, day events.Date) int { return cmp.Compare(e.event.Date, day) })
}

// corrections returns the standing figures that a publication replaces or withdraws.
func (x *indexRecord) corrections(e *events.Publication) []disclosed.Correction {
	at, found := x.find(e.Date)
	if !found || e.Basis == 0 {
		return nil
	}
	was, now := history.AsDay(x.index, x.standing[at].event), history.AsDay(x.index, e)
	var corrections []disclosed.Correction
	for _, m := range history.Departures(x.standing[at].event, now) {
		c := disclosed.Correction{Index: e.Index, Date: e.Date.Time(), Measure: disclosed.Measure(m), Published: was.Figure(m), Corrected: now.Figure(m)}
		if c.BasisPoints = display.BasisPoints(c.Published, c.Corrected); c.Published.Valid && c.Corrected.Valid {
			c.Difference = num.Some(c.Corrected.Decimal.Sub(c.Published.Decimal))
		}
		corrections = append(corrections, c)
	}
	return corrections
}

func (x *indexRecord) take(e edition) {
	at, replaces := x.find(e.event.Date)
	if replaces {
		x.standing = slices.Delete(x.standing, at, at+1)
	}
	if e.event.Level != "" {
		x.standing = slices.Insert(x.standing, at, e)
	}
	first, wasIssued := slices.BinarySearchFunc(x.issued, e.event.Date, func(d disclosed.Day, day events.Date) int { return d.Date.Compare(day.Time()) })
	switch {
	case wasIssued:
		x.issued[first].Notice = cmp.Or(e.notice, x.issued[first].Notice)
	case !replaces && e.event.Basis != 0 && e.event.Level != "":
		x.issued = slices.Insert(x.issued, first, x.day(at))
	}
}

// day returns a standing day, with its change from the one that stands before it (MSE 4.2).
func (x *indexRecord) day(at int) disclosed.Day {
	d := history.AsDay(x.index, x.standing[at].event)
	if at > 0 {
		d = d.WithChange(history.AsDay(x.index, x.standing[at-1].event))
	}
	return disclosed.Day{
		Date: d.Date.Time(), Level: d.Level, Change: d.Change, ChangePercent: d.ChangePercent,
		TotalReturn: d.TotalReturn, NetReturn: d.NetReturn, Yield: d.Yield, Notice: x.standing[at].notice,
	}
}

func (x *indexRecord) days() []disclosed.Day {
	days := make([]disclosed.Day, len(x.standing))
	for i := range days {
		days[i] = x.day(i)
	}
	return days
}

// seriesOf measures each series that was published for the last day, from the published figures.
func seriesOf(days []disclosed.Day, tickers map[history.Measure]string) []disclosed.Series {
	var all []disclosed.Series
	for _, m := range history.PublishedMeasures {
		s := disclosed.Series{Measure: disclosed.Measure(m), Ticker: tickers[m]}
		if !days[len(days)-1].Figure(s.Measure).Valid {
			continue
		}
		if s.Measure != disclosed.Yield {
			measure(&s, days)
		}
		all = append(all, s)
	}
	return all
}

func measure(s *disclosed.Series, days []disclosed.Day) {
	var points []performance.Point
	for _, d := range days {
		if figure := d.Figure(s.Measure); figure.Valid {
			points = append(points, performance.Point{Date: events.DateOf(d.Date), Level: figure.Decimal})
		}
	}
	summary := performance.Of(points)
	for _, p := range summary.Spans {
		r := disclosed.Return{Period: p.Name, From: p.From.Date.Time(), Percent: p.Return, Annualised: p.Annualised.Valid}
		if r.Annualised {
			r.Percent = p.Annualised.Decimal
		}
		s.Spans = append(s.Spans, r)
	}
	for i, p := range summary.Years {
		// Whether a year is over is known only once the next has a close.
		partial := p.From.Date.Time().Year() == p.To.Date.Time().Year() || i == len(summary.Years)-1 && !endsYear(p.To.Date)
		s.Years = append(s.Years, disclosed.Return{Period: p.Name, From: p.From.Date.Time(), Percent: p.Return, Partial: partial})
	}
	if whole, found := summary.Span(performance.Whole); found {
		s.Volatility, s.Peak, s.Trough = whole.Volatility, timeOf(whole.Drawdown.Peak), timeOf(whole.Drawdown.Trough)
		s.Drawdown = decimal.NullDecimal{Decimal: whole.Drawdown.Percent, Valid: whole.Drawdown.Trough != 0}
	}
}

func endsYear(day events.Date) bool { return (day + 1).Time().YearDay() == 1 }
