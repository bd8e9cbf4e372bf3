// Package chart lays out line charts for an SVG template.
//
// Every place is a percentage of the plot, so one drawing fits any width while its text keeps its
// size. Floating point serves only to place things: each figure that a person reads arrives as text.
package chart

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
)

// A Chart is some lines over the same points.
type Chart struct {
	Title  string
	Lines  []Line
	Points []Point // in the order of X
	Axis   []Label // along the bottom
	Marks  []Mark
	Steps  bool // a value holds until the next, as a level does between trades
}

// A Line has a value for each point; NaN leaves a gap.
type Line struct {
	Name, Class string
	Values      []float64
	// Aside keeps a wild line from flattening the others: it may run off the scale.
	Aside bool
}

// A Point is what the pointer or the keyboard can rest on.
type Point struct {
	X       float64  `json:"x"`
	Key     string   `json:"key"` // its value for from and to, in a zoomed page's address
	Title   string   `json:"title"`
	Figures []string `json:"figures"` // one for each line
	Notes   []string `json:"notes,omitempty"`
	Href    string   `json:"href,omitempty"`
}

// A Label is a text at a place on an axis.
type Label struct {
	At   float64
	Text string
}

// A Mark is something that happened at an X.
type Mark struct {
	At                float64
	Class, Text, Href string
}

// A Drawing is a chart with its places in percent, from the left and from the top.
type Drawing struct {
	Title   string
	Paths   []Path
	Scale   []Label
	Axis    []Label
	Marks   []Mark
	Points  string // as JSON, for the script
	Clipped bool   // a line runs off the scale
}

// A Path is a line as SVG path data, in a box of 100 by 100.
type Path struct{ Name, Class, Data string }

// A span maps values to percentages.
type span struct{ low, high float64 }

func (s span) percent(value float64) float64 {
	if s.high == s.low {
		return 50
	}
	return math.Round((value-s.low)/(s.high-s.low)*1e5) / 1e3
}

func (s span) with(values []float64) span {
	for _, value := range values {
		if !math.IsNaN(value) {
			s = span{min(s.low, value), max(s.high, value)}
		}
	}
	return s
}

// Draw lays the chart out. It returns nil if there are no points.
func (c Chart) Draw() *Drawing {
	if len(c.Points) == 0 {
		return nil
	}
	across := span{c.Points[0].X, c.Points[len(c.Points)-1].X}
	d := &Drawing{Title: c.Title}
	var up span
	up, d.Clipped = c.extent()
	up, d.Scale = scale(up)
	points := make([]Point, len(c.Points))
	for i, p := range c.Points {
		p.X = across.percent(p.X)
		points[i] = p
	}
	for _, line := range c.Lines {
		d.Paths = append(d.Paths, Path{line.Name, line.Class, trace(points, line.Values, up, c.Steps)})
	}
	for _, label := range c.Axis {
		d.Axis = append(d.Axis, Label{across.percent(label.At), label.Text})
	}
	for _, mark := range c.Marks {
		mark.At = across.percent(mark.At)
		d.Marks = append(d.Marks, mark)
	}
	encoded, _ := json.Marshal(points) // strings and finite numbers cannot fail
	d.Points = string(encoded)
	return d
}

// extent returns the values that the scale must hold, and whether that leaves some out.
func (c Chart) extent() (s span, clipped bool) {
	s = span{math.Inf(1), math.Inf(-1)}
	for _, line := range c.Lines {
		if !line.Aside {
			s = s.with(line.Values)
		}
	}
	all := s
	for _, line := range c.Lines {
		all = all.with(line.Values)
	}
	const tolerable = 3 // times the range of the other lines
	if s.high > s.low && all.high-all.low > tolerable*(s.high-s.low) {
		return s, true
	}
	return all, false
}

func trace(points []Point, values []float64, up span, steps bool) string {
	var path strings.Builder
	for i, value := range values {
		if math.IsNaN(value) {
			continue
		}
		x, y := points[i].X, 100-up.percent(value)
		switch {
		case i == 0 || math.IsNaN(values[i-1]):
			fmt.Fprintf(&path, "M%.2f %.2fh0", x, y) // h0 makes a dot of a point that stands alone
		case steps:
			fmt.Fprintf(&path, "H%.2fV%.2f", x, y)
		default:
			fmt.Fprintf(&path, "L%.2f %.2f", x, y)
		}
	}
	return path.String()
}

// Spark returns the path data of a sparkline, in a box of 100 by 100.
func Spark(values []float64) string {
	points, across := make([]Point, len(values)), span{0, float64(len(values) - 1)}
	for i := range points {
		points[i].X = across.percent(float64(i))
	}
	return trace(points, values, span{math.Inf(1), math.Inf(-1)}.with(values), false)
}
