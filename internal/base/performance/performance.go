// Package performance works out a factsheet's figures from a series of levels: returns, volatility and
// the worst drawdown, by calendar year and over the usual spans.
//
// It takes the levels as they were rounded, so that a reader with the published series and a
// spreadsheet reaches the same figures. Each is in percent, to two places, and the same on every processor.
package performance

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// A Point is a series' level at one close.
type Point struct {
	Date  events.Date
	Level decimal.Decimal
}

// A Period is how a series did from one close to a later one. The year 2024 runs from the last close
// of 2023 to the last of 2024.
type Period struct {
	Name     string // a span's, such as 3m, or a year, such as 2024
	From, To Point

	Return     decimal.Decimal     // to / from − 1
	Annualised decimal.NullDecimal // (to / from) ^ (365 / days) − 1, only for a period longer than a year
	Volatility decimal.NullDecimal // the sample deviation of the daily returns × √252; it takes two of them
	Drawdown   Drawdown
}

// A Drawdown is the deepest fall from an earlier high. The zero Drawdown means that there was no fall.
type Drawdown struct {
	Percent      decimal.Decimal // trough / peak − 1
	Peak, Trough events.Date
	Recovery     events.Date // the first close back at the peak's level; zero if the period has none
}

// A Summary is every period of one series.
type Summary struct {
	Spans []Period // each ends at the last close; the shortest comes first, and any longer than the series is left out
	Years []Period // the earliest first; the first and the last may be parts of years
}

// The names of the spans that have no fixed length.
const (
	YearToDate = "ytd"
	Whole      = "all"
)

// Span returns the span of that name, if the series is long enough to have it.
func (s Summary) Span(name string) (Period, bool) {
	if i := slices.IndexFunc(s.Spans, func(p Period) bool { return p.Name == name }); i >= 0 {
		return s.Spans[i], true
	}
	return Period{}, false
}

// Of summarises a series, which must be in date order. It passes over a level of zero, such as that of
// a total without members, since no return can be measured from it.
func Of(points []Point) Summary {
	points = slices.DeleteFunc(slices.Clone(points), func(p Point) bool { return !p.Level.IsPositive() })
	if len(points) < 2 {
		return Summary{}
	}
	s := newSeries(points)
	return Summary{Spans: s.spans(), Years: s.years()}
}

// spans start at the last close on or before the same date so many months earlier.
func (s series) spans() []Period {
	last := len(s.points) - 1
	end := s.points[last].Date
	var periods []Period
	for _, span := range []struct {
		name  string
		start events.Date
	}{
		{"1m", end.AddMonths(-1)}, {"3m", end.AddMonths(-3)}, {"6m", end.AddMonths(-6)},
		{YearToDate, endOfYearBefore(end)},
		{"1y", end.AddMonths(-12)}, {"3y", end.AddMonths(-36)}, {"5y", end.AddMonths(-60)}, {"10y", end.AddMonths(-120)},
		{Whole, s.points[0].Date},
	} {
		first := s.lastBy(span.start)
		if first < 0 {
			continue
		}
		p := s.period(span.name, first, last)
		// The span's own start decides, since a year that begins on a holiday is still a year.
		if span.start < end.AddMonths(-12) {
			p.Annualised = annualised(p.From, p.To)
		}
		periods = append(periods, p)
	}
	return periods
}

func (s series) years() []Period {
	var periods []Period
	for last := len(s.points) - 1; last > 0; {
		end := s.points[last].Date
		first := max(0, s.lastBy(endOfYearBefore(end)))
		periods = append(periods, s.period(strconv.Itoa(end.Time().Year()), first, last))
		last = first
	}
	slices.Reverse(periods)
	return periods
}

// lastBy returns the place of the last point on or before a date, or −1.
func (s series) lastBy(date events.Date) int {
	after, _ := slices.BinarySearchFunc(s.points, date+1, func(p Point, date events.Date) int { return cmp.Compare(p.Date, date) })
	return after - 1
}

func endOfYearBefore(day events.Date) events.Date { return day - events.Date(day.Time().YearDay()) }
