package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections/internal/engine"
)

// listingChecks are the tests by which an index takes listed securities without a decision. Each asks
// the day loop's own question with one parameter set, so that a review cannot disagree with it.
func (ev *evidence) listingChecks(h *engine.Holding) []Check {
	r, listing := ev.run, h.Security.Listing(ev.day)
	rules := r.Rules()
	var checks []Check
	ask := func(applies bool, criterion, value, threshold string, only aggregate.Rules) {
		if applies {
			only.Kinds = []events.SecurityKind{listing.Kind}
			verdict := verdictOf(r.WouldTake(h, &only))
			checks = append(checks, Check{Criterion: criterion, Value: cmp.Or(value, string(verdict)), Threshold: threshold, Verdict: verdict})
		}
	}
	state := func(criterion string, holds bool) {
		checks = append(checks, Check{Criterion: criterion, Value: string(verdictOf(holds)), Threshold: events.Yes, Verdict: verdictOf(holds)})
	}
	state("of the index's kind", slices.Contains(rules.Kinds, listing.Kind) || rules.Kinds == nil && listing.Kind == events.Ordinary)
	ask(rules.Segments != nil, "segment", cmp.Or(listing.Segment, "none"), strings.Join(rules.Segments, " or "), aggregate.Rules{Segments: rules.Segments})
	ask(rules.Issuers != nil, "issuer", listing.Issuer, strings.Join(rules.Issuers, " or "), aggregate.Rules{Issuers: rules.Issuers})
	ask(rules.ResidentsOnly, "resident", "", events.Yes, aggregate.Rules{ResidentsOnly: true})
	ask(rules.BankruptLeaves, "solvent", "", events.Yes, aggregate.Rules{BankruptLeaves: true})
	if terms := h.Security.Terms(ev.day); terms != nil {
		ask(rules.PlainBondsOnly, "fixed coupon, market currency, not indexed", "", events.Yes, aggregate.Rules{PlainBondsOnly: true})
		ask(rules.Term != "", "term", string(r.TermOf(terms.Maturity)), string(rules.Term), aggregate.Rules{Term: rules.Term})
		ask(rules.LeaveOnRecordDate, "before its record date", "", events.Yes, aggregate.Rules{LeaveOnRecordDate: true})
	}
	state("has the price and count that it needs", r.Measurable(h))
	if listing.Kind == events.Preferred && rules.Preferred != "" {
		others := slices.DeleteFunc(r.Followed(), func(number int) bool {
			other := r.Holding(number)
			return other.Security != h.Security && (!r.Stays(other) || !r.Qualifies(other) || !r.Measurable(other))
		})
		state("its issuer's ordinary shares are in", slices.Contains(r.WithoutLonePreferred(others), h.Security.Number()))
	}
	return checks
}
