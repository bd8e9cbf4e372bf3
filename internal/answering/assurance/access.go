package assurance

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/projections"
)

// An AccessChange is a token that was granted or revoked.
type AccessChange struct {
	projections.Provenance
	Authors
	Holder  string
	Role    events.Role
	Revoked bool
}

// Day returns the day on which it was recorded.
func (c AccessChange) Day() events.Date { return dayOf(c.Recorded) }

// Access returns the grants of the tokens that were held at the start of a day, and every change since.
func (r *Record) Access(ctx context.Context, from events.Date) ([]AccessChange, error) {
	entries, err := r.entries(ctx, events.TypeToken, events.TypeRevocation)
	slices.SortFunc(entries, func(a, b projections.Entry) int { return cmp.Compare(a.Position, b.Position) })
	var list []AccessChange
	roles := map[string]events.Role{}
	for _, entry := range entries {
		c := AccessChange{Provenance: entry.Provenance, Authors: r.AuthorsOf(entry.Position)}
		switch e := entry.Event.(type) {
		case *events.Token:
			c.Holder, c.Role, roles[strings.ToLower(e.Holder)] = e.Holder, e.Role, e.Role
		case *events.Revocation:
			c.Holder, c.Role, c.Revoked = e.Holder, roles[strings.ToLower(e.Holder)], true
		}
		if c.Revoked && c.Day() < from {
			list = slices.DeleteFunc(list, func(grant AccessChange) bool { return strings.EqualFold(grant.Holder, c.Holder) })
		} else {
			list = append(list, c)
		}
	}
	return list, err
}
