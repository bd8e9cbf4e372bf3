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

func factorStep(r *engine.Run, articles rulebook.Articles) Step {
	w := r.Weighing()
	how := "1, as there is no cap"
	switch {
	case w.Pinned:
		how = fmt.Sprintf("as pinned by event %d", w.Basket)
	case w.Equal:
		how = "equal weights, as too few members cannot meet the cap of " + display.Percent(w.Limit)
	case w.Limit.IsPositive() && r.Rules().CapStep != "":
		how = fmt.Sprintf("lowered by %s at a time until each weight is within %s, or else capped exactly", r.Rules().CapStep, display.Percent(w.Limit))
	case w.Limit.IsPositive():
		how = "the largest that keep each weight within " + display.Percent(w.Limit)
	}
	if w.IssuerLimit.IsPositive() && !w.Pinned {
		how = "those that keep each issuer within " + display.Percent(w.IssuerLimit) + ", then multiplied by " + how
	}
	if r.Rules().FactorIsWeight && !w.Pinned {
		how += "; then the weight itself"
	}
	return Step{Name: "factor", Formula: how, Figures: fmt.Sprintf("set on %s at the prices of %s", w.Date, w.Reference), Article: articles.Factor}
}

// divisorChangeSteps has a step for each change at the day's open, which a committee's adjustment may follow.
func divisorChangeSteps(r *engine.Run, d history.Day, article string) []Step {
	step := Step{Name: "divisor", Formula: "unchanged today", Result: display.Plain(d.Divisor.Decimal), Article: article}
	switch {
	case r.Day() == r.Base() && r.Rules().Divisor != "":
		step.Formula = "taken over, as defined"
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
}

func quantityStep(r *engine.Run, article string) Step {
	step := Step{Name: "quantity", Formula: cmp.Or(quantityFormulas[r.Rules().Weighting], "shares"), Article: article}
	if r.Rules().ShareChanges != aggregate.AtOnce && r.Rules().Weighting != aggregate.ByPrice {
		step.Figures = fmt.Sprintf("as on %s, apart from splits and rights", r.Weighing().Date)
	}
	return step
}

func divisorSteps(r *engine.Run, d history.Day, before engine.Figures, book *rulebook.Rulebook) []Step {
	articles := book.Articles
	steps := slices.Concat(
		[]Step{{"value", "Σ price × quantity × factor over " + display.Counted(len(r.Members()), "member"), "", display.Plain(d.Value.Decimal), articles.Value}},
		divisorChangeSteps(r, d, articles.Divisor),
		[]Step{{"level", "value / divisor", filled("%s / %s", r.Figures().Value, r.Figures().Divisor), display.Plain(d.Level), articles.Level}},
		ownLevelStep(r, d, book),
	)
	if r.Day() == r.Base() {
		return steps
	}
	points, level, previous := num.Div(r.Figures().Paid, r.Figures().Divisor), num.Div(r.Figures().Value, r.Figures().Divisor), num.Div(before.Value, before.Divisor)
	if !r.Figures().Paid.IsZero() {
		steps = append(steps, Step{"points", "Σ dividend × quantity × factor / divisor", filled("%s / %s", r.Figures().Paid, r.Figures().Divisor), display.Plain(display.Readable(points)), articles.Return})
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
