package query

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/performance"
	"github.com/indexledger/indexledger/projections"
)

var simulate = Query{
	Name:    "simulate",
	Summary: "Show what an index would have been under other parameters",
	Detail: "It replays the same data and baskets, works out pinned factors afresh, and writes nothing. Divide the\n" +
		"items of a list with commas, and unset a parameter with KEY= alone. `parameters` shows those in force.",
	Example: "indexledger simulate KASE --set cap=0.12\nindexledger simulate KASE --set issuer_cap=0.15 --set factor_places=7 --from 2024-02-01 -o paper.xlsx",
	Index:   Required,
	Params: []Param{
		{Name: "set", Help: "a parameter to suppose, as KEY=VALUE; may be repeated", Kind: List, Set: func(a *Args, value string) error {
			a.Set = append(a.Set, value)
			return nil
		}},
		dateParam("from", "the day from whose open they hold (default: the base)", func(a *Args) *events.Date { return &a.From }), toDate,
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		q, err := a.Simulation()
		if err != nil {
			return report.Report{}, err
		}
		result, err := s.View.Simulate(ctx, q)
		if err != nil {
			return report.Report{}, err
		}
		return SimulationReport(result, a.Set), nil
	},
}

// Simulation returns the simulation that the arguments ask for.
func (a Args) Simulation() (projections.SimulationQuery, error) {
	preset, parameters, err := ParseSettings(a.Set)
	return projections.SimulationQuery{Index: a.Index, Preset: preset, Parameters: parameters, From: a.From, To: a.To}, err
}

// ParseSettings reads parameters that a person typed as KEY=VALUE. Commas or semicolons divide the items of
// a list, 12% is 0.12, and an empty value unsets. The key preset names a preset.
func ParseSettings(settings []string) (preset string, parameters []events.Parameter, err error) {
	seen := map[string]bool{}
	for _, setting := range settings {
		key, value, ok := strings.Cut(setting, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		switch {
		case !ok || key == "":
			return "", nil, Invalid(fmt.Sprintf("%.40q is not a parameter with its value, such as cap=0.12", setting))
		case seen[key]:
			return "", nil, Invalid(fmt.Sprintf("%.40s is set twice; divide the items of a list with commas", key))
		}
		if seen[key] = true; key == "preset" {
			preset = value
			continue
		}
		items := SplitList(strings.ReplaceAll(strings.Trim(value, "[]"), ";", ","))
		if len(items) == 0 {
			items = []string{""}
		}
		for _, item := range items {
			if digits, ok := strings.CutSuffix(item, "%"); ok {
				if n, err := events.ParseNumber(strings.TrimSpace(digits)); err == nil {
					item = string(events.NumberOf(n.Decimal().Shift(-2)))
				}
			}
			parameters = append(parameters, events.Parameter{Name: key, Value: strings.Trim(item, `"`)})
		}
	}
	return preset, parameters, nil
}

// SimulationReport returns the report of a simulation with some settings.
func SimulationReport(s projections.Simulation, settings []string) report.Report {
	r := report.Report{
		Title: s.Index + " and its simulation",
		Facts: []report.Fact{textFact("supposing", strings.Join(settings, "; ")), dateFact("from", s.From)},
		Tables: []report.Table{
			simulatedDays(s), simulatedWeights(s.Weights), simulatedStatistics(s),
			orElse(alertTable("Alerts that would arise", s.Alerts), "None that the index does not have."),
		},
		Notes: slices.Concat(s.Unmet, s.Notes),
	}
	if len(s.Days) > 0 {
		last := s.Days[len(s.Days)-1]
		widest := slices.MaxFunc(s.Days, func(a, b projections.SimulatedDay) int {
			return a.DifferenceBP.Decimal.Abs().Cmp(b.DifferenceBP.Decimal.Abs())
		})
		r.Facts = append(r.Facts,
			dateFact("to", last.Actual.Date),
			numberFact("level", last.Actual.Figure(projections.Level)), numberFact("simulated", last.Simulated.Figure(projections.Level)),
			report.Fact{Name: "difference_bp", Value: Maybe(last.DifferenceBP), Kind: report.Signed},
			report.Fact{Name: "widest_difference_bp", Value: Maybe(widest.DifferenceBP), Kind: report.Signed})
	}
	return r
}

func simulatedDays(s projections.Simulation) report.Table {
	type day = projections.SimulatedDay
	fields := []report.Field[day]{
		date("date", func(d day) events.Date { return d.Actual.Date }),
		number("level", func(d day) decimal.Decimal { return d.Actual.Level }),
		number("simulated", func(d day) decimal.Decimal { return d.Simulated.Level }),
		signed("difference_bp", func(d day) decimal.NullDecimal { return d.DifferenceBP }),
	}
	for _, m := range s.Measures[1:] {
		fields = append(fields,
			maybe(string(m), func(d day) decimal.NullDecimal { return d.Actual.Figure(m) }),
			maybe("simulated_"+string(m), func(d day) decimal.NullDecimal { return d.Simulated.Figure(m) }))
	}
	return report.List("simulation", "Closes", s.Days, fields...)
}

func simulatedWeights(weights []projections.SimulatedWeight) report.Table {
	type row = projections.SimulatedWeight
	return report.List("weights", "Weights at the last close", weights,
		text("symbol", func(w row) string { return w.Symbol }),
		maybe("weight", func(w row) decimal.NullDecimal { return w.Weight }),
		maybe("simulated_weight", func(w row) decimal.NullDecimal { return w.SimulatedWeight }),
		maybe("factor", func(w row) decimal.NullDecimal { return w.Factor }),
		maybe("simulated_factor", func(w row) decimal.NullDecimal { return w.SimulatedFactor }),
		minor(text("name", func(w row) string { return w.Name })),
	)
}

// simulatedStatistics puts each period of the simulation under the index's own. It has the whole period
// and the years; the shorter spans would only repeat them.
func simulatedStatistics(s projections.Simulation) report.Table {
	type row struct {
		projections.Statistic
		side string
	}
	var rows []row
	for _, simulated := range s.SimulatedStatistics {
		if simulated.Period != performance.Whole && simulated.Period != simulated.To.Time().Format("2006") {
			continue
		}
		for _, actual := range s.Statistics {
			if actual.Measure == simulated.Measure && actual.Period == simulated.Period {
				rows = append(rows, row{actual, "actual"})
			}
		}
		rows = append(rows, row{simulated, "simulated"})
	}
	fields := statisticFields(func(r row) projections.Statistic { return r.Statistic })
	return report.List("statistics", "Statistics", rows, slices.Insert(fields, 2, text("case", func(r row) string { return r.side }))...)
}
