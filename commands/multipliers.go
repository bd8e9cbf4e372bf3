package commands

import (
	"maps"
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// multiply gives a basket's members their multipliers. A rebalance records its members by name, which would
// end the multipliers in force, so it repeats those unless it states the whole basket anew.
func (c Rebalance) multiply(market *aggregate.Market, x *aggregate.Index, members []events.Member) error {
	if len(members) == 0 || members[0].Symbol == events.SameMembers {
		return nil
	}
	multipliers := map[*aggregate.Security]events.Number{}
	if len(c.Members) == 0 {
		maps.Copy(multipliers, x.Multipliers(c.Date))
	}
	securities := make([]*aggregate.Security, len(members))
	for i, member := range members {
		securities[i], _ = market.SecurityOn(member.Symbol, c.Date) // the basket's own check names an unknown one
	}
	for _, symbol := range slices.Sorted(maps.Keys(c.Multipliers)) {
		s, err := market.SecurityOn(symbol, c.Date)
		if err != nil || !slices.Contains(securities, s) {
			return refuse("%s cannot have a multiplier, as it is not among the members", symbol)
		}
		multipliers[s] = c.Multipliers[symbol]
	}
	for i, s := range securities {
		if multipliers[s] != "1" {
			members[i].Multiplier = multipliers[s]
		}
	}
	return nil
}
