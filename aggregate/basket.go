package aggregate

import (
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/events"
)

// A Basket is a rebalance with its securities found.
type Basket struct {
	Entry[*events.Basket]
	Members []*Security // as the event's; nil if it keeps the members
}

// Pinned reports whether the basket states its factors.
func (b *Basket) Pinned() bool { return b.Event.Members[0].Factor != "" }

// multiplies reports whether the basket gives any member a multiplier.
func (b *Basket) multiplies() bool {
	return slices.ContainsFunc(b.Event.Members, func(m events.Member) bool { return m.Multiplier != "" })
}

// Multipliers returns those in force on a day: the ones of the last basket that names members.
func (x *Index) Multipliers(day events.Date) map[*Security]events.Number {
	for _, b := range slices.Backward(x.Baskets) {
		if b.Event.Date > day || b.Members == nil {
			continue
		}
		multipliers := map[*Security]events.Number{}
		for i, member := range b.Event.Members {
			if member.Multiplier != "" {
				multipliers[b.Members[i]] = member.Multiplier
			}
		}
		return multipliers
	}
	return nil
}

func (m *Market) foldBaskets() {
	for _, entry := range byDate[*events.Basket](m) {
		x := m.indexOf(entry.Position, "index", entry.Event.Index)
		if x == nil {
			continue
		}
		before := len(m.faults)
		basket := Basket{Entry: entry}
		if entry.Event.Members[0].Symbol != events.SameMembers {
			for _, member := range entry.Event.Members {
				basket.Members = append(basket.Members, m.subject(entry.Position, "symbol", member.Symbol, entry.Event.Date))
			}
		}
		if len(m.faults) == before {
			m.checkBasket(x, &basket)
			m.checkMembers(x, &basket)
			x.Baskets = append(x.Baskets, basket)
		}
	}
}

func (m *Market) checkBasket(x *Index, b *Basket) {
	e, size := b.Event, len(b.Members)
	rules := x.Rules(e.Date)
	switch {
	case e.Reference > max(e.Date, x.BaseDate()) || e.Reference == e.Date && e.Date > x.BaseDate():
		m.fault(b.Position, "reference_date", "%s has not closed by the open of %s", e.Reference, e.Date)
	case size == 0 && len(x.Baskets) == 0 && !x.Versions[0].Rules.Listed:
		m.fault(b.Position, "symbol", "%s has no members to keep before %s; its first basket must name them", x.ID, e.Date)
	case size == 0:
	case (rules.Formula == ValueTotal || rules.Formula == FaceTotal) && b.multiplies():
		m.fault(b.Position, "multiplier", "%s is a plain total, and weighs nothing", x.ID)
	case rules.Listed && !b.Pinned():
		m.fault(b.Position, "index", "%s takes every listed security, so its basket is either * or has factors", x.ID)
	case rules.Listed:
	case size < rules.MinMembers:
		m.fault(b.Position, "symbol", "the basket of %s on %s has %d members, and needs at least %d", x.ID, e.Date, size, rules.MinMembers)
	case rules.MaxMembers != 0 && size > rules.MaxMembers:
		m.fault(b.Position, "symbol", "the basket of %s on %s has %d members, and may have at most %d", x.ID, e.Date, size, rules.MaxMembers)
	}
}

func (m *Market) checkMembers(x *Index, b *Basket) {
	day := b.Event.Date
	rules, seen, issuers := x.Rules(day), map[*Security]bool{}, map[string]string{}
	for i, s := range b.Members {
		symbol, listing := b.Event.Members[i].Symbol, s.Listing(day)
		var cause string
		switch {
		case seen[s]:
			cause = "is in this basket twice"
		case !s.Exists(day) && listing.Status == events.Delisted:
			cause = fmt.Sprintf("has a first securities row, of %s, that says delisted, and so holds for earlier days too; add an earlier row that lists it", listing.Date)
		case !s.Home():
			cause = "is a foreign listing; name its share, " + s.underlying.Symbol(day)
		case rules.Kinds == nil && listing.Kind.IsBond(), rules.Kinds != nil && !slices.Contains(rules.Kinds, listing.Kind):
			cause = fmt.Sprintf("is of the kind %s, which %s does not take", listing.Kind, x.ID)
		case rules.OnePerIssuer && issuers[listing.Issuer] != "":
			cause = fmt.Sprintf("has the same issuer as %s, and %s takes one share an issuer", issuers[listing.Issuer], x.ID)
		}
		if cause != "" {
			m.faults = append(m.faults, Fault{b.Position, symbol, "symbol", symbol + " " + cause})
		}
		seen[s], issuers[listing.Issuer] = true, symbol
	}
}
