package query

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

// formulas let a spreadsheet reach the level by itself.
func formulas(e projections.Explanation) []report.Formula {
	if len(e.Members) == 0 {
		return nil
	}
	each := "[price]"
	switch {
	case e.Formula == aggregate.FaceTotal:
		each = "[face]"
	case e.Bonds:
		each = "[price]/100*[face]"
	}
	list := append(quantityFormulas(e),
		report.Formula{Table: "members", Name: "value", Expr: each + "*[quantity]*[factor]"},
		report.Formula{Table: "members", Name: "weight", Expr: "[value]/{value}"},
		report.Formula{Name: "value", Expr: "SUM([members.value])"},
	)
	level := func(expr string) report.Formula {
		return report.Formula{Name: "level", Expr: fmt.Sprintf("ROUND(%s,%d)", expr, e.Rules.LevelPlaces)}
	}
	switch {
	case e.Rules.Currency != "":
		return append(list, level("{value}/({rate}*{divisor})"))
	case e.Formula == aggregate.ByDivisor:
		return append(list, level("{value}/{divisor}"))
	case e.PreviousValue.Valid:
		previous := "SUMPRODUCT([members.previous_price],[members.previous_face],[members.quantity],[members.factor])/100"
		return append(list, report.Formula{Name: "previous_value", Expr: previous}, level("{previous_level}*{value}/{previous_value}"))
	case e.Formula == aggregate.BondChain:
		return list // on its base date the level is simply given
	case e.Rules.Unit != "":
		return append(list, level("{value}/"+string(e.Rules.Unit)))
	}
	return append(list, level("{value}"))
}

// quantityFormulas derive each quantity that follows exactly from the day's shares and free float. One
// that does not, such as a count that is held until the next rebalance, stays an input.
func quantityFormulas(e projections.Explanation) []report.Formula {
	type way struct {
		expr string
		of   func(m member) decimal.Decimal
	}
	free := func(m member) decimal.Decimal { return m.Shares.Decimal.Mul(m.FreeFloat.Decimal) }
	ways := []way{{"[shares]", func(m member) decimal.Decimal { return m.Shares.Decimal }}}
	switch {
	case e.Rules.Weighting == aggregate.ByPrice, e.Rules.Weighting == aggregate.Equal:
		return nil
	case e.Rules.Weighting == aggregate.ByFreeFloat && e.Formula == aggregate.ByDivisor:
		// A free float that comes from a count of shares is shown rounded, and so must their product be.
		ways = []way{
			{"[shares]*[free_float]", free},
			{"ROUND([shares]*[free_float],0)", func(m member) decimal.Decimal { return free(m).Round(0) }},
		}
	}
	var list []report.Formula
	for _, w := range ways {
		f := report.Formula{Table: "members", Name: "quantity", Expr: w.expr}
		for row, m := range e.Members {
			if m.Quantity.IsPositive() && w.of(m).Equal(m.Quantity) {
				f.Rows = append(f.Rows, row)
			}
		}
		if f.Rows != nil {
			list = append(list, f)
		}
	}
	return list
}
