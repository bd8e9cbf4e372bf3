package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// listingChecks are the tests by which an index takes listed securities without a decision. Each asks
// the day loop's own question with one parameter set, so that a review cannot disagree with it.
func (j *jury) listingChecks(h *holding) []Check {
	r, listing := j.run, h.security.Listing(j.day)
	rules := r.rules
	var checks []Check
	ask := func(applies bool, criterion, value, threshold string, only aggregate.Rules) {
		if applies {
			narrowed := *r
			only.Kinds, narrowed.rules = []events.SecurityKind{listing.Kind}, &only
			verdict := verdictOf(narrowed.stays(h) && narrowed.qualifies(h))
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
	if terms := h.security.Terms(j.day); terms != nil {
		ask(rules.PlainBondsOnly, "fixed coupon, market currency, not indexed", "", events.Yes, aggregate.Rules{PlainBondsOnly: true})
		ask(rules.Term != "", "term", string(r.termOf(terms.Maturity)), string(rules.Term), aggregate.Rules{Term: rules.Term})
		ask(rules.LeaveOnRecordDate, "before its record date", "", events.Yes, aggregate.Rules{LeaveOnRecordDate: true})
	}
	state("has the price and count that it needs", r.measurable(h))
	if listing.Kind == events.Preferred && rules.Preferred != "" {
		others := slices.DeleteFunc(slices.Clone(r.followed), func(number int) bool {
			other := &r.holdings[number]
			return other != h && (!r.stays(other) || !r.qualifies(other) || !r.measurable(other))
		})
		state("its issuer's ordinary shares are in", slices.Contains(r.withoutOrphans(others), h.security.Number()))
	}
	return checks
}
