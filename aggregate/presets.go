package aggregate

import (
	"fmt"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/internal/base/suggest"
)

// A Preset is a rulebook's index, as parameters for the one engine.
type Preset struct {
	ID    string
	Title string

	settings settings
}

// Parameters returns what the preset sets; all else has its default.
func (p Preset) Parameters() []events.Parameter { return p.settings.parameters() }

// Presets returns every preset.
func Presets() []Preset { return slices.Clone(presets) }

func presetNamed(id string) (Preset, error) {
	var ids []string
	for _, p := range presets {
		if p.ID == id {
			return p, nil
		}
		ids = append(ids, p.ID)
	}
	return Preset{}, fmt.Errorf("%q is not a preset that `indexledger presets` lists%s", id, suggest.Hint(id, ids))
}

func preset(id, title string, family, own settings) Preset {
	s := own.over(family)
	s["rulebook"] = []string{id}
	return Preset{id, title, s}
}

var (
	yes           = []string{"true"}
	withBlock     = append(slices.Clone(openMethods), "block")
	withPlacement = append(slices.Clone(openMethods), "placement")

	mse2014 = settings{
		"base_value": {"19558.19"}, "price": {"stated", "vwap"}, "methods": withBlock, "cap": {"0.15"},
		"float_rule": {"mse-2014"}, "factor_places": {"4"}, "special_dividends": {"ordinary"},
	}
	mse2017 = settings{"share_changes": {"recap"}, "float_rule": {"mse"}}.over(mse2014)
	baku    = settings{
		"min_members": {"5"}, "one_per_issuer": yes, "price": {"stated", "last"}, "methods": withBlock, "cap": {"0.2"},
		"cap_step": {"0.01"}, "share_changes": {"at_rebalance"}, "float_rule": {"baku"}, "dividends": {"divisor"},
	}
	kaseMarket    = settings{"members": {"listed"}, "residents_only": yes, "weighting": {"full"}}
	kaseCorporate = settings{
		"formula": {"bond_chain"}, "base_value": {"100"}, "kinds": {"corporate_bond"}, "leave_on_record_date": yes,
		"price": {"vwap", "mid"}, "methods": {"continuous"}, "weighting": {"full"}, "level_places": {"4"},
	}
)

var presets = []Preset{
	preset("kase", "KASE Index", nil, settings{
		"base_value": {"2545.79"}, "min_members": {"7"}, "cap": {"0.15"}, "divisor_places": {"4"},
		"tick_methods": {"continuous"}, "preferred": {"while_ordinary_listed"}, "special_dividends": {"ordinary"},
	}),
	preset("aix", "AIX Qazaq Index", nil, settings{
		"price": {"foreign", "stated", "closing_auction", "last"}, "cap": {"0.15"}, "weighting": {"banded"},
		"float_rule": {"aix"}, "bankrupt_leaves": yes, "special_dividends": {"ordinary"},
	}.over(bandedSettings)),

	preset("mse-top20", "MSE TOP-20", mse2017, settings{"max_members": {"20"}, "rank": {"better"}}),
	preset("mse-tier1", "MSE Tier I", mse2017, settings{"members": {"listed"}, "segments": {"tier1"}, "cap": {"0.35"}}),
	preset("mse-tier2", "MSE Tier II", mse2017, settings{"members": {"listed"}, "segments": {"tier2"}, "cap": {"0.1"}}),
	preset("mse-top20-2014", "MSE TOP-20, rules of 2014", mse2014, settings{"max_members": {"20"}, "rank": {"better"}}),
	preset("mse-all-2014", "MSE ALL, rules of 2014", mse2014, settings{"base_value": {"1000"}, "members": {"listed"}}),

	preset("bax", "Baku composite index (BAX)", baku, settings{"max_members": {"25"}}),
	preset("bamix", "Baku small and medium companies (BAMIX)", baku, settings{"max_members": {"100"}}),

	preset("kase-cap", "KASE equity market capitalisation", kaseMarket, settings{
		"formula": {"value_total"}, "kinds": {"ordinary", "preferred"}, "preferred": {"while_ordinary_member"},
		"price": {"vwap"}, "freeze_after_days": {"90"},
	}),
	preset("kase-gb-face", "KASE government bonds at face, in billions", kaseMarket, settings{
		"formula": {"face_total"}, "kinds": {"government_bond"}, "unit": {"1000000000"},
	}),
	preset("kase-gb-value", "KASE government bonds at market, in billions", kaseMarket, settings{
		"formula": {"value_total"}, "kinds": {"government_bond"}, "unit": {"1000000000"}, "price": {"vwap"}, "methods": withPlacement,
	}),
	preset("kase-cb-face", "KASE corporate bonds at face", kaseMarket, settings{
		"formula": {"face_total"}, "kinds": {"corporate_bond"},
	}),
	preset("kase-gb", "KASE government bond indices (KZGB)", kaseMarket, settings{
		"formula": {"bond_chain"}, "kinds": {"government_bond"}, "plain_bonds_only": yes, "price": {"vwap", "stated"},
		"methods": withPlacement, "coupon_return": yes, "yield_counts_coupon": yes,
	}),
	preset("kase-bm", "KASE main-market corporate bonds (KASE_BM)", kaseCorporate, settings{
		"min_members": {"7"}, "issuer_cap_margin": {"0.05"}, "cap_margin": {"0.01"},
	}),
	preset("kase-ba", "KASE alternative-market corporate bonds (KASE_BA)", kaseCorporate, settings{
		"min_members": {"4"}, "cap_margin": {"0.05"},
	}),
}

// Template returns an index that is in no ledger: a preset's, with some parameters changed. A review
// uses one to value issuers by another figure's rules.
func Template(presetID string, changes ...events.Parameter) (*Index, error) {
	e, err := Resolve(&events.Index{ID: presetID, Preset: presetID, Parameters: changes})
	if err != nil {
		return nil, err
	}
	rules, fault := amended(nil, e)
	if fault != nil {
		return nil, fault
	}
	return &Index{ID: presetID, Versions: []Version{{Entry[*events.Index]{Event: e}, rules}}, rulebooks: rulebook.NewLibrary(events.LatestEdition())}, nil
}
