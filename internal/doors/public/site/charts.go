package site

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/doors/web/console/chart"
)

// A chartView is the chart of one span. A radio button chooses among them, so no script is needed.
type chartView struct {
	*chart.Drawing
	Span, Label string
	Chosen      bool
}

func (p *page) charts(x *disclosed.Index) []chartView {
	if len(x.Days) < 2 {
		return nil
	}
	var views []chartView
	for _, span := range []struct {
		name   string
		months int
	}{{"3m", 3}, {"1y", 12}, {"5y", 60}} {
		if days := since(x.Days, x.Latest().Date.AddDate(0, -span.months, 0)); len(days) > 1 && len(days) < len(x.Days) {
			views = append(views, chartView{p.chart(days), span.name, p.Text("span." + span.name), false})
		}
	}
	return append(views, chartView{p.chart(x.Days), "all", p.Text("span.all"), true})
}

func (p *page) chart(days []disclosed.Day) *chart.Drawing {
	c := chart.Chart{Title: p.Period(days[0].Date, days[len(days)-1].Date), Axis: p.dayAxis(days)}
	thinner := chart.Thinner[int]{Compare: func(a, b int) int { return days[a].Level.Cmp(days[b].Level) }}
	for i := range days {
		thinner.Add(int64(i), i)
	}
	var drawn []disclosed.Day
	for _, i := range thinner.Kept() {
		c.Points, drawn = append(c.Points, chart.Point{X: float64(i)}), append(drawn, days[i])
	}
	levels := valuesOf(drawn, disclosed.Level)
	c.Lines = []chart.Line{{Name: p.heading(disclosed.Level), Class: "level", Values: levels}}
	if returns, differs := rebased(valuesOf(drawn, disclosed.TotalReturn), levels); differs {
		c.Lines = append(c.Lines, chart.Line{Name: p.Text("factsheet.rebased", "series", p.heading(disclosed.TotalReturn)), Class: "return", Values: returns})
	}
	drawing := c.Draw()
	for i, label := range drawing.Scale {
		drawing.Scale[i].Text = p.scaleLabel(label.Text, drawing.Scale[len(drawing.Scale)-1].Text)
	}
	return drawing
}

// scaleLabel translates a label such as "1.5 bn". A scale that ends below a million is written in full.
func (p *page) scaleLabel(label, highest string) string {
	number, unit, _ := strings.Cut(label, " ")
	if value, err := decimal.NewFromString(number); err == nil && unit == "m" && strings.HasPrefix(highest, "0.") {
		return p.Number(value.Shift(6).String())
	}
	if key, scaled := map[string]string{"m": "format.million", "bn": "format.billion", "tn": "format.trillion"}[unit]; scaled {
		return p.Text(key, "number", p.Number(number))
	}
	return p.Number(number)
}

// valuesOf returns a measure for drawing, with NaN where a day has none.
func valuesOf(days []disclosed.Day, m disclosed.Measure) []float64 {
	values := make([]float64, len(days))
	for i, d := range days {
		if values[i] = math.NaN(); d.Figure(m).Valid {
			values[i] = d.Figure(m).Decimal.InexactFloat64()
		}
	}
	return values
}

// rebased scales a return series to start where the level does, and reports whether it then parts from
// the level by enough to be seen.
func rebased(returns, levels []float64) (scaled []float64, differs bool) {
	first := slices.IndexFunc(returns, func(value float64) bool { return value > 0 })
	if first < 0 {
		return nil, false
	}
	const visible = 0.0005
	ratio := levels[first] / returns[first]
	for i, value := range returns {
		scaled = append(scaled, value*ratio)
		differs = differs || math.Abs(value*ratio-levels[i]) > visible*levels[i]
	}
	return scaled, differs
}

// dayAxis labels days that are drawn one apart: by years if there are enough, else months, else days.
func (p *page) dayAxis(days []disclosed.Day) []chart.Label {
	const fewest, most = 3, 7
	var labels []chart.Label
	for _, text := range []func(time.Time) string{
		func(t time.Time) string { return strconv.Itoa(t.Year()) },
		func(t time.Time) string { return p.Date(t, locale.ShortMonth) },
		func(t time.Time) string { return p.Date(t, locale.Day) },
	} {
		labels = nil
		before := text(days[0].Date.AddDate(0, 0, -1))
		for i, d := range days {
			if now := text(d.Date); now != before {
				labels, before = append(labels, chart.Label{At: float64(i), Text: now}), now
			}
		}
		if len(labels) >= fewest {
			break
		}
	}
	var kept []chart.Label
	for some := range slices.Chunk(labels, (len(labels)+most-1)/most) {
		kept = append(kept, some[0])
	}
	return kept
}
