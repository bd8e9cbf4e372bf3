package projections

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/num"
	"github.com/indexledger/indexledger/internal/rulebook"
)

// derivation puts the figures that the loop reached into their formulas. Before is the previous close.
func (r *run) derivation(d Day, before figures, articles rulebook.Articles) []Step {
	sources := make([]string, len(r.rules.Price))
	for i, source := range r.rules.Price {
		sources[i] = string(source)
	}
	var steps []Step
	if r.rules.Formula != aggregate.FaceTotal {
		steps = append(steps, Step{Name: "price", Formula: strings.Join(sources, ", else ") + ", else as held", Article: articles.Price})
	}
	switch r.rules.Formula {
	case aggregate.ByDivisor:
		return append(append(steps, r.factorStep(articles)), r.divisorSteps(d, before, articles)...)
	case aggregate.BondChain:
		return append(append(steps, r.factorStep(articles)), r.chainSteps(d, articles)...)
	}
	formula := "Σ quantity × price"
	if r.rules.Formula == aggregate.FaceTotal {
		formula = "Σ quantity × face"
	} else if takesBonds(r.rules) {
		formula = "Σ quantity × face × price / 100"
	}
	return append(steps,
		Step{"value", formula + " over " + counted(len(r.members), "member"), "", plain(d.Value.Decimal), articles.Value},
		Step{"level", "value / unit", filled("%s / %s", r.value, r.unit()), plain(d.Level), articles.Level})
}

// filled puts figures into a formula.
func filled(format string, figures ...decimal.Decimal) string {
	for _, figure := range figures {
		format = strings.Replace(format, "%s", plain(readable(figure)), 1)
	}
	return format
}

func (r *run) factorStep(articles rulebook.Articles) Step {
	w := &r.weighing
	how := "1, as there is no cap"
	switch {
	case w.pinned:
		how = fmt.Sprintf("as pinned by event %d", w.basket.Position)
	case w.equal:
		how = "equal weights, as too few members cannot meet the cap of " + percent(w.limit)
	case w.limit.IsPositive():
		how = "the largest that keep each weight within " + percent(w.limit)
	}
	if r.rules.FactorIsWeight && !w.pinned {
		how += "; then the weight itself"
	}
	return Step{Name: "factor", Formula: how, Figures: fmt.Sprintf("set on %s at the prices of %s", w.date, w.reference), Article: articles.Factor}
}

func (r *run) divisorSteps(d Day, before figures, articles rulebook.Articles) []Step {
	divisor := Step{Name: "divisor", Formula: "unchanged today", Result: plain(d.Divisor.Decimal), Article: articles.Divisor}
	switch changes := r.opening.steps; {
	case r.day == r.base && r.rules.Divisor != "":
		divisor.Formula = "taken over, as defined"
	case r.day == r.base:
		divisor.Formula, divisor.Figures = "value / base value", filled("%s / %s", r.value, r.rules.BaseValue.Decimal())
	case len(changes) > 0:
		c := changes[0]
		divisor.Formula, divisor.Figures = "divisor × value at the open / value at the last close", filled("%s × %s / %s", c.Before, c.ValueAfter, c.ValueBefore)
		if adjusted := r.index.Adjustments[:r.adjustments]; len(adjusted) > 0 && adjusted[len(adjusted)-1].Event.Date > r.previous {
			divisor.Formula += ", then as the committee adjusted it"
		}
	}
	steps := []Step{
		{"value", "Σ price × quantity × factor over " + counted(len(r.members), "member"), "", plain(d.Value.Decimal), articles.Value},
		divisor,
		{"level", "value / divisor", filled("%s / %s", r.value, r.divisor), plain(d.Level), articles.Level},
	}
	if r.day == r.base {
		return steps
	}
	points, level, previous := num.Div(r.paid, r.divisor), num.Div(r.value, r.divisor), num.Div(before.value, before.divisor)
	if !r.paid.IsZero() {
		steps = append(steps, Step{"points", "Σ dividend × quantity × factor / divisor", filled("%s / %s", r.paid, r.divisor), plain(readable(points)), articles.Return})
	}
	steps = append(steps, Step{
		"total_return", "previous × (level + points) / previous level",
		filled("%s × (%s + %s) / %s", previous.Mul(before.grossMultiple), level, points, previous), plain(d.TotalReturn.Decimal), articles.Return,
	})
	if d.NetReturn.Valid {
		steps = append(steps, Step{
			"net_return", "previous × (level + points × (1 − withholding)) / previous level",
			filled("%s × (%s + %s × (1 − %s)) / %s", previous.Mul(before.netMultiple), level, points, r.rules.Withholding.Decimal(), previous),
			plain(d.NetReturn.Decimal), articles.Return,
		})
	}
	return steps
}

func (r *run) chainSteps(d Day, articles rulebook.Articles) []Step {
	c := &r.chain
	steps := []Step{{"value", "Σ price / 100 × face × quantity × factor over " + counted(len(r.members), "bond"), "", plain(d.Value.Decimal), articles.Value}}
	level := Step{Name: "level", Result: plain(d.Level), Article: articles.Level}
	total := Step{Name: "total_return", Result: orNothing(d.TotalReturn), Article: articles.Return}
	switch {
	case r.day == r.base:
		level.Formula, total.Formula = "the base value", "the base value + the mean accrued interest"
	case len(r.members) == 0:
		level.Formula, total.Formula = "unchanged, as the list is empty", "unchanged, as the list is empty"
	default:
		level.Formula, level.Figures = "previous × value / value at the previous prices", filled("%s × %s / %s", c.previousLevel, r.value, c.cleanBefore)
		total.Formula = "previous × (value + accrued + coupons) / (value + accrued) of the previous day"
		total.Figures = filled("%s × (%s + %s) / %s", c.previousTotal, c.dirty, c.coupons, c.dirtyBefore)
	}
	if k := r.opening.correction; k.Valid {
		steps = append(steps, Step{
			"K", "previous value on the old list / on today's; the link already includes it",
			filled("%s / %s", k.Decimal.Mul(c.cleanBefore), c.cleanBefore), plain(withDigits(k.Decimal)), articles.Divisor,
		})
	}
	if steps = append(steps, level); d.TotalReturn.Valid {
		steps = append(steps, total)
	}
	if d.Yield.Valid {
		steps = append(steps, Step{"yield", "Σ yield × bond's value / Σ bond's value", filled("%s / %s", c.yieldAbove, c.yieldBelow), plain(d.Yield.Decimal), articles.Yield})
	}
	return steps
}
