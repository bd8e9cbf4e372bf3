package aggregate_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
)

func TestAmendmentsResolveTheSameInAnyOrder(t *testing.T) {
	entries := list{
		resolved(t, "Y", 0, "mse-top20-2014", "base_value=500", "withholding=0.1"),
		resolved(t, "Y", jan(5), "", "cap=0.120", "level_places=4"),
		resolved(t, "Y", jan(10), "", "cap="),
		resolved(t, "Y", jan(15), "bax", "max_members=30"),
		resolved(t, "Y", jan(20), "", "cap_step=0.02"),
	}
	type summary struct {
		preset                       string
		base, cap, step, withholding events.Number
		places                       int32
		most                         int
	}
	wants := map[int]summary{
		4:  {"mse-top20-2014", "500", "0.15", "", "0.1", 2, 20},
		5:  {"mse-top20-2014", "500", "0.12", "", "0.1", 4, 20},
		14: {"mse-top20-2014", "500", "", "", "0.1", 4, 20},
		15: {"bax", "500", "0.2", "0.01", "0", 2, 30}, // a preset resets all but the base
		20: {"bax", "500", "0.2", "0.02", "0", 2, 30},
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
		x, err := accepted(t, entries...).Index("Y")
		require.NoError(t, err)
		for day, want := range wants {
			r := x.Rules(jan(day))
			assert.Equal(t, want, summary{r.Preset, r.BaseValue, r.Cap, r.CapStep, r.Withholding, r.LevelPlaces, r.MaxMembers})
		}
	}
}

func TestWhichAmendmentsReweigh(t *testing.T) {
	for _, c := range []struct {
		settings []string
		want     bool
	}{
		{[]string{"cap=0.3"}, true}, {[]string{"cap_step=0.01"}, true}, {[]string{"factor_places=5"}, true},
		{[]string{"members=basket"}, true}, {[]string{"segments=a"}, true}, {[]string{"float_rule=aix"}, true},
		{[]string{"cap=0.350"}, false}, {[]string{"segments=b", "segments=a"}, false}, {[]string{"factor_is_weight=false"}, false},
		{[]string{"price=last"}, false}, {[]string{"share_changes=at_once"}, false},
	} {
		x, err := accepted(t, resolved(t, "Y", 0, "mse-tier1", "segments=a", "segments=b"), resolved(t, "Y", jan(9), "", c.settings...)).Index("Y")
		require.NoError(t, err)
		assert.Equal(t, c.want, x.Rules(jan(9)).Reweighs(x.Rules(jan(8))), c.settings)
	}
}

func TestSettingsThatCannotBeRead(t *testing.T) {
	for want, e := range map[string]*events.Index{
		`preset: "kasse" is not a preset`:         stated("Y", 0, "kasse"),
		"kap: is not a parameter":                 stated("Y", 0, "", "kap=0.1"),
		"cap: 15 is not a fraction":               stated("Y", 0, "", "cap=15"),
		"cap: takes one value":                    stated("Y", 0, "", "cap=0.1", "cap=0.2"),
		`price: "vwapp" is not one of`:            stated("Y", 0, "", "price=vwapp"),
		`level_places: "2.5" is not a whole`:      stated("Y", 0, "", "level_places=2.5"),
		"base_value: 0 must be above zero":        stated("Y", 0, "", "base_value=0"),
		"restate_above_bp: -1 must not be":        stated("Y", 0, "", "restate_above_bp=-1"),
		"float_scores: the edges must rise":       stated("Y", 0, "aix", "float_scores=0.5:1", "float_scores=0.1:0.5"),
		`float_scores: "0.5" is not an edge`:      stated("Y", 0, "aix", "float_scores=0.5"),
		"base_value: belongs to the base, which ": stated("Y", jan(9), "", "divisor=2", "base_value=100"),
	} {
		_, err := aggregate.Resolve(e)
		require.ErrorContains(t, err, want)
	}
}

func TestSettingsThatContradictEachOther(t *testing.T) {
	for _, c := range []struct{ preset, setting, field string }{
		{"aix", "share_changes=at_once", "share_changes"},
		{"aix", "float_scores=", "weighting"},
		{"kase", "kinds=corporate_bond", "kinds"},
		{"kase", "term=s", "term"},
		{"kase", "unit=1000", "formula"},
		{"kase-gb", "kinds=ordinary", "kinds"},
		{"kase-gb", "weighting=price", "weighting"},
		{"kase-gb", "share_changes=recap", "share_changes"},
		{"kase-gb", "divisor=1", "divisor"},
		{"kase-cap", "cap=0.1", "cap"},
		{"kase-bm", "cap=0.1", "cap_margin"},
	} {
		_, faults := invented(t).With(numbered(offeredAt, list{resolved(t, "Y", 0, c.preset, c.setting)}))
		require.Len(t, faults, 1, c)
		assert.Equal(t, c.field, faults[0].Field, c)
	}
}

func TestEveryPresetIsSoundAndHasItsRulebook(t *testing.T) {
	for _, preset := range aggregate.Presets() {
		x, err := accepted(t, resolved(t, "Y", 0, preset.ID)).Index("Y")
		require.NoError(t, err)
		assert.Equal(t, preset.ID, x.Rules(jan(2)).Rulebook)
	}
}
