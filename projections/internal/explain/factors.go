package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// factorStep says how the last rebalance reached its factors, stage by stage.
func factorStep(r *engine.Run, articles rulebook.Articles) Step {
	w, rules := r.Weighing(), r.Rules()
	step := Step{Name: "factor", Figures: fmt.Sprintf("set on %s at the prices of %s", w.Date, w.Reference), Article: articles.Factor}
	if w.Pinned {
		step.Formula = fmt.Sprintf("as pinned by event %d", w.Basket)
		return step
	}
	var stages []string
	if rules.Weighting == aggregate.Equal {
		stages = append(stages, "the least price / its price")
	}
	if multipliers := multipliersInWords(r); multipliers != "" {
		stages = append(stages, "the committee's multipliers ("+multipliers+")")
	}
	if rules.IssuerCapMargin != "" && w.IssuerLimit.IsPositive() {
		stages = append(stages, "those that keep each issuer within "+display.Percent(w.IssuerLimit))
	}
	if how := capInWords(w, rules); how != "" {
		stages = append(stages, how)
	}
	if step.Formula = strings.Join(stages, ", then multiplied by "); stages == nil {
		step.Formula = "1, as there is no cap"
	}
	if rules.FactorIsWeight {
		step.Formula += "; then the weight itself"
	}
	return step
}

func capInWords(w engine.Weighing, rules *aggregate.Rules) string {
	limit, each, largest := w.Limit, "weight", "members"
	if rules.IssuerCap != "" {
		limit, each, largest = w.IssuerLimit, "issuer", "issuers"
	}
	top := fmt.Sprintf("the %d largest %s within %s together", rules.TopCount, largest, display.Percent(rules.TopCap.Decimal()))
	within := fmt.Sprintf("each %s within %s", each, display.Percent(limit))
	switch {
	case w.Equal:
		return fmt.Sprintf("equal weights, as too few %s cannot meet the cap of %s", largest, display.Percent(limit))
	case limit.IsZero():
		return ""
	case rules.CapStep != "":
		return fmt.Sprintf("lowered by %s at a time until each weight is within %s, or else capped exactly", rules.CapStep, display.Percent(limit))
	case w.TopUnmet:
		return "the largest that keep " + within + "; no factors that keep the ranks could hold " + top
	case rules.TopCount != 0:
		return "those that keep " + within + ", and " + top
	}
	return "the largest that keep " + within
}

func multipliersInWords(r *engine.Run) string {
	var items []string
	for s, multiplier := range r.Index().Multipliers(r.Weighing().Date) {
		items = append(items, fmt.Sprintf("%s %s", s.Symbol(r.Day()), multiplier))
	}
	slices.Sort(items)
	return strings.Join(items, ", ")
}
