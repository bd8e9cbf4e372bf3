package commands

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

// A Publish records closing values as published, with the log position and the version that they came
// from. Days that were published and have not changed are left alone.
type Publish struct {
	Indices []string    // all of them if empty
	Through events.Date // the latest day if zero
	// Reason is needed to restate a day that has changed, and to publish a latest day that has no market
	// data. With one, immaterial differences are restated too.
	Reason string
}

func (c Publish) plan(ctx context.Context, p *plan) error {
	unbounded := c.Through == 0
	c.Through, c.Reason = cmp.Or(c.Through, p.view.LastDay()), strings.TrimSpace(c.Reason)
	indices := slices.Compact(slices.Sorted(slices.Values(c.Indices)))
	if len(indices) == 0 {
		for _, x := range p.view.ReferenceData().Indices() {
			indices = append(indices, x.ID)
		}
		if _, err := p.view.Standings(ctx); err != nil { // replays them all in one pass
			return err
		}
	}
	for _, index := range indices {
		if err := c.publish(ctx, p, index); err != nil {
			return err
		}
	}
	if err := p.checkBulletin(); err != nil {
		return err
	}
	if unbounded {
		p.noteUnfinishedDay()
	}
	if err := p.noteDoubtfulData(ctx); err != nil {
		return err
	}
	latest := p.view.TradingDay(c.Through+1, -1)
	if len(p.receipt.Bulletin) == 0 && latest <= p.view.LastDay() || p.view.HasData(latest) {
		return nil
	}
	if c.Reason == "" {
		return refuse("%s has no trades or prices: import them, publish through an earlier day, or give a --reason", latest)
	}
	if latest > p.view.LastDay() {
		p.note("The series ends on %s, the last day with data.", p.view.LastDay())
	}
	return nil
}

// largeMove is the change, in percent, from which a close is worth a second look.
var largeMove = decimal.NewFromInt(10)

// checkBulletin refuses a close that is yet to come, and points at what the bulletin's last line would hide.
func (p *plan) checkBulletin() error {
	var bare []events.Date
	for _, series := range p.receipt.Bulletin {
		if last := series.Days[len(series.Days)-1].Date; last > p.today() {
			return refuse("%s is yet to come, and has no close to publish; publish --through an earlier day, or find its data with `log --date %[1]s` and void it", last)
		}
		largest := slices.MaxFunc(series.Days, func(a, b projections.Day) int {
			return a.ChangePercent.Decimal.Abs().Cmp(b.ChangePercent.Decimal.Abs())
		})
		if change := largest.ChangePercent.Decimal; change.Abs().GreaterThanOrEqual(largeMove) {
			p.note("%s moved by %s%% on %s; `alerts --date %[3]s` and `explain` show why.", series.Index, change.StringFixed(2), largest.Date)
		}
		for _, d := range series.Days {
			if !p.view.HasData(d.Date) {
				bare = append(bare, d.Date)
			}
		}
	}
	if bare = slices.Compact(slices.Sorted(slices.Values(bare))); len(bare) > 0 {
		p.note("Days without any trade or price: %d, the first being %s. A holiday belongs in the calendar.", len(bare), bare[0])
	}
	return nil
}

// noteUnfinishedDay warns that a restatement, which is often made during the session, closes today as well.
func (p *plan) noteUnfinishedDay() {
	today := p.today()
	if len(p.receipt.Restated) > 0 && slices.ContainsFunc(p.receipt.Bulletin, func(s projections.Series) bool { return s.Days[len(s.Days)-1].Date == today }) {
		p.note("Besides restating, this publishes today's level as its close. If the market is still open, restate with --through %s.", p.view.TradingDay(today, -1))
	}
}

// outstanding returns what is to be restated of an index, and its closes from the first day that is to be
// restated or published.
func (c Publish) outstanding(ctx context.Context, view *projections.View, index string) (projections.Series, []projections.Restatement, error) {
	stages := []projections.Progress{projections.Due, projections.Overdue}
	if c.Reason != "" {
		stages = append(stages, projections.Immaterial)
	}
	stale, err := view.FindRestatements(ctx, projections.RestatementQuery{Indices: []string{index}, Stages: stages})
	if err != nil {
		return projections.Series{}, nil, err
	}
	// A day beyond the series' end was published from data that has since been voided, and is withdrawn.
	stale = slices.DeleteFunc(stale, func(r projections.Restatement) bool { return r.Date > c.Through && c.Through < view.LastDay() })
	unsettled, err := private.Of(view).Unsettled(ctx, index)
	if err != nil {
		return projections.Series{}, nil, err
	}
	from := c.Through
	if len(unsettled.Unpublished) > 0 {
		from = min(from, unsettled.Unpublished[0])
	}
	if len(stale) > 0 {
		from = min(from, stale[0].Date)
	}
	series, err := view.Series(ctx, projections.SeriesQuery{Index: index, From: from, To: c.Through})
	return series, stale, err
}

func (c Publish) publish(ctx context.Context, p *plan, index string) error {
	series, stale, err := c.outstanding(ctx, p.view, index)
	if err != nil {
		return err
	}
	if len(stale) > 0 && c.Reason == "" {
		r := stale[0]
		return refuse("the %s of %s on %s was published, and the log no longer gives it (%s); publishing again is a restatement, and needs a --reason",
			r.Measure, index, r.Date, r.Causes[0].Text)
	}
	p.receipt.Restated = append(p.receipt.Restated, stale...)

	restated := map[events.Date]bool{}
	for _, r := range stale {
		restated[r.Date] = true
	}
	fresh := series
	fresh.Days = nil
	for _, d := range series.Days {
		if d.Status == projections.Provisional {
			fresh.Days = append(fresh.Days, d)
		}
		if restated[d.Date] || d.Status == projections.Provisional {
			p.add(c.publication(p, index, d.Date, d, restated[d.Date] || !p.view.HasData(d.Date)))
			delete(restated, d.Date)
		}
	}
	for _, r := range stale { // what is left is no longer a day of the index
		if restated[r.Date] {
			p.add(c.publication(p, index, r.Date, projections.Day{}, true))
			delete(restated, r.Date)
		}
	}
	if len(fresh.Days) > 0 {
		p.receipt.Bulletin = append(p.receipt.Bulletin, fresh)
	}
	return nil
}

func (c Publish) publication(p *plan, index string, date events.Date, d projections.Day, withReason bool) *events.Publication {
	number := func(figure decimal.NullDecimal) events.Number {
		if !figure.Valid {
			return ""
		}
		return events.NumberOf(figure.Decimal)
	}
	e := &events.Publication{
		Date: date, Index: index, Basis: p.view.Position(), Engine: Version(), Level: number(d.Figure(projections.Level)),
		TotalReturn: number(d.TotalReturn), NetReturn: number(d.NetReturn), Yield: number(d.Yield),
	}
	if withReason {
		e.Reason = c.Reason
	}
	return e
}
