package query

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/internal/base/private"
	"github.com/indexledger/indexledger/projections"
)

var status = Query{
	Name:    "status",
	Summary: "Show the log's position and root, and each index's latest level",
	Example: "indexledger status\nindexledger status --format json",
	Run: func(ctx context.Context, s Source, _ Args) (report.Report, error) {
		standings, err := s.View.Standings(ctx)
		if err != nil {
			return report.Report{}, err
		}
		root, err := s.Log.Root(ctx, s.View.Position())
		if err != nil {
			return report.Report{}, err
		}
		type row = projections.Standing
		market, last := s.View.ReferenceData().Definition(), s.View.Provenance(s.View.Position())
		edition := s.View.ReferenceData().Edition()
		if s.View.Position() == 0 {
			edition = events.LatestEdition() // at which it will start
		}
		r := report.Report{
			Title: cmp.Or(market.Name, "An empty ledger"),
			Facts: []report.Fact{
				integerFact("position", s.View.Position()), textFact("root", root.String()), textFact("recorded", recorded(last)),
				textFact("currency", market.Currency), textFact("timezone", market.Timezone),
				integerFact("securities", len(s.View.ReferenceData().Securities())), dateFact("latest_day", s.View.LastDay()),
				integerFact("edition", edition),
			},
			Tables: []report.Table{orElse(report.List("indices", "", standings,
				text("index", func(s row) string { return s.Index }),
				date("date", func(s row) events.Date { return s.Latest.Date }),
				maybe("level", func(s row) decimal.NullDecimal { return s.Latest.Figure(projections.Level) }),
				signed("change", func(s row) decimal.NullDecimal { return s.Latest.Change }),
				signed("change_pct", func(s row) decimal.NullDecimal { return s.Latest.ChangePercent }),
				text("status", func(row row) string { return stateOf(s.View, row) }),
				text("name", func(s row) string { return s.Name }),
			), "No index is defined yet; add one to market.toml and import it.")},
		}
		if latest := events.LatestEdition(); edition < latest {
			r.Notes = append(r.Notes, fmt.Sprintf("Edition %d of the calculation is available; `upgrade --dry-run` shows what it would move.", latest))
		}
		var changed []string
		for _, standing := range standings {
			unsettled, err := private.Of(s.View).Unsettled(ctx, standing.Index)
			switch {
			case err != nil:
				return report.Report{}, err
			case standing.Failure != nil:
				r.Notes = append(r.Notes, standing.Failure.Error())
			case len(unsettled.Changed) > 0: // its latest day need not show that
				changed = append(changed, standing.Index)
			}
		}
		if len(changed) > 0 {
			r.Notes = append(r.Notes, "Published values of "+strings.Join(changed, ", ")+" have since changed; see `restatements`.")
		}
		return r, nil
	},
}

func recorded(p projections.Provenance) string {
	if p.Position == 0 {
		return ""
	}
	return p.Recorded.Format(time.RFC3339Nano)
}

func stateOf(view *projections.View, s projections.Standing) string {
	x, _ := view.ReferenceData().Index(s.Index)
	switch {
	case s.Failure != nil:
		return "incalculable"
	case x.Terminated() != 0 && view.TradingDay(view.LastDay(), 1) >= x.Terminated():
		return "terminated"
	case x.Suspended(view.LastDay()):
		return "suspended"
	}
	return cmp.Or(string(s.Latest.Status), "not started")
}

var parameters = Query{
	Name:    "parameters",
	Summary: "Show the rules that an index has on a day",
	Example: "indexledger parameters KASE\nindexledger parameters KASE --date 2024-03-01",
	Index:   Required,
	Params:  []Param{onDate},
	Run: func(_ context.Context, s Source, a Args) (report.Report, error) {
		x, err := private.Of(s.View).ReferenceIndex(a.Index)
		if err != nil {
			return report.Report{}, err
		}
		day := cmp.Or(a.Date, max(s.View.LastDay(), x.BaseDate()))
		rules := x.Rules(day)
		type version = aggregate.Version
		return report.Report{
			Title: fmt.Sprintf("The rules of %s on %s", x.ID, day),
			Facts: []report.Fact{textFact("index", x.ID), textFact("preset", rules.Preset)},
			Tables: []report.Table{
				report.List("parameters", "", joined(rules.Parameters()),
					text("parameter", func(p events.Parameter) string { return p.Name }),
					text("value", func(p events.Parameter) string { return p.Value })),
				report.List("amendments", "Amendments", x.Versions[1:],
					date("effective", func(v version) events.Date { return v.Event.Effective }),
					integer("event", func(v version) int64 { return v.Position }),
					text("reason", func(v version) string { return v.Event.Reason }),
					text("minutes", func(v version) string { return v.Event.Minutes })),
			},
		}, nil
	},
}

// joined makes one parameter of each list.
func joined(parameters []events.Parameter) []events.Parameter {
	var list []events.Parameter
	for _, p := range parameters {
		if n := len(list); n > 0 && list[n-1].Name == p.Name {
			list[n-1].Value += ", " + p.Value
		} else {
			list = append(list, p)
		}
	}
	return list
}

// Presets returns what each preset sets, or only the named one. It needs no ledger.
func Presets(name string) (report.Report, error) {
	type row struct {
		preset aggregate.Preset
		events.Parameter
	}
	var rows []row
	var shown []aggregate.Preset
	var ids []string
	for _, p := range aggregate.Presets() {
		if ids = append(ids, p.ID); name != "" && name != p.ID {
			continue
		}
		shown = append(shown, p)
		for _, parameter := range joined(p.Parameters()) {
			rows = append(rows, row{p, parameter})
		}
	}
	if len(shown) == 0 {
		return report.Report{}, fmt.Errorf("there is no preset %q; there are %s", name, strings.Join(ids, ", "))
	}
	return report.Report{
		Title: "Presets",
		Tables: []report.Table{
			report.List("parameters", "", rows,
				text("preset", func(r row) string { return r.preset.ID }),
				text("parameter", func(r row) string { return r.Name }),
				text("value", func(r row) string { return r.Value })),
			report.List("presets", "What they are", shown,
				text("preset", func(p aggregate.Preset) string { return p.ID }),
				text("title", func(p aggregate.Preset) string { return p.Title })),
		},
		Notes: []string{"A parameter that a preset does not set has its default, and any can be overridden in market.toml."},
	}, nil
}
