package review

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
)

// choose selects among the eligible. Candidates come in the order of their symbols, which settles any
// tie that the rulebook leaves.
func (ev *evidence) choose(candidates []Candidate) {
	var eligible []*Candidate
	for i := range candidates {
		switch c := &candidates[i]; {
		case len(c.Checks) == 0 && !c.Member: // an index of one's own keeps its members until the committee says otherwise
			c.Reasons = append(c.Reasons, "the index has no criteria, so only the committee can add it")
		case c.Eligible == Yes:
			eligible = append(eligible, c)
		}
	}
	switch ev.review.Selection {
	case rulebook.RankedByCapitalisation:
		ev.rank(candidates, eligible, rulebook.Capitalisation)
	case rulebook.RankedByFloatValue:
		ev.rank(candidates, eligible, rulebook.FloatValue)
	case rulebook.MostTradedOfIssuer:
		eligible = ev.oneOfEachIssuer(eligible)
		slices.SortStableFunc(eligible, ev.largestFirst(rulebook.FloatValue))
	case rulebook.LargestCapitalisation:
		eligible = ev.rankBy(eligible, rulebook.Capitalisation)
	case rulebook.LargestFloatValue:
		eligible = ev.rankBy(eligible, rulebook.FloatValue)
	case rulebook.HighestTurnover:
		eligible = ev.rankBy(eligible, rulebook.MeanTurnover)
	case rulebook.AllEligible:
	}
	most := ev.run.Rules().MaxMembers
	for i, c := range eligible {
		if c.Selected = most == 0 || i < most || ev.review.Selection == rulebook.AllEligible; !c.Selected {
			c.Reasons = append(c.Reasons, fmt.Sprintf("comes number %d, and %d are taken (%s)", i+1, most, ev.review.Article))
			if _, err := ev.figure(c.holding, rulebook.FloatValue); err != nil {
				c.Reasons = append(c.Reasons, "its size is "+unknownFor(err))
			}
		}
	}
}

func (ev *evidence) largestFirst(size rulebook.Measure) func(a, b *Candidate) int {
	return func(a, b *Candidate) int {
		x, _ := ev.figure(a.holding, size)
		y, _ := ev.figure(b.holding, size)
		return y.Cmp(x)
	}
}

// rankBy orders the eligible by one figure, the largest first. One that lacks the figure cannot be
// placed, so it is not known to be eligible.
func (ev *evidence) rankBy(eligible []*Candidate, measure rulebook.Measure) []*Candidate {
	for _, c := range eligible {
		result := Check{Criterion: measure.String(), Threshold: "ranked", Verdict: Yes, Article: ev.review.Article}
		if figure, err := ev.figure(c.holding, measure); err != nil {
			result.Value, result.Verdict, c.Eligible = unknownFor(err), Unknown, Unknown
			c.Reasons = append(c.Reasons, fmt.Sprintf("%s: %s, so it cannot be ranked", measure, result.Value))
		} else {
			result.Value = show(rulebook.Test{Measure: measure}, figure)
		}
		c.Checks = append(c.Checks, result)
	}
	eligible = slices.DeleteFunc(eligible, func(c *Candidate) bool { return c.Eligible != Yes })
	slices.SortStableFunc(eligible, ev.largestFirst(measure))
	for i, c := range eligible {
		c.Rank = i + 1
	}
	return eligible
}

// rank orders the eligible by the better, or the worse, of their places among all priced ordinary
// shares by size and by turnover, and then by size (MSE 2.3.1-3).
func (ev *evidence) rank(candidates []Candidate, eligible []*Candidate, size rulebook.Measure) {
	sizes, turnovers := map[*Candidate]decimal.Decimal{}, map[*Candidate]decimal.Decimal{}
	var unplaced []string
	for i := range candidates {
		c := &candidates[i]
		if h := c.holding; h.Priced() && h.Security.Listing(ev.day).Kind == events.Ordinary {
			value, err := ev.figure(h, size)
			if err != nil || missingRate(ev.window(h), rulebook.MonthlyTurnover) != nil {
				unplaced = append(unplaced, c.Symbol)
			}
			sizes[c] = value
			turnovers[c] = sum(ev.window(h)).turnover
		}
	}
	if len(unplaced) > 0 {
		ev.notes = append(ev.notes, "Places may change once the size and turnover of these are known: "+display.ListOf(unplaced)+".")
	}
	places := map[*Candidate]int{}
	for _, c := range eligible {
		bySize, byTurnover := placeOf(c, sizes), placeOf(c, turnovers)
		if places[c] = min(bySize, byTurnover); ev.run.Rules().RankByWorse {
			places[c] = max(bySize, byTurnover)
		}
		c.Checks = append(c.Checks, Check{
			"places", fmt.Sprintf("%d by size, %d by turnover", bySize, byTurnover), "ranked", Yes, ev.review.Article,
		})
	}
	slices.SortStableFunc(eligible, ev.largestFirst(size))
	slices.SortStableFunc(eligible, func(a, b *Candidate) int { return places[a] - places[b] })
	for i, c := range eligible {
		c.Rank = i + 1
	}
}

// placeOf lets equal figures share the better place.
func placeOf(c *Candidate, figures map[*Candidate]decimal.Decimal) int {
	place := 1
	for _, other := range figures {
		if other.GreaterThan(figures[c]) {
			place++
		}
	}
	return place
}

// oneOfEachIssuer keeps each issuer's most traded share by value (Baku 4.2).
func (ev *evidence) oneOfEachIssuer(eligible []*Candidate) []*Candidate {
	value := func(c *Candidate) decimal.Decimal { return ev.activityOf(c.holding).counted.Value }
	issuer := func(c *Candidate) string { return c.holding.Security.Listing(ev.day).Issuer }
	best := map[string]*Candidate{}
	for _, c := range eligible {
		if other := best[issuer(c)]; other == nil || value(c).GreaterThan(value(other)) {
			best[issuer(c)] = c
		}
	}
	return slices.DeleteFunc(eligible, func(c *Candidate) bool {
		if other := best[issuer(c)]; other != c {
			c.Reasons = append(c.Reasons, fmt.Sprintf("its issuer's %s is traded at least as much (%s)", other.Symbol, ev.review.Article))
		}
		return best[issuer(c)] != c
	})
}
