package console

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
	"github.com/indexledger/indexledger/projections"
)

type indexPage struct {
	*request
	standing
	Rules        *aggregate.Rules
	From, To     events.Date // of the days shown
	Periods      []period
	Chart        *chart.Drawing
	Closes       []projections.Day // the latest first
	Timeline     []timelineEvent
	Restatements []restatementGroup
	Members      projections.Composition
	Weights      []weight
	Divisors     *table
	Settings     *reportView
}

type period struct {
	Name, Href string
	Current    bool
}

// A weight is a member with the length of its bar and the place of the cap, in percent of the scale.
type weight struct {
	projections.Constituent
	Bar, Cap float64
	Above    bool
}

const shownCloses = 10

func (rq *request) index() error {
	x, err := private.Of(rq.view).ReferenceIndex(rq.r.PathValue("index"))
	if err != nil {
		return err
	}
	standings, err := rq.view.Standings(rq.ctx)
	if err != nil {
		return err
	}
	s := standings[slices.IndexFunc(standings, func(s projections.Standing) bool { return s.Index == x.ID })]
	page := &indexPage{request: rq, standing: standing{Standing: s, State: rq.stateOf(s)}, Rules: x.Rules(max(s.Latest.Date, x.BaseDate()))}
	if page.Settings, err = rq.ask("parameters", query.Args{Index: x.ID}); err != nil {
		return err
	}
	if s.Latest.Date != 0 {
		if err := rq.showProblem(page.fill(x)); err != nil {
			return err
		}
	}
	// Of those that are settled, the page has the last three months of the period that it shows.
	restatements, err := rq.restatementsSince(max(page.From, cmp.Or(page.To, rq.view.LastDay()).AddMonths(-3)), []string{x.ID})
	if err != nil {
		return err
	}
	page.Restatements = groupRestatements(restatements)
	return rq.render("index", page)
}

// fill adds all that depends on the chosen period. An index that fails on some day is shown up to it.
func (p *indexPage) fill(x *aggregate.Index) error {
	last, q := p.Latest.Date, projections.SeriesQuery{Index: x.ID}
	if err := p.readDates(map[string]*events.Date{"from": &q.From, "to": &q.To}); err != nil {
		return err
	}
	for _, choice := range []struct {
		name   string
		months int
	}{{"1 month", 1}, {"3 months", 3}, {"1 year", 12}, {"5 years", 60}} {
		if from := last.AddMonths(-choice.months); from > x.BaseDate() {
			p.Periods = append(p.Periods, period{choice.name, p.Link(p.Path(), "from", from), q.From == from && q.To == 0})
		}
	}
	p.Periods = append(p.Periods, period{"All", p.Link(p.Path()), q.From == 0 && q.To == 0})

	q.To = min(cmp.Or(q.To, last), last)
	series, err := p.view.Series(p.ctx, q)
	if err != nil || len(series.Days) == 0 {
		return err
	}
	q.AsPublished = projections.FirstEdition
	published, err := p.view.Series(p.ctx, q)
	if err != nil {
		return err
	}
	days := series.Days
	p.From, p.To = days[0].Date, days[len(days)-1].Date
	p.Timeline = slices.DeleteFunc(p.timeline(x), func(h timelineEvent) bool { return h.Date < p.From || h.Date > p.To && p.To < last })
	p.Chart = p.chartOf(series, published.Days).Draw()
	p.Closes = slices.Clone(days[max(0, len(days)-shownCloses):])
	slices.Reverse(p.Closes)

	if p.Members, err = p.view.Constituents(p.ctx, x.ID, p.To, false); err != nil {
		return err
	}
	p.Weights = weightsOf(p.Members)
	if p.Rules.Formula != aggregate.ByDivisor {
		return nil
	}
	return p.fillDivisors()
}

func (p *indexPage) fillDivisors() error {
	changes, err := p.view.Divisors(p.ctx, p.Index)
	if err != nil && p.Failure == nil {
		return err
	}
	p.Divisors = &table{Name: "divisors", Title: "Divisor history", Empty: "The divisor did not change in this period.", Columns: []column{
		{Label: "Date", Class: "key"}, {Label: "Before", Class: "num"}, {Label: "After", Class: "num"}, {Label: "Cause", Class: "text"},
	}}
	for _, c := range slices.Backward(changes) {
		if c.Date < p.From || c.Date > p.To {
			continue
		}
		row := []cell{
			{Text: c.Date.String(), Class: "key", Href: p.DayLink(p.Index, c.Date)},
			{Text: maybe(decimal.NullDecimal{Decimal: c.Before, Valid: !c.Before.IsZero()}), Class: "num"}, {Text: figure(c.After), Class: "num"},
		}
		for _, cause := range c.Causes {
			p.Divisors.Rows = append(p.Divisors.Rows, append(row, cell{Text: sentence(cause.Text), Class: "text", Href: p.EventLink(cause.Position)}))
			row = make([]cell, 3)
		}
		if len(c.Causes) == 0 {
			p.Divisors.Rows = append(p.Divisors.Rows, append(row, cell{}))
		}
	}
	p.Divisors.align(1)
	p.Divisors.align(2)
	return nil
}

func (p *indexPage) chartOf(series projections.Series, published []projections.Day) chart.Chart {
	days := series.Days
	c := chart.Chart{Title: "The closes of " + p.Index + " from " + longDate(p.From) + " to " + longDate(p.To)}
	var dates []time.Time
	for i, d := range days {
		dates = append(dates, d.Date.Time())
		c.Points = append(c.Points, chart.Point{X: float64(i), Key: d.Date.String(), Title: longDate(d.Date), Href: p.DayLink(p.Index, d.Date)})
	}
	for _, m := range series.Measures {
		if m == projections.Yield { // a percentage has no place on a scale of points
			continue
		}
		name := label(string(m))
		if m == projections.Level && slices.Contains(series.Measures, projections.TotalReturn) {
			name = "Price"
		}
		c.Lines = append(c.Lines, chart.Line{Name: name, Class: string(m), Values: valuesOf(days, m)})
		for i, d := range days {
			c.Points[i].Figures = append(c.Points[i].Figures, maybe(d.Figure(m)))
		}
	}
	addPublished(&c, days, published, p.Field("fit") == "")
	for _, h := range p.Timeline {
		if i, _ := placeOf(days, h.Date); i < len(days) {
			c.Marks = append(c.Marks, chart.Mark{At: float64(i), Class: h.Kind, Text: h.Date.String() + ": " + h.Text, Href: p.EventLink(h.Position)})
			c.Points[i].Notes = append(c.Points[i].Notes, h.Text)
		}
	}
	c.Axis = chart.DayAxis(dates)
	return c
}

// addPublished draws what was first published where it differs, joined to the published days on either side.
func addPublished(c *chart.Chart, days, published []projections.Day, aside bool) {
	line := chart.Line{Name: "As first published", Class: "published", Aside: aside, Values: slices.Repeat([]float64{math.NaN()}, len(days))}
	figures := make([]string, len(days))
	for _, first := range published {
		i, found := placeOf(days, first.Date)
		if !found || first.Status == projections.Provisional || first.Level.Equal(days[i].Level) {
			continue
		}
		for _, beside := range []int{max(i-1, 0), min(i+1, len(days)-1)} {
			if figures[beside] == "" && days[beside].Status != projections.Provisional {
				line.Values[beside] = days[beside].Level.InexactFloat64()
			}
		}
		line.Values[i], figures[i] = first.Level.InexactFloat64(), figure(first.Level)
	}
	if cmp.Or(figures...) == "" {
		return
	}
	c.Lines = append(c.Lines, line)
	for i, text := range figures {
		c.Points[i].Figures = append(c.Points[i].Figures, text)
	}
}

// placeOf finds a date among days, or else the first day after it.
func placeOf(days []projections.Day, date events.Date) (int, bool) {
	return slices.BinarySearchFunc(days, date, func(d projections.Day, date events.Date) int { return cmp.Compare(d.Date, date) })
}

// valuesOf returns one measure, for drawing only.
func valuesOf(days []projections.Day, m projections.Measure) []float64 {
	values := make([]float64, len(days))
	for i, d := range days {
		values[i] = math.NaN()
		if f := d.Figure(m); f.Valid {
			values[i] = f.Decimal.InexactFloat64()
		}
	}
	return values
}

func weightsOf(c projections.Composition) []weight {
	if len(c.Members) == 0 {
		return nil
	}
	const headroom = 1.08
	full := headroom * max(decimal.Max(c.Members[0].Weight, c.Cap.Decimal).InexactFloat64(), 0.01)
	length := func(fraction decimal.Decimal) float64 { return math.Round(fraction.InexactFloat64()/full*1e4) / 100 }
	var weights []weight
	for _, m := range c.Members {
		weights = append(weights, weight{m, length(m.Weight), length(c.Cap.Decimal), c.Cap.Valid && m.Weight.GreaterThan(c.Cap.Decimal)})
	}
	return weights
}
