package chart

import (
	"math"
	"strconv"
	"time"
)

// mostLabels is how many fit along an axis. A phone shows every other one.
const mostLabels = 8

// scale widens a span to round values, and labels them.
func scale(s span) (span, []Label) {
	if s.high == s.low {
		margin := max(math.Abs(s.low)/100, 0.01)
		s = span{s.low - margin, s.high + margin}
	}
	rough := (s.high - s.low) / (mostLabels - 2)
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	step := 10 * power
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*power >= rough {
			step = multiple * power
		}
	}
	first, last := math.Floor(s.low/step), math.Ceil(s.high/step)
	s = span{first * step, last * step}
	unit, suffix := unitOf(step)
	places := max(0, int(-math.Floor(math.Log10(step/unit)+1e-9)))
	var labels []Label
	for n := range min(int(last-first), 2*mostLabels) + 1 {
		value := (first + float64(n)) * step
		labels = append(labels, Label{100 - s.percent(value), strconv.FormatFloat(value/unit, 'f', places, 64) + suffix})
	}
	return s, labels
}

// unitOf keeps the labels of a market's total short.
func unitOf(step float64) (float64, string) {
	switch {
	case step >= 1e10:
		return 1e12, " tn"
	case step >= 1e7:
		return 1e9, " bn"
	case step >= 1e4:
		return 1e6, " m"
	}
	return 1, ""
}

// DayAxis labels days that are drawn one X apart from zero, so that weekends leave no gaps.
func DayAxis(days []time.Time) []Label {
	var labels []Label
	for _, layout := range []string{"2006", "Jan 2006", "2 Jan"} {
		labels = nil
		for i, day := range days {
			if text := day.Format(layout); i == 0 && layout == "2 Jan" || i > 0 && text != days[i-1].Format(layout) {
				labels = append(labels, Label{float64(i), text})
			}
		}
		if len(labels) >= 3 {
			break
		}
	}
	var kept []Label
	for i := 0; i < len(labels); i += (len(labels) + mostLabels - 1) / mostLabels {
		kept = append(kept, labels[i])
	}
	return kept
}

// ClockAxis labels round times of day between two moments. An X is in Unix milliseconds.
func ClockAxis(from, to time.Time) []Label {
	step := 4 * time.Hour
	for _, seconds := range []int{7200, 3600, 1800, 900, 300, 120, 60, 30, 10, 5, 1} {
		if finer := time.Duration(seconds) * time.Second; to.Sub(from) < mostLabels*finer {
			step = finer
		}
	}
	layout := "15:04"
	if step < time.Minute {
		layout = time.TimeOnly
	}
	midnight := time.Date(from.Year(), from.Month(), from.Day(), 0, 0, 0, 0, from.Location())
	var labels []Label
	for at := midnight.Add((from.Sub(midnight) + step - 1).Truncate(step)); !at.After(to); at = at.Add(step) {
		labels = append(labels, Label{float64(at.UnixMilli()), at.Format(layout)})
	}
	return labels
}
