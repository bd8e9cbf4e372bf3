package query

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/answering/report"
	"github.com/indexledger/indexledger/projections"
)

type member = projections.Constituent

const factorPlaces = 10

var constituents = Query{
	Name:    "constituents",
	Summary: "Show an index's members, with their prices, factors and weights",
	Example: "indexledger constituents KASE --date 2024-03-28\nindexledger constituents KASE --next-open",
	Index:   Required,
	Params: []Param{
		onDate,
		switchParam("next-open", "show how the following trading day starts, after its rebalances and actions", func(a *Args) *bool { return &a.NextOpen }),
	},
	Run: func(ctx context.Context, s Source, a Args) (report.Report, error) {
		c, err := s.View.Constituents(ctx, a.Index, a.Date, a.NextOpen)
		if err != nil {
			return report.Report{}, err
		}
		fields := []report.Field[member]{
			text("symbol", func(m member) string { return m.Symbol }),
			maybe("price", func(m member) decimal.NullDecimal { return m.Price }),
			text("price_source", func(m member) string { return m.PriceSource }),
			date("price_date", func(m member) events.Date { return m.PriceDate }),
			maybe("shares", func(m member) decimal.NullDecimal { return m.Shares }),
			maybe("free_float", func(m member) decimal.NullDecimal { return m.FreeFloat }),
			number("quantity", func(m member) decimal.Decimal { return m.Quantity }),
			number("factor", func(m member) decimal.Decimal { return m.Factor.Round(factorPlaces) }),
			number("weight", func(m member) decimal.Decimal { return m.Weight }),
		}
		fields = slices.Concat(fields, bondFields(c), termFields(c))
		value, issuer := number("value", func(m member) decimal.Decimal { return m.Value }), text("issuer", func(m member) string { return m.Issuer })
		if c.Formula == aggregate.ValueTotal && !c.Bonds {
			fields = append(fields, value, issuer, number("issuer_capitalisation", func(m member) decimal.Decimal { return m.IssuerValue }))
		} else {
			fields = append(fields, minor(value), minor(issuer))
		}
		fields = append(append(fields, minor(text("name", func(m member) string { return m.Name }))), chainFields(c)...)
		moment := "close"
		if a.NextOpen {
			moment = "open"
		}
		return report.Report{
			Title:  fmt.Sprintf("%s at the %s of %s", c.Index, moment, c.Date),
			Facts:  append([]report.Fact{numberFact("cap", c.Cap)}, termFacts(c.Terms)...),
			Notes:  legend(c),
			Tables: []report.Table{orElse(report.List("constituents", "", c.Members, fields...), "It has no members.")},
		}, nil
	},
}

func bondFields(c projections.Composition) []report.Field[member] {
	if !c.Bonds {
		return nil
	}
	return []report.Field[member]{
		maybe("face", func(m member) decimal.NullDecimal { return m.Face }),
		maybe("accrued", func(m member) decimal.NullDecimal { return m.Accrued }),
		maybe("coupon", func(m member) decimal.NullDecimal { return m.Coupon }),
		maybe("yield", func(m member) decimal.NullDecimal { return m.Yield }),
	}
}

// chainFields are the figures that only the members of a bond_chain index have. They come last in a table,
// so that a program which counts columns still finds the others.
func chainFields(c projections.Composition) []report.Field[member] {
	if c.Formula != aggregate.BondChain {
		return nil
	}
	fields := []report.Field[member]{
		maybe("duration", func(m member) decimal.NullDecimal { return m.Duration }),
		maybe("modified_duration", func(m member) decimal.NullDecimal { return m.ModifiedDuration }),
	}
	if slices.ContainsFunc(c.Members, func(m member) bool { return m.Repayment.Valid }) {
		fields = append(fields, maybe("repayment", func(m member) decimal.NullDecimal { return m.Repayment }))
	}
	return fields
}

// legend says what the rulebook's own names stand for.
func legend(c projections.Composition) []string {
	terms := c.Terms
	if len(c.Members) > 0 {
		terms = slices.Concat(terms, c.Members[0].Terms)
	}
	var meanings []string
	for _, term := range terms {
		meanings = append(meanings, term.Name+" is "+term.Meaning)
	}
	if meanings == nil {
		return nil
	}
	return []string{"In the rulebook's terms, " + strings.Join(meanings, "; ") + "."}
}

// termFields are the members' figures under the rulebook's own names.
func termFields(c projections.Composition) []report.Field[member] {
	if len(c.Members) == 0 {
		return nil
	}
	var fields []report.Field[member]
	for _, term := range c.Members[0].Terms {
		fields = append(fields, maybe(term.Name, func(m member) decimal.NullDecimal {
			if i := slices.IndexFunc(m.Terms, func(t projections.Term) bool { return t.Name == term.Name }); i >= 0 {
				return decimal.NewNullDecimal(m.Terms[i].Value)
			}
			return decimal.NullDecimal{}
		}))
	}
	return fields
}
