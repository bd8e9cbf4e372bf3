package console

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// manyIndices is the number from which the list would push the alerts off the first screen.
const manyIndices = 7

// AlertsFirst reports whether the list of indices is long, and so is grouped and comes after the alerts.
func (p overviewPage) AlertsFirst() bool { return len(p.Standings) >= manyIndices }

type standingGroup struct {
	Name      string // empty if there is only one group
	Standings []standing
}

// Groups divides a long list of indices by what they measure.
func (p overviewPage) Groups() []standingGroup {
	groups := []standingGroup{{Name: "Share indices"}, {Name: "Government bond indices"}, {Name: "Other bond indices"}, {Name: "Market totals"}}
	for _, s := range p.Standings {
		x, _ := p.view.ReferenceData().Index(s.Index) // it has a standing
		at := 3
		switch rules := x.Rules(max(p.LastDay, x.BaseDate())); {
		case rules.Formula == aggregate.ByDivisor:
			at = 0
		case rules.Formula == aggregate.BondChain && slices.Equal(rules.Kinds, []events.SecurityKind{events.GovernmentBond}):
			at = 1
		case rules.Formula == aggregate.BondChain:
			at = 2
		}
		groups[at].Standings = append(groups[at].Standings, s)
	}
	if groups = slices.DeleteFunc(groups, func(g standingGroup) bool { return len(g.Standings) == 0 }); len(groups) == 1 || !p.AlertsFirst() {
		return []standingGroup{{Standings: p.Standings}}
	}
	return groups
}
