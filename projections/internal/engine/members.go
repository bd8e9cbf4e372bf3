package engine

import (
	"slices"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

// updateMembers brings the members up to date, and notes who joined and who left.
func (r *Run) updateMembers() {
	candidates := r.roster
	if r.rules.Listed {
		candidates = r.followed
	}
	members := make([]int, 0, len(r.members))
	for _, number := range candidates {
		if h := &r.holdings[number]; r.Stays(h) && (!r.rules.Listed || r.Qualifies(h) && r.Measurable(h)) {
			members = append(members, number)
		}
	}
	r.roster = r.WithoutLonePreferred(members) // one that has left a basket comes back only with a new one
	r.setMembers(r.withChildren(r.roster))
}

func (r *Run) setMembers(members []int) {
	if slices.Equal(members, r.members) {
		return
	}
	for _, number := range r.members {
		if _, stays := slices.BinarySearch(members, number); !stays {
			r.holdings[number].Member, r.opening.Left = false, append(r.opening.Left, number)
		}
	}
	for _, number := range members {
		if h := &r.holdings[number]; !h.Member {
			h.Member, r.opening.Joined = true, append(r.opening.Joined, number)
		}
	}
	r.members = members
}

// Stays reports whether nothing takes a security out without a decision (KASE Art. 4.5, 8.3; AIX 6.4).
func (r *Run) Stays(h *Holding) bool {
	if h.Delisted(r.day) || r.rules.BankruptLeaves && h.Security.Is(events.Bankrupt, r.day) {
		return false
	}
	terms := h.Security.Terms(r.day)
	if terms == nil {
		return true
	}
	return r.day < terms.Maturity && (!r.rules.LeaveOnRecordDate || terms.RecordDate == 0 || r.day < terms.RecordDate)
}

// Qualifies reports whether a security is of the sort that a listed index takes.
func (r *Run) Qualifies(h *Holding) bool {
	rules, listing := r.rules, h.Security.Listing(r.day)
	within := func(allowed []string, value string) bool { return allowed == nil || slices.Contains(allowed, value) }
	switch {
	case !h.Security.Exists(r.day),
		rules.Kinds == nil && listing.Kind != events.Ordinary,
		rules.Kinds != nil && !slices.Contains(rules.Kinds, listing.Kind),
		!within(rules.Segments, listing.Segment),
		!within(rules.Issuers, listing.Issuer),
		rules.ResidentsOnly && !h.Security.Is(events.Resident, r.day):
		return false
	}
	terms := h.Security.Terms(r.day)
	if terms == nil {
		return true // a share, or a bond whose missing terms must fail the calculation by name
	}
	plain := terms.Coupon != "" && terms.Coupon != "0" && terms.Coupon != events.Floating && terms.IndexedTo == "" &&
		listing.Currency == r.data.Market().Definition().Currency // KASE Art. 6.1
	return (plain || !rules.PlainBondsOnly) && (rules.Term == "" || rules.Term == r.TermOf(terms.Maturity))
}

// TermOf follows KASE Art. 6.2, in calendar years from today.
func (r *Run) TermOf(maturity events.Date) aggregate.Term {
	switch {
	case maturity < r.day.AddMonths(12):
		return aggregate.Short
	case maturity < r.day.AddMonths(60):
		return aggregate.Medium
	}
	return aggregate.Long
}

// Measurable reports whether a security has what a listed index needs of it. A new listing thus joins
// at the open after its first price.
func (r *Run) Measurable(h *Holding) bool {
	return (h.Counted() || r.rules.Weighting == aggregate.Equal) && (h.Priced() || !r.Traits().NeedsPrices)
}

// WithoutLonePreferred drops the preferred shares whose issuers' ordinary shares are gone.
func (r *Run) WithoutLonePreferred(members []int) []int {
	if r.rules.Preferred == "" || r.rules.Preferred == aggregate.OnItsOwn {
		return members
	}
	hadOrdinary, hasOrdinary := map[string]bool{}, map[string]bool{}
	for number := range r.holdings {
		h := &r.holdings[number]
		listing := h.Security.Listing(r.day)
		if listing.Kind != events.Ordinary || !h.Security.Home() || !h.Security.Exists(r.day) {
			continue
		}
		_, present := slices.BinarySearch(members, number)
		if r.rules.Preferred == aggregate.WhileOrdinaryListed {
			present = !h.Delisted(r.day)
		}
		hadOrdinary[listing.Issuer], hasOrdinary[listing.Issuer] = true, hasOrdinary[listing.Issuer] || present
	}
	return slices.DeleteFunc(slices.Clone(members), func(number int) bool {
		listing := r.holdings[number].Security.Listing(r.day)
		return listing.Kind == events.Preferred && !hasOrdinary[listing.Issuer] &&
			(hadOrdinary[listing.Issuer] || r.rules.Preferred == aggregate.WhileOrdinaryMember)
	})
}
