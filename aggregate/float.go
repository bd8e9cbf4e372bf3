package aggregate

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/events"
)

// A floatRule is one rulebook's definition of the holdings that are not free.
type floatRule struct {
	always []events.HolderKind // locked whatever their size
	never  []events.HolderKind
	limit  events.Number // any other holding above this part of the shares is locked
	atToo  bool          // as is one exactly at the limit
}

const noFloatRule = "none"

var floatRules = map[string]floatRule{
	"mse":      {always: []events.HolderKind{events.StateHolder}, limit: "0.05"},                                     // MSE 1.2.5
	"mse-2014": {always: []events.HolderKind{events.StateHolder}, limit: "1"},                                        // MSE 2014
	"aix":      {never: []events.HolderKind{events.FundHolder}, limit: "0.05"},                                       // AIX 2.1
	"baku":     {always: []events.HolderKind{events.InsiderHolder, events.RelatedHolder}, limit: "0.1", atToo: true}, // Baku 2.5, 2.6
}

// ReadsRegister reports whether free float may come from the holders' register. If not, only a
// stated figure serves.
func (r *Rules) ReadsRegister() bool { return r.FloatRule != noFloatRule }

// Locks reports whether a holder of that kind, with that part of the shares outstanding, is left
// out of the free float.
func (r *Rules) Locks(kind events.HolderKind, part decimal.Decimal) bool {
	rule := floatRules[r.FloatRule]
	if !r.ReadsRegister() || slices.Contains(rule.never, kind) {
		return false
	}
	beyond := part.Cmp(rule.limit.Decimal())
	return slices.Contains(rule.always, kind) || beyond > 0 || beyond == 0 && rule.atToo
}
