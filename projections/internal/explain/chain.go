package explain

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/history"
)

// chainSteps derives a bond index's figures. Before is the chain at the previous close.
func chainSteps(r *engine.Run, d history.Day, before engine.Chain, articles rulebook.Articles) []Step {
	c := r.Figures().Chain
	steps := []Step{{"value", "Σ price / 100 × face × quantity × factor over " + display.Counted(len(r.Members()), "bond"), "", display.Plain(d.Value.Decimal), articles.Value}}
	if k := r.Opening().Correction; k.Valid {
		steps = append(steps, Step{
			"K", "previous value on the old list / on today's; the link already includes it",
			filled("%s / %s", k.Decimal.Mul(c.CleanBefore), c.CleanBefore), display.Plain(display.WithDigits(k.Decimal)), articles.Divisor,
		})
	}
	return slices.Concat(steps, adjustmentSteps(r, before, articles.Divisor), linkSteps(r, d, articles), meanSteps(r, d, articles.Yield))
}

// adjustmentSteps lead from the previous close to the figures that the day's link starts from (KASE Art. 16.1).
func adjustmentSteps(r *engine.Run, before engine.Chain, article string) []Step {
	var steps []Step
	for _, a := range r.Adjustments() {
		adjust := func(name string, figure *decimal.Decimal) {
			factor := a.Event.Factor.Decimal()
			step := Step{Name: name, Formula: fmt.Sprintf("previous × the committee's factor (event %d)", a.Position), Article: article}
			step.Figures, *figure = filled("%s × %s", *figure, factor), figure.Mul(factor)
			step.Result = display.Plain(display.Readable(*figure))
			steps = append(steps, step)
		}
		if adjust("previous_level", &before.Level); r.Rules().CouponReturn {
			adjust("previous_total_return", &before.TotalReturn)
		}
	}
	return steps
}

func linkSteps(r *engine.Run, d history.Day, articles rulebook.Articles) []Step {
	c := r.Figures().Chain
	level := Step{Name: "level", Result: display.Plain(d.Level), Article: articles.Level}
	total := Step{Name: "total_return", Result: display.OrNothing(d.TotalReturn), Article: articles.Return}
	switch {
	case r.Day() == r.Base():
		level.Formula, total.Formula = "the base value", "the base value + the mean accrued interest"
	case len(r.Members()) == 0:
		level.Formula, total.Formula = "unchanged, as the list is empty", "unchanged, as the list is empty"
	default:
		level.Formula, level.Figures = "previous × value / value at the previous prices", filled("%s × %s / %s", c.PreviousLevel, r.Figures().Value, c.CleanBefore)
		total.Formula = "previous × (value + accrued + coupons) / (value + accrued) of the previous day"
		total.Figures = filled("%s × (%s + %s) / %s", c.PreviousTotal, c.Dirty, c.Coupons, c.DirtyBefore)
	}
	if !c.Repayments.IsZero() {
		level.Formula += ", on the face that is left"
		total.Formula = "previous × (value + accrued + coupons + repayments) / (value + accrued) of the previous day, on the face as it was"
		total.Figures = filled("%s × (%s + %s + %s) / %s", c.PreviousTotal, c.Dirty, c.Coupons, c.Repayments, c.DirtyBefore)
	}
	if !d.TotalReturn.Valid {
		return []Step{level}
	}
	return []Step{level, total}
}

func meanSteps(r *engine.Run, d history.Day, article string) []Step {
	var steps []Step
	if c := r.Figures().Chain; d.Yield.Valid {
		what, above, below := "yield", "value", "value"
		if r.Rules().EffectiveYield {
			what = "effective yield"
		}
		if r.Rules().CouponReturn {
			if above, below = "(value + accrued)", "(value + accrued)"; r.Rules().YieldCountsCoupon {
				above = "(value + accrued + coupon)"
			}
		}
		formula := "Σ " + what + " × " + above + " / Σ " + below + " over the bonds that have one"
		steps = append(steps, Step{"yield", formula, filled("%s / %s", c.YieldAbove, c.YieldBelow), display.Plain(d.Yield.Decimal), article})
	}
	if d.Duration.Valid {
		const mean = " × (value + accrued) / Σ (value + accrued) over the bonds that have one"
		steps = append(steps,
			Step{Name: "duration", Formula: "Σ duration" + mean, Result: display.Plain(d.Duration.Decimal)},
			Step{Name: "modified_duration", Formula: "Σ modified duration" + mean, Result: display.OrNothing(d.ModifiedDuration)})
	}
	return steps
}
