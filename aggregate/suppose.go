package aggregate

import (
	"slices"

	"github.com/indexledger/indexledger/events"
)

// Supposing returns a copy of the index as it would be had an amendment's parameters held from its
// effective date on, whatever later amendments said of them. Without that date they hold from the base,
// and may be parameters of the base too. The error is a [*events.FieldError].
func (x privateIndex) Supposing(amendment *events.Index) (*Index, error) {
	from, stated, base := amendment.Effective, *amendment, &events.Index{}
	if from == 0 { // as an amendment it then brings no defaults
		stated.Effective, stated.Parameters = 1, nil
		for _, p := range amendment.Parameters {
			if slices.ContainsFunc(parameters, func(known parameter) bool { return known.name == p.Name && isBase(known) }) {
				base.Parameters = append(base.Parameters, p)
			} else {
				stated.Parameters = append(stated.Parameters, p)
			}
		}
	}
	if fixed := settingsOf(stated.Parameters).only(isBase).parameters(); len(fixed) > 0 {
		return nil, &events.FieldError{Field: fixed[0].Name, Cause: "belongs to the base, so it can only be tried from the base date; leave out --from"}
	}
	resolved, err := Resolve(&stated)
	if err != nil {
		return nil, err
	}

	supposed := *x.Index
	supposed.Versions = slices.Clone(x.Versions)
	first := slices.IndexFunc(x.Versions, func(v Version) bool { return v.Event.Effective >= from })
	if first < 0 {
		first = len(x.Versions)
	}
	if first == len(x.Versions) || x.Versions[first].Event.Effective > from {
		supposed.Versions = slices.Insert(supposed.Versions, first, Version{Entry[*events.Index]{Event: resolved}, x.Versions[first-1].Rules})
	}
	for i := first; i < len(supposed.Versions); i++ {
		for _, change := range []*events.Index{resolved, base} {
			rules, fault := amended(supposed.Versions[i].Rules, change)
			if fault != nil {
				return nil, fault
			}
			supposed.Versions[i].Rules = rules
		}
	}
	return &supposed, nil
}
