package console

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/query"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
	"github.com/indexledger/indexledger/projections"
)

type simulatePage struct {
	*request
	Index  string
	Fields []parameterField
	Others string // the settings that have no field of their own, one a line

	Result   *projections.Simulation // nil until something is supposed
	Last     projections.SimulatedDay
	Chart    *chart.Drawing
	Report   *reportView
	settings []string
	from     events.Date
}

// A parameterField is the input for a parameter that committees often change.
type parameterField struct {
	Name, Label string
	Now         string // its value in force
	Choices     []string
}

func parameterFields(rules *aggregate.Rules) []parameterField {
	var fields []parameterField
	if rules.Formula == aggregate.ByDivisor || rules.Formula == aggregate.BondChain {
		fields = []parameterField{
			{Name: "cap", Label: "Cap on a member"}, {Name: "issuer_cap", Label: "Or, cap on an issuer"},
			{Name: "top_count", Label: "The largest few: how many"}, {Name: "top_cap", Label: "Their cap together"},
		}
	}
	if rules.Formula == aggregate.ByDivisor {
		fields = append(fields, parameterField{Name: "weighting", Label: "Weighting", Choices: []string{
			string(aggregate.ByFreeFloat), string(aggregate.ByShares), string(aggregate.Equal), string(aggregate.ByPrice), string(aggregate.Banded),
		}})
	}
	for _, p := range rules.Parameters() {
		if i := slices.IndexFunc(fields, func(f parameterField) bool { return f.Name == p.Name }); i >= 0 {
			fields[i].Now = p.Value
		}
	}
	return fields
}

func (rq *request) simulate() error {
	x, err := rq.view.ReferenceData().Index(rq.r.PathValue("index"))
	if err != nil {
		return problem{http.StatusNotFound, err.Error()}
	}
	page := &simulatePage{request: rq, Index: x.ID, Fields: parameterFields(x.Rules(max(rq.view.LastDay(), x.BaseDate())))}
	for line := range strings.Lines(strings.Join(rq.r.Form["set"], "\n")) {
		if line = strings.TrimSpace(line); line != "" {
			page.settings = append(page.settings, line)
		}
	}
	page.Others = strings.Join(page.settings, "\n")
	for _, f := range page.Fields {
		if value := rq.Field(f.Name); value != "" {
			page.settings = append(page.settings, f.Name+"="+value)
		}
	}
	if len(page.settings) > 0 {
		if err := rq.showProblem(page.fill()); err != nil {
			return err
		}
	}
	return rq.render("simulate", page)
}

// fill runs the simulation. As on every chart, from and to only zoom; the parameters hold from effective.
func (p *simulatePage) fill() error {
	var first, last events.Date
	if err := p.readDates(map[string]*events.Date{"effective": &p.from, "from": &first, "to": &last}); err != nil {
		return err
	}
	q, err := query.Args{Index: p.Index, Set: p.settings, From: p.from}.Simulation()
	if err != nil {
		return err
	}
	result, err := p.view.Simulate(p.ctx, q)
	if err != nil || len(result.Days) == 0 {
		return err
	}
	if p.Report, err = p.reportViewOf(query.SimulationReport(result, p.settings)); err != nil {
		return err
	}
	p.Result, p.Last = &result, result.Days[len(result.Days)-1]
	p.Chart = p.chartOf(slices.DeleteFunc(slices.Clone(result.Days), func(d projections.SimulatedDay) bool {
		return d.Actual.Date < first || last != 0 && d.Actual.Date > last
	})).Draw()
	return nil
}

func (p *simulatePage) chartOf(days []projections.SimulatedDay) chart.Chart {
	c := chart.Chart{
		Title: "The closes of " + p.Index + ", and of its simulation",
		Lines: []chart.Line{{Name: "As it is", Class: "level"}, {Name: "Simulated", Class: "simulated"}},
	}
	if len(days) == 0 {
		return c
	}
	var dates []time.Time
	for i, d := range days {
		date := d.Actual.Date
		dates = append(dates, date.Time())
		c.Lines[0].Values = append(c.Lines[0].Values, d.Actual.Level.InexactFloat64())
		c.Lines[1].Values = append(c.Lines[1].Values, d.Simulated.Level.InexactFloat64())
		c.Points = append(c.Points, chart.Point{
			X: float64(i), Key: date.String(), Title: longDate(date), Href: p.DayLink(p.Index, date),
			Figures: []string{figure(d.Actual.Level), figure(d.Simulated.Level)}, Notes: []string{signed(query.Maybe(d.DifferenceBP)) + " basis points"},
		})
	}
	c.Axis = chart.DayAxis(dates)
	return c
}

// Effective returns the day from which an amendment is offered: the first that has no data yet, so that
// nothing is restated unless the committee chooses an earlier one.
func (p *simulatePage) Effective() events.Date { return p.view.TradingDay(p.view.LastDay(), 1) }

// AmendLink returns the address of the form that proposes the simulated parameters.
func (p *simulatePage) AmendLink() string {
	return address("/committee/amend", url.Values{"index": {p.Index}, "effective": {p.Effective().String()}, "set": p.settings})
}

// WholeLink returns the address of this simulation without its zoom.
func (p *simulatePage) WholeLink() string {
	return p.withSettings(p.Link(p.Path(), "effective", p.from))
}

// DownloadLink returns the address of this simulation as a file.
func (p *simulatePage) DownloadLink(format string) string {
	return p.withSettings(p.Link("/downloads/simulate", "index", p.Index, "from", p.from, "format", format))
}

func (p *simulatePage) withSettings(link string) string {
	joint := "?"
	if strings.Contains(link, "?") {
		joint = "&"
	}
	return link + joint + url.Values{"set": p.settings}.Encode()
}
