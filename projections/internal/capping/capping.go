// Package capping finds the factors that keep each member of an index within a limit on its weight.
//
// Every function takes the members' values, none negative, and a limit above zero, as a fraction.
// It returns a factor for each value, in the same order. A member of no value has factor 1 and
// does not count as a member. Where members × limit < 1 no factors can meet the limit: the members
// are then weighed equally, the smallest having factor 1, and met is false.
package capping

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/num"
)

// Exact returns the largest factors, up to 1, under which no weight exceeds the limit. They are
// what the repeated stages of KASE Art. 4.12–15 tend to: with k members capped, each is worth
//
//	limit × (value of the others) / (1 − k × limit)
func Exact(values []decimal.Decimal, limit decimal.Decimal) (factors []decimal.Decimal, met bool) {
	members, others := ranked(values)
	if !feasible(len(members), limit) {
		return Equal(values), false
	}
	factors = ones(len(values))
	capped, room := 0, num.One // room is the weight left to the others: 1 − capped × limit
	for _, i := range members {
		if values[i].Mul(room).LessThanOrEqual(limit.Mul(others)) {
			break
		}
		capped, room, others = capped+1, room.Sub(limit), others.Sub(values[i])
	}
	for _, i := range members[:capped] {
		factors[i] = num.Div(limit.Mul(others), room.Mul(values[i]))
	}
	return factors, true
}

// Stepped takes step, which is above zero, off the factor of any member whose weight exceeds the
// limit, until none does (Baku 6.5). If a factor would reach zero, it returns what [Exact] does.
//
// A step for one member only raises the weights of the others, so it never spares them a step of
// their own. The order is therefore free, and each member takes all the steps due to it at once.
func Stepped(values []decimal.Decimal, limit, step decimal.Decimal) (factors []decimal.Decimal, met bool) {
	members, total := ranked(values)
	if !feasible(len(members), limit) {
		return Exact(values, limit)
	}
	factors = ones(len(values))
	relief := step.Mul(num.One.Sub(limit)) // what a step takes off an excess, for each unit of value
	ceiling := limit.Mul(total)
	for settled := false; !settled; {
		settled = true
		for _, i := range members {
			if values[i].LessThanOrEqual(ceiling) {
				break // as are all the smaller ones
			}
			excess := values[i].Mul(factors[i]).Sub(ceiling)
			if !excess.IsPositive() {
				continue
			}
			steps, rest := excess.QuoRem(values[i].Mul(relief), 0)
			if !rest.IsZero() {
				steps = steps.Add(num.One)
			}
			cut := steps.Mul(step)
			if factors[i] = factors[i].Sub(cut); !factors[i].IsPositive() {
				return Exact(values, limit)
			}
			ceiling, settled = ceiling.Sub(limit.Mul(cut).Mul(values[i])), false
		}
	}
	return factors, true
}

// Grouped limits the weight of each group, such as all the bonds of one issuer (KASE Art. 13).
// groups[i] names the group of values[i]. Each member, even one of no value, gets the factor that
// [Exact] gives the sum of its group.
func Grouped(values []decimal.Decimal, groups []string, limit decimal.Decimal) (factors []decimal.Decimal, met bool) {
	factors, met, _ = TieredGroups(values, groups, limit, Top{})
	return factors, met
}

// Equal returns the factors that give every member the same weight, the smallest having factor 1.
func Equal(values []decimal.Decimal) []decimal.Decimal {
	factors := ones(len(values))
	members, _ := ranked(values)
	for _, i := range members {
		factors[i] = num.Div(values[members[len(members)-1]], values[i])
	}
	return factors
}

// ranked returns the places of the values above zero, largest first, and their total.
func ranked(values []decimal.Decimal) (members []int, total decimal.Decimal) {
	var sum num.Sum
	for i, value := range values {
		if value.IsPositive() {
			members = append(members, i)
			sum.Add(value)
		}
	}
	slices.SortStableFunc(members, func(i, j int) int { return values[j].Cmp(values[i]) })
	return members, sum.Decimal()
}

func feasible(members int, limit decimal.Decimal) bool {
	return members == 0 || limit.Mul(decimal.NewFromInt(int64(members))).GreaterThanOrEqual(num.One)
}

func ones(n int) []decimal.Decimal { return slices.Repeat([]decimal.Decimal{num.One}, n) }
