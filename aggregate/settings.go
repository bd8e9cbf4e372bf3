package aggregate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// settings are parameters as text, by name. A name without values is unset on purpose.
type settings map[string][]string

func settingsOf(list []events.Parameter) settings {
	s := settings{}
	for _, p := range list {
		if p.Value == "" {
			s[p.Name] = nil
		} else {
			s[p.Name] = append(s[p.Name], p.Value)
		}
	}
	return s
}

// over returns s laid over other settings.
func (s settings) over(under settings) settings {
	merged := settings{}
	maps.Copy(merged, under)
	maps.Copy(merged, s)
	return merged
}

// replacing returns s laid over a preset's or an earlier version's settings, without those that its own
// displace: an index has one kind of cap, and equal weights hold only if counts wait for a rebalance.
func (s settings) replacing(under settings) settings {
	under = under.over(nil)
	if len(s["issuer_cap"]) > 0 {
		delete(under, "cap")
	}
	if len(s["cap"]) > 0 {
		delete(under, "issuer_cap")
	}
	if slices.Equal(s["weighting"], []string{string(Equal)}) {
		under["share_changes"] = []string{string(AtRebalance)}
	}
	return s.over(under)
}

// withDefaults fills what is unset and has a default, and drops what is unset and has none.
func (s settings) withDefaults() settings {
	full := s.over(nil)
	for _, p := range parameters {
		if len(full[p.name]) > 0 {
			continue
		}
		if full[p.name] = p.fallback; p.fallback == nil {
			delete(full, p.name)
		}
	}
	return full
}

func (s settings) only(keep func(parameter) bool) settings {
	kept := settings{}
	for _, p := range parameters {
		if values, named := s[p.name]; named && keep(p) {
			kept[p.name] = values
		}
	}
	return kept
}

func (s settings) parameters() []events.Parameter {
	var list []events.Parameter
	for _, p := range parameters {
		values, named := s[p.name]
		if named && len(values) == 0 {
			values = []string{""}
		}
		for _, value := range values {
			list = append(list, events.Parameter{Name: p.name, Value: value})
		}
	}
	return list
}

// rules reads the settings. The rules that it returns hold them with their numbers respelt.
func (s settings) rules() (*Rules, *events.FieldError) {
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.name
	}
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if !slices.Contains(names, name) {
			return nil, &events.FieldError{Field: name, Cause: "is not a parameter" + suggest.Hint(name, names)}
		}
	}
	r := &Rules{FactorPlaces: Unrounded, DivisorPlaces: Unrounded, settings: s.over(nil)}
	for _, p := range parameters {
		if len(s[p.name]) == 0 {
			continue
		}
		r.settings[p.name] = slices.Clone(s[p.name])
		if err := p.read(r, r.settings[p.name]); err != nil {
			return nil, &events.FieldError{Field: p.name, Cause: err.Error()}
		}
	}
	return r, nil
}

// Resolve returns an index's definition or amendment as it is to be recorded: a definition, and an
// amendment that names a preset, with every parameter that the preset and the defaults give it.
// The error is a [*events.FieldError].
func Resolve(stated *events.Index) (*events.Index, error) {
	named := settingsOf(stated.Parameters)
	if fixed := named.only(isBase).parameters(); stated.Effective != 0 && len(fixed) > 0 {
		return nil, &events.FieldError{Field: fixed[0].Name, Cause: "belongs to the base, which no amendment changes; mend a mistake with import --correct"}
	}
	all := named.replacing(nil)
	if stated.Preset != "" {
		preset, err := presetNamed(stated.Preset)
		if err != nil {
			return nil, &events.FieldError{Field: "preset", Cause: err.Error()}
		}
		all = named.replacing(preset.settings)
	}
	if slices.Equal(all["weighting"], []string{string(Banded)}) {
		all = all.over(bandedSettings)
	}
	if stated.Effective == 0 || stated.Preset != "" {
		all = all.withDefaults()
	}
	rules, fault := all.rules()
	if fault != nil {
		return nil, fault
	}
	resolved := *stated
	resolved.Parameters = rules.settings.only(func(p parameter) bool { return stated.Effective == 0 || !isBase(p) }).parameters()
	return &resolved, nil
}

func isBase(p parameter) bool { return p.role == base }

// amended returns the rules that an event leaves; earlier is nil for a definition.
func amended(earlier *Rules, e *events.Index) (*Rules, *events.FieldError) {
	s, preset := settingsOf(e.Parameters), e.Preset
	switch {
	case earlier == nil:
	case e.Preset != "":
		s = earlier.settings.only(isBase).over(s)
	default:
		s, preset = s.replacing(earlier.settings), earlier.Preset
	}
	r, fault := s.withDefaults().rules()
	if fault != nil {
		return nil, fault
	}
	r.Preset = preset
	if earlier != nil && r.Formula != earlier.Formula {
		return nil, &events.FieldError{Field: "formula", Cause: fmt.Sprintf("a %s index cannot become a %s one; define a successor", earlier.Formula, r.Formula)}
	}
	return r, r.contradiction()
}

// contradiction finds parameters that cannot hold together, or one that would silently do nothing.
func (r *Rules) contradiction() *events.FieldError {
	bonds := slices.ContainsFunc(r.Kinds, events.SecurityKind.IsBond)
	shares := len(r.Kinds) == 0 || slices.ContainsFunc(r.Kinds, func(k events.SecurityKind) bool { return !k.IsBond() })
	total := r.Formula == ValueTotal || r.Formula == FaceTotal
	for _, check := range []struct {
		wrong        bool
		field, cause string
	}{
		{r.BaseDate == 0, "base_date", "is needed"},
		{r.MaxMembers != 0 && r.MinMembers > r.MaxMembers, "min_members", "is above max_members"},
		{r.Weighting == Banded && r.ShareChanges != AtRebalance, "share_changes", "banded weighting works only with at_rebalance"},
		{r.Weighting == Banded && (r.FloatScores == nil || r.LiquidityScores == nil || r.ForeignScores == nil), "weighting", "banded needs its three score tables"},
		{r.Formula == ByDivisor && bonds, "kinds", "a divisor index takes shares, not bonds"},
		{(r.Formula == BondChain || r.Formula == FaceTotal) && shares, "kinds", "this formula takes only bonds; name their kinds"},
		{r.Formula != ByDivisor && r.Weighting != ByShares, "weighting", "this formula works only with full"},
		{r.Formula != ByDivisor && r.ShareChanges != AtOnce, "share_changes", "this formula works only with at_once"},
		{r.Formula != ByDivisor && r.Divisor != "", "divisor", "this formula has no divisor"},
		{total && (r.Cap != "" || r.IssuerCap != "" || r.CapMargin != "" || r.IssuerCapMargin != ""), "cap", "a total is not capped"},
		{!total && (r.Unit != "" || r.FreezeAfterDays != 0), "formula", "only a total has a unit or freeze_after_days"},
		{r.Cap != "" && r.CapMargin != "", "cap_margin", "give cap or cap_margin, not both"},
		{r.IssuerCap != "" && (r.Cap != "" || r.CapMargin != "" || r.IssuerCapMargin != ""), "issuer_cap", "takes the place of cap, cap_margin and issuer_cap_margin; give only one"},
		{(r.TopCount == 0) != (r.TopCap == ""), "top_cap", "give top_count and top_cap together"},
		{r.TopCap != "" && r.Cap == "" && r.IssuerCap == "", "top_cap", "needs a cap or an issuer_cap as well, if only one of 1"},
		{r.CapStep != "" && (r.IssuerCap != "" || r.TopCap != ""), "cap_step", "works only with a plain cap; unset it to use issuer_cap or top_cap"},
		{r.Weighting == Equal && r.ShareChanges != AtRebalance, "share_changes", "equal weighting works only with at_rebalance"},
		{r.Formula != ByDivisor && r.Currency != "", "currency", "only a divisor index can be in another currency"},
		{!bonds && r.Term != "", "term", "only bonds have a term"},
		{r.Formula != BondChain && r.EffectiveYield, "yield_basis", "only a bond_chain index has a yield"},
		{r.Formula != BondChain && r.CreditRepayments, "repayments", "only a bond_chain index can credit them"},
	} {
		if check.wrong {
			return &events.FieldError{Field: check.field, Cause: check.cause}
		}
	}
	return nil
}
