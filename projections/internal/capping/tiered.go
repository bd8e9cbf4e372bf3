package capping

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
)

// A Top limits the weight that the Count largest members have together. The zero Top is no limit.
type Top struct {
	Count int
	Limit decimal.Decimal
}

// Tiered keeps each weight within the limit, and the largest few within the top's, by the rule that Moscow
// Exchange's published factors follow. To spread a total under a ceiling is to give each member the weight
// min(ceiling, k × value), with k such that the weights add up to the total.
//
//  1. Spread 1 over everyone, under the limit. If the top then weigh no more than they may, that is all.
//  2. Spread the top's limit over the top, under the limit.
//  3. Spread the remainder over the rest, under the least weight of step 2, so that no member overtakes a larger one.
//  4. A factor is weight / value, scaled so that the largest is 1.
//
// If the remainder does not fit in step 3, the factors are those of step 1 and topMet is false.
func Tiered(values []decimal.Decimal, limit decimal.Decimal, top Top) (factors []decimal.Decimal, met, topMet bool) {
	factors, met = Exact(values, limit)
	members, _ := ranked(values)
	largest, rest := members[:min(top.Count, len(members))], members[min(top.Count, len(members)):]
	held := worth(values, factors, largest)
	if len(largest) == 0 || num.Ratio(held, held.Add(worth(values, factors, rest))).LessThanOrEqual(top.Limit) {
		return factors, met, true
	}
	if !met { // the weights are equal, which is the least that the top can have
		return factors, met, false
	}

	rates := make([]decimal.Decimal, len(values)) // weight / value
	spread(rates, values, largest, top.Limit, limit)
	least, remainder := largest[len(largest)-1], num.One.Sub(top.Limit)
	ceiling := rates[least].Mul(values[least])
	if num.Settle(ceiling.Mul(decimal.NewFromInt(int64(len(rest))))).LessThan(remainder) {
		return factors, met, false
	}
	spread(rates, values, rest, remainder, ceiling)

	highest := slices.MaxFunc(rates, decimal.Decimal.Cmp)
	for _, i := range members {
		factors[i] = num.Div(rates[i], highest)
	}
	return factors, met, true
}

// spread sets weight / value for some members, the largest first, whose weights are to add up to a total
// and each stay under a ceiling.
func spread(rates, values []decimal.Decimal, members []int, total, ceiling decimal.Decimal) {
	others := worth(values, ones(len(values)), members)
	for len(members) > 1 && values[members[0]].Mul(total).GreaterThan(ceiling.Mul(others)) {
		i := members[0]
		rates[i] = num.Div(ceiling, values[i])
		members, total, others = members[1:], total.Sub(ceiling), others.Sub(values[i])
	}
	for _, i := range members {
		rates[i] = num.Div(total, others)
	}
}

// worth returns Σ value × factor over some members.
func worth(values, factors []decimal.Decimal, members []int) decimal.Decimal {
	var sum num.Sum
	for _, i := range members {
		sum.AddProduct(values[i], factors[i])
	}
	return sum.Decimal()
}

// TieredGroups is [Tiered] for groups, such as the shares of one issuer. groups[i] names the group of
// values[i], and each member gets its group's factor.
func TieredGroups(values []decimal.Decimal, groups []string, limit decimal.Decimal, top Top) (factors []decimal.Decimal, met, topMet bool) {
	place := map[string]int{}
	var sums []decimal.Decimal
	for i, group := range groups {
		if at, ok := place[group]; ok {
			sums[at] = sums[at].Add(values[i])
		} else {
			place[group], sums = len(sums), append(sums, values[i])
		}
	}
	byGroup, met, topMet := Tiered(sums, limit, top)
	factors = make([]decimal.Decimal, len(values))
	for i, group := range groups {
		factors[i] = byGroup[place[group]]
	}
	return factors, met, topMet
}
