package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/composition"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// derivation puts the figures that the loop reached into their formulas. Before is the previous close.
func derivation(r *engine.Run, d history.Day, before engine.Figures, book *rulebook.Rulebook) []Step {
	articles := book.Articles
	sources := make([]string, len(r.Rules().Price))
	for i, source := range r.Rules().Price {
		sources[i] = string(source)
	}
	var steps []Step
	if r.Traits().NeedsPrices {
		steps = append(steps, Step{Name: "price", Formula: strings.Join(sources, ", else ") + ", else as held", Article: articles.Price})
	}
	switch r.Rules().Formula {
	case aggregate.ByDivisor:
		return append(append(steps, quantityStep(r, articles.Value), factorStep(r, articles)), divisorSteps(r, d, before, book)...)
	case aggregate.BondChain:
		return append(append(steps, factorStep(r, articles)), chainSteps(r, d, before.Chain, articles)...)
	}
	formula := "Σ quantity × price"
	if !r.Traits().NeedsPrices {
		formula = "Σ quantity × face"
	} else if engine.TakesBonds(r.Rules()) {
		formula = "Σ quantity × face × price / 100"
	}
	return append(steps,
		Step{"value", formula + " over " + display.Counted(len(r.Members()), "member"), "", display.Plain(d.Value.Decimal), articles.Value},
		Step{"level", "value / unit", filled("%s / %s", r.Figures().Value, engine.Unit(r.Rules())), display.Plain(d.Level), articles.Level})
}

// filled puts figures into a formula.
func filled(format string, figures ...decimal.Decimal) string {
	for _, figure := range figures {
		format = strings.Replace(format, "%s", display.Plain(display.Readable(figure)), 1)
	}
	return format
}

// divisorChangeSteps has a step for each change at the day's open, which a committee's adjustment may follow.
func divisorChangeSteps(r *engine.Run, d history.Day, article string) []Step {
	step := Step{Name: "divisor", Formula: "unchanged today", Result: display.Plain(d.Divisor.Decimal), Article: article}
	switch {
	case r.Day() == r.Base() && r.Rules().Divisor != "":
		step.Formula = "taken over, as defined"
	case r.Day() == r.Base() && r.Figures().Rate.Date != 0:
		step.Formula, step.Figures = "value / (rate × base value)", filled("%s / (%s × %s)", r.Figures().Value, r.Figures().Rate.Value, r.Rules().BaseValue.Decimal())
	case r.Day() == r.Base():
		step.Formula, step.Figures = "value / base value", filled("%s / %s", r.Figures().Value, r.Rules().BaseValue.Decimal())
	}
	if r.Day() == r.Base() || len(r.Opening().Steps) == 0 {
		return []Step{step}
	}
	var steps []Step
	for _, c := range r.Opening().Steps {
		step.Formula, step.Figures = "divisor × value at the open / value at the last close", filled("%s × %s / %s", c.Before, c.ValueAfter, c.ValueBefore)
		for _, a := range r.Index().Adjustments {
			switch {
			case len(c.Causes) != 1 || c.Causes[0].Position != a.Position:
			case a.Event.Factor != "":
				step.Formula, step.Figures = "divisor × the committee's factor", filled("%s × %s", c.Before, a.Event.Factor.Decimal())
			default:
				step.Formula, step.Figures = "as the committee set it", ""
			}
		}
		step.Result = display.Plain(c.After)
		steps = append(steps, step)
	}
	return steps
}

// ownLevelStep gives the level once more, if the rulebook's formula is not value / divisor.
func ownLevelStep(r *engine.Run, d history.Day, book *rulebook.Rulebook) []Step {
	names := map[rulebook.Figure]string{}
	for _, term := range book.Terms {
		names[term.Figure] = term.Name
	}
	step, base := Step{Name: "level", Result: display.Plain(d.Level), Article: book.Articles.Level}, r.Rules().BaseValue.Decimal()
	of := func(f rulebook.Figure) decimal.Decimal { return composition.TermValue(r, f, nil).Decimal }
	switch {
	case r.Figures().Rate.Date != 0: // the rulebooks' own formulas know no other currency
		return nil
	case names[rulebook.DivisorAtBase] != "":
		step.Formula = "or, value / " + names[rulebook.DivisorAtBase] + " × base value"
		step.Figures = filled("%s / %s × %s", r.Figures().Value, of(rulebook.DivisorAtBase), base)
	case names[rulebook.Continuity] != "":
		step.Formula = "or, value / " + names[rulebook.BaseCapitalisation] + " × " + names[rulebook.Continuity] + " × base value"
		step.Figures = filled("%s / %s × %s × %s", r.Figures().Value, of(rulebook.BaseCapitalisation), of(rulebook.Continuity), base)
	default:
		return nil
	}
	return []Step{step}
}

var quantityFormulas = map[aggregate.Weighting]string{
	aggregate.ByFreeFloat: "shares × free float", aggregate.Banded: "shares × free-float score × liquidity score", aggregate.ByPrice: "1",
	aggregate.Equal: "1",
}

func quantityStep(r *engine.Run, article string) Step {
	step := Step{Name: "quantity", Formula: cmp.Or(quantityFormulas[r.Rules().Weighting], "shares"), Article: article}
	if r.Rules().ShareChanges != aggregate.AtOnce && r.Rules().Weighting != aggregate.ByPrice {
		step.Figures = fmt.Sprintf("as on %s, apart from splits, bonuses and rights", r.Weighing().Date)
	}
	for _, number := range r.Members() {
		if h := r.Holding(number); h.Temporary() {
			step.Formula += fmt.Sprintf("; for %s, its parent's × the ratio of the spin-off (event %d)", h.Security.Symbol(r.Day()), h.SpunOff)
		}
	}
	return step
}

func divisorSteps(r *engine.Run, d history.Day, before engine.Figures, book *rulebook.Rulebook) []Step {
	articles, now := book.Articles, r.Figures()
	divisor, figures := "divisor", filled("%s", now.Divisor)
	var rate []Step
	if now.Rate.Date != 0 {
		divisor, figures = "(rate × divisor)", filled("(%s × %s)", now.Rate.Value, now.Divisor)
		rate = []Step{{Name: "rate", Formula: fmt.Sprintf("the %s rate of %s (event %d)", r.Rules().Currency, now.Rate.Date, now.Rate.Position), Result: filled("%s", now.Rate.Value)}}
	}
	steps := slices.Concat(
		[]Step{{"value", "Σ price × quantity × factor over " + display.Counted(len(r.Members()), "member"), "", display.Plain(d.Value.Decimal), articles.Value}},
		rate, divisorChangeSteps(r, d, articles.Divisor),
		[]Step{{"level", "value / " + divisor, filled("%s / ", now.Value) + figures, display.Plain(d.Level), articles.Level}},
		ownLevelStep(r, d, book),
	)
	if r.Day() == r.Base() {
		return steps
	}
	points, level, previous := num.Div(now.Paid, now.PointValue()), num.Div(now.Value, now.PointValue()), num.Div(before.Value, before.PointValue())
	if !r.Figures().Paid.IsZero() {
		steps = append(steps, Step{"points", "Σ dividend × quantity × factor / " + divisor, filled("%s / ", now.Paid) + figures, display.Plain(display.Readable(points)), articles.Return})
	}
	steps = append(steps, Step{
		"total_return", "previous × (level + points) / previous level",
		filled("%s × (%s + %s) / %s", previous.Mul(before.GrossMultiple), level, points, previous), display.Plain(d.TotalReturn.Decimal), articles.Return,
	})
	if d.NetReturn.Valid {
		steps = append(steps, Step{
			"net_return", "previous × (level + points × (1 − withholding)) / previous level",
			filled("%s × (%s + %s × (1 − %s)) / %s", previous.Mul(before.NetMultiple), level, points, r.Rules().Withholding.Decimal(), previous),
			display.Plain(d.NetReturn.Decimal), articles.Return,
		})
	}
	return steps
}
