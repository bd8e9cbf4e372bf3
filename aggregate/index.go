package aggregate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// An Index is an index with everything that was decided about it. Each list is in date order, and
// the caller must not change it.
type Index struct {
	withPrivateIndex
	ID           string
	Versions     []Version // the definition, then each amendment
	Baskets      []Basket
	Adjustments  []Entry[*events.Adjustment]
	Decisions    []Entry[*events.Decision]
	Publications []Entry[*events.Publication] // those of one date are in the order of the log

	suspended  timeline[bool]
	terminated events.Date
	superseded []Entry[*events.Basket]
	rulebooks  *rulebook.Library
}

// A Version is the rules of an index from its definition or from an amendment.
type Version struct {
	Entry[*events.Index]
	Rules *Rules
}

// Rules returns the rules in force on the day.
func (x *Index) Rules(day events.Date) *Rules {
	i := len(x.Versions) - 1
	for x.Versions[i].Event.Effective > day && i > 0 {
		i--
	}
	return x.Versions[i].Rules
}

// BaseDate returns the day on whose close the index starts.
func (x *Index) BaseDate() events.Date { return x.Versions[0].Rules.BaseDate }

// Suspended reports whether the committee has suspended the index on the day (KASE Art. 15.2).
func (x *Index) Suspended(day events.Date) bool {
	suspended, _ := x.suspended.on(day)
	return suspended
}

// Terminated returns the first day on which the index no longer exists, or zero.
func (x *Index) Terminated() events.Date { return x.terminated }

// Indices returns every index, in the order of their ids.
func (m *Market) Indices() []*Index { return m.indices }

// Index returns the index with that id, or an error that suggests the nearest one.
func (m *Market) Index(id string) (*Index, error) {
	if i, found := slices.BinarySearchFunc(m.indices, id, func(x *Index, id string) int { return cmp.Compare(x.ID, id) }); found {
		return m.indices[i], nil
	}
	ids := make([]string, len(m.indices))
	for i, x := range m.indices {
		ids[i] = x.ID
	}
	hint := suggest.Hint(id, ids)
	switch {
	case len(ids) == 0:
		hint = "; define one in market.toml"
	case hint == "":
		hint = "; the ledger has " + strings.Join(ids, ", ")
	}
	return nil, fmt.Errorf("there is no index %q%s", id, hint)
}

func (m *Market) foldIndices() {
	byID, failed := map[string]*Index{}, map[string]bool{}
	for _, entry := range byDate[*events.Index](m) {
		e := entry.Event
		x := byID[e.ID]
		var earlier *Rules
		if x != nil {
			earlier = x.Versions[len(x.Versions)-1].Rules
		} else if e.Effective != 0 {
			if !failed[e.ID] {
				m.fault(entry.Position, "effective", "%s has no definition to amend; that is an entry without an effective date", e.ID)
			}
			continue
		}
		rules, fault := amended(earlier, e)
		if fault != nil {
			m.fault(entry.Position, fault.Field, "%s", fault.Cause)
			failed[e.ID] = true
			continue
		}
		if x == nil {
			x = &Index{ID: e.ID, rulebooks: m.rulebooks}
			byID[e.ID], m.indices = x, append(m.indices, x)
		}
		if earlier == nil || rules.Rulebook != earlier.Rulebook {
			m.checkRulebook(entry.Position, rules.Rulebook)
		}
		x.Versions = append(x.Versions, Version{entry, rules})
	}
	slices.SortFunc(m.indices, func(a, b *Index) int { return cmp.Compare(a.ID, b.ID) })
}

// indexOf returns the index that an event names, or nil after noting the fault.
func (m *Market) indexOf(position int64, field, id string) *Index {
	x, err := m.Index(id)
	if err != nil {
		m.fault(position, field, "%v", err)
	}
	return x
}
