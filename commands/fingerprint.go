package commands

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// fingerprint hashes what a prepared write would do. It leaves out the figures of unpublished days from today
// on, and weights at today's prices: they move with every trade, and no approval could ever match them.
func (p *plan) fingerprint(proposal *Proposal, today events.Date) string {
	hash := sha256.New()
	for _, e := range proposal.Events {
		fmt.Fprintln(hash, canonical(e))
	}
	members := slices.Clone(proposal.Members)
	if p.view.LastDay() >= today && slices.ContainsFunc(proposal.Events, func(e events.Event) bool { return weighsFrom(e, today) }) {
		for i := range members {
			members[i].Weight, members[i].Factor = decimal.NullDecimal{}, decimal.NullDecimal{} // a pinned factor is in its event
		}
		slices.SortFunc(members, func(a, b MemberChange) int {
			return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Symbol, b.Symbol))
		})
	}
	for _, c := range members {
		fmt.Fprintln(hash, c.Index, c.Symbol, c.Joins, c.Leaves, c.Weight.Decimal, c.Factor.Decimal)
	}
	for _, c := range proposal.Parameters {
		fmt.Fprintf(hash, "%q\n", c)
	}
	for _, effect := range p.receipt.Effects {
		for _, m := range effect.Moves {
			if m.Date < today || p.movedPublished[indexDay{m.Index, m.Date}] {
				fmt.Fprintln(hash, m.Index, m.Date, m.Measure, m.Before.Valid, m.Before.Decimal, m.After.Valid, m.After.Decimal)
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// weighsFrom reports whether a basket or an amendment weighs its members at the prices of a day or a later one.
func weighsFrom(event events.Event, day events.Date) bool {
	switch e := event.(type) {
	case *events.Basket:
		return cmp.Or(e.Reference, e.Date-1) >= day
	case *events.Index:
		return e.Effective > day
	}
	return false
}

// canonical returns a text that two events share if they say the same. Two publications of the same
// figures do, whichever position and version they came from.
func canonical(e events.Event) string {
	if isOwnPublication(e) {
		figures := *e.(*events.Publication)
		figures.Basis, figures.Engine, e = 1, "", &figures
	}
	line, _ := events.Encode(nil, e) // it was validated when it was planned
	return fmt.Sprintf("%s %s %s", e.Type(), e.Day(), line)
}

func sameEvent(a, b events.Event) bool { return canonical(a) == canonical(b) }
