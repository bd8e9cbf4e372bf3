package console

import (
	"fmt"
	"net/http"
	"time"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
	"github.com/indexledger/indexledger/projections"
)

type dayPage struct {
	*request
	projections.Explanation
	Report         *reportView
	Moves          *reportView // the members' contributions; nil at the first close
	Previous, Next events.Date // zero at the ends
	FirstPublished *projections.Day
	Chart          *chart.Drawing
	Ticks, Drawn   int64
	NoChart        string // why there is none
}

func (rq *request) day() error {
	var date events.Date
	if err := rq.readDates(map[string]*events.Date{"date": &date}); err != nil {
		return err
	}
	e, err := rq.view.Explain(rq.ctx, rq.r.PathValue("index"), date)
	if err != nil {
		return err
	}
	page := &dayPage{request: rq, Explanation: e}
	explained := query.Explanation(rq.view, e)
	if page.Report, err = rq.reportViewOf(explained); err != nil {
		return err
	}
	members := page.Report.Table("members")
	members.each("symbol", func(row int, c *cell) { c.Under = e.Members[row].Name })
	members.each("price", func(row int, c *cell) { c.Href = rq.EventLink(e.Members[row].PriceEvent) })
	members.each("quantity", func(row int, c *cell) { c.Href = rq.EventLink(e.Origins[row].SharesEvent) })

	if e.Day.Change.Valid {
		if page.Moves, err = rq.ask("contributions", query.Args{Index: e.Index, Date: e.Date}); err != nil {
			return err
		}
	}

	x, _ := private.Of(rq.view).ReferenceIndex(e.Index)
	if previous := rq.view.TradingDay(e.Date, -1); previous >= x.BaseDate() {
		page.Previous = previous
	}
	if next := rq.view.TradingDay(e.Date, 1); next <= rq.view.LastDay() && (x.Terminated() == 0 || next < x.Terminated()) {
		page.Next = next
	}
	first, err := rq.view.Series(rq.ctx, projections.SeriesQuery{Index: e.Index, From: e.Date, To: e.Date, AsPublished: projections.FirstEdition})
	if err != nil {
		return err
	}
	if len(first.Days) == 1 && !first.Days[0].Level.Equal(e.Day.Level) {
		page.FirstPublished = &first.Days[0]
	}
	if err := page.drawTicks(); err != nil {
		if statusOf(err) == http.StatusInternalServerError {
			return err
		}
		page.NoChart = err.Error()
	}
	return rq.render("day", page)
}

// drawTicks draws the day or, when zoomed, the part of it from one time of day to another.
func (p *dayPage) drawTicks() error {
	from, err := p.clock("from", 0)
	if err != nil {
		return err
	}
	to, err := p.clock("to", 24*time.Hour)
	if err != nil {
		return err
	}
	ticks, err := p.view.Ticks(p.ctx, p.Index, p.Date)
	if err != nil {
		return err
	}
	thinner := chart.Thinner[projections.Tick]{Compare: func(a, b projections.Tick) int { return a.Level.Cmp(b.Level) }}
	for t, err := range ticks {
		if err != nil {
			return err
		}
		if at := sinceMidnight(t.Time); at >= from && at <= to {
			thinner.Add(t.Time.UnixMilli(), t)
		}
	}
	kept := thinner.Kept()
	if p.Ticks, p.Drawn = int64(thinner.Count()), int64(len(kept)); p.Ticks == 0 {
		p.NoChart = "No trade gave a tick in this period"
		return nil
	}
	c := chart.Chart{
		Title: "The level of " + p.Index + " after each trade", Steps: true,
		Axis: chart.ClockAxis(kept[0].Time, kept[len(kept)-1].Time), Lines: []chart.Line{{Name: "Level", Class: "level"}},
	}
	for _, t := range kept {
		clock := t.Time.Format(time.TimeOnly)
		c.Lines[0].Values = append(c.Lines[0].Values, t.Level.InexactFloat64())
		c.Points = append(c.Points, chart.Point{
			X: float64(t.Time.UnixMilli()), Key: clock, Title: clock, Figures: []string{figure(t.Level)},
			Notes: []string{fmt.Sprintf("Trade %s: %s at %s", t.TradeID, t.Symbol, maybe(t.Price))}, Href: p.EventLink(t.Position),
		})
	}
	p.Chart = c.Draw()
	return nil
}

func (rq *request) clock(field string, otherwise time.Duration) (time.Duration, error) {
	text := rq.Field(field)
	if text == "" {
		return otherwise, nil
	}
	for _, layout := range []string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return sinceMidnight(t), nil
		}
	}
	return 0, query.Invalid(fmt.Sprintf("%q is not a time such as 12:30", text))
}

func sinceMidnight(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(hour*3600+minute*60+second) * time.Second
}
