package projections

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// derivation puts the figures that the loop reached into their formulas. Before is the previous close.
func (r *run) derivation(d Day, before figures, book *rulebook.Rulebook) []Step {
	articles := book.Articles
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
		return append(append(steps, r.quantityStep(articles.Value), r.factorStep(articles)), r.divisorSteps(d, before, book)...)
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
	case w.limit.IsPositive() && r.rules.CapStep != "":
		how = fmt.Sprintf("lowered by %s at a time until each weight is within %s, or else capped exactly", r.rules.CapStep, percent(w.limit))
	case w.limit.IsPositive():
		how = "the largest that keep each weight within " + percent(w.limit)
	}
	if w.issuerLimit.IsPositive() && !w.pinned {
		how = "those that keep each issuer within " + percent(w.issuerLimit) + ", then multiplied by " + how
	}
	if r.rules.FactorIsWeight && !w.pinned {
		how += "; then the weight itself"
	}
	return Step{Name: "factor", Formula: how, Figures: fmt.Sprintf("set on %s at the prices of %s", w.date, w.reference), Article: articles.Factor}
}

// divisorChangeSteps has a step for each change at the day's open, which a committee's adjustment may follow.
func (r *run) divisorChangeSteps(d Day, article string) []Step {
	step := Step{Name: "divisor", Formula: "unchanged today", Result: plain(d.Divisor.Decimal), Article: article}
	switch {
	case r.day == r.base && r.rules.Divisor != "":
		step.Formula = "taken over, as defined"
	case r.day == r.base:
		step.Formula, step.Figures = "value / base value", filled("%s / %s", r.value, r.rules.BaseValue.Decimal())
	}
	if r.day == r.base || len(r.opening.steps) == 0 {
		return []Step{step}
	}
	var steps []Step
	for _, c := range r.opening.steps {
		step.Formula, step.Figures = "divisor × value at the open / value at the last close", filled("%s × %s / %s", c.Before, c.ValueAfter, c.ValueBefore)
		for _, a := range r.index.Adjustments {
			switch {
			case len(c.Causes) != 1 || c.Causes[0].Position != a.Position:
			case a.Event.Factor != "":
				step.Formula, step.Figures = "divisor × the committee's factor", filled("%s × %s", c.Before, a.Event.Factor.Decimal())
			default:
				step.Formula, step.Figures = "as the committee set it", ""
			}
		}
		step.Result = plain(c.After)
		steps = append(steps, step)
	}
	return steps
}

// ownLevelStep gives the level once more, if the rulebook's formula is not value / divisor.
func (r *run) ownLevelStep(d Day, book *rulebook.Rulebook) []Step {
	names := map[rulebook.Figure]string{}
	for _, term := range book.Terms {
		names[term.Figure] = term.Name
	}
	step, base := Step{Name: "level", Result: plain(d.Level), Article: book.Articles.Level}, r.rules.BaseValue.Decimal()
	of := func(f rulebook.Figure) decimal.Decimal { return r.figure(f, nil).Decimal }
	switch {
	case names[rulebook.DivisorAtBase] != "":
		step.Formula = "or, value / " + names[rulebook.DivisorAtBase] + " × base value"
		step.Figures = filled("%s / %s × %s", r.value, of(rulebook.DivisorAtBase), base)
	case names[rulebook.Continuity] != "":
		step.Formula = "or, value / " + names[rulebook.BaseCapitalisation] + " × " + names[rulebook.Continuity] + " × base value"
		step.Figures = filled("%s / %s × %s × %s", r.value, of(rulebook.BaseCapitalisation), of(rulebook.Continuity), base)
	default:
		return nil
	}
	return []Step{step}
}

var quantityFormulas = map[aggregate.Weighting]string{
	aggregate.ByFreeFloat: "shares × free float", aggregate.Banded: "shares × free-float score × liquidity score", aggregate.ByPrice: "1",
}

func (r *run) quantityStep(article string) Step {
	step := Step{Name: "quantity", Formula: cmp.Or(quantityFormulas[r.rules.Weighting], "shares"), Article: article}
	if r.rules.ShareChanges != aggregate.AtOnce && r.rules.Weighting != aggregate.ByPrice {
		step.Figures = fmt.Sprintf("as on %s, apart from splits and rights", r.weighing.date)
	}
	return step
}

func (r *run) divisorSteps(d Day, before figures, book *rulebook.Rulebook) []Step {
	articles := book.Articles
	steps := slices.Concat(
		[]Step{{"value", "Σ price × quantity × factor over " + counted(len(r.members), "member"), "", plain(d.Value.Decimal), articles.Value}},
		r.divisorChangeSteps(d, articles.Divisor),
		[]Step{{"level", "value / divisor", filled("%s / %s", r.value, r.divisor), plain(d.Level), articles.Level}},
		r.ownLevelStep(d, book),
	)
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
		above, below := "value", "value"
		if r.rules.CouponReturn {
			if above, below = "(value + accrued)", "(value + accrued)"; r.rules.YieldCountsCoupon {
				above = "(value + accrued + coupon)"
			}
		}
		steps = append(steps, Step{"yield", "Σ yield × " + above + " / Σ " + below + " over the bonds that have one", filled("%s / %s", c.yieldAbove, c.yieldBelow), plain(d.Yield.Decimal), articles.Yield})
	}
	return steps
}
