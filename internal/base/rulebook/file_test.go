package rulebook_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/rulebook"
)

// frozen has a digest of each built-in text, by edition. Ledgers rest on these texts, so no digest may
// change. Those of edition 1 were taken from the first release. Readings decide nothing, and are left out.
var frozen = map[string][]string{
	"aix":            {"ad055d6a9d7d", "9f9aef1a77cf"},
	"bamix":          {"e258b7b9f0c5", "62cf25d39ff0"},
	"bax":            {"4710f56b15d3", "096d14117417"},
	"kase":           {"ee1cca8db075", "76f828b38b2c"},
	"kase-ba":        {"38a3809e4179", "2e7ebb08f23d"},
	"kase-bm":        {"72a60e27cc46", "744520f1996a"},
	"kase-cap":       {"e0027bcee7c3", "e0027bcee7c3"},
	"kase-cb-face":   {"38242e55d77c", "38242e55d77c"},
	"kase-gb":        {"6d1029bf10c1", "6d1029bf10c1"},
	"kase-gb-face":   {"9fd526cd1c96", "9fd526cd1c96"},
	"kase-gb-value":  {"9c5a92d87830", "9c5a92d87830"},
	"mse-all-2014":   {"f8edf375653a", "46139c9a1ed7"},
	"mse-tier1":      {"997223870027", "ce57c1b65b3e"},
	"mse-tier2":      {"fef3ddc287b6", "77374b49d17e"},
	"mse-top20":      {"25eb2ae86603", "c5e510249466"},
	"mse-top20-2014": {"6bf3505b8543", "759483f61815"},
}

func TestAnEditionsTextsNeverChange(t *testing.T) {
	got := map[string][]string{}
	for edition := range events.LatestEdition() {
		library := rulebook.NewLibrary(edition + 1)
		for _, id := range library.IDs() {
			digest := sha256.New()
			for _, s := range library.On(id, 0).Settings() {
				if !strings.HasPrefix(s.Name, "reading.") {
					fmt.Fprintln(digest, s.Name, s.Value)
				}
			}
			got[id] = append(got[id], fmt.Sprintf("%x", digest.Sum(nil)[:6]))
		}
	}
	assert.Equal(t, frozen, got)
}

// survives holds a text to coming back the same from its file and from its event.
func survives(t *testing.T, v rulebook.Version) {
	t.Helper()
	reread, _, mistakes := rulebook.Parse(v.TOML(), nil)
	require.Empty(t, mistakes, v.TOML())
	assert.Equal(t, v.Event(), reread.Event())

	line, err := events.Encode(nil, v.Event())
	require.NoError(t, err)
	var e events.Rulebook
	require.NoError(t, events.Decode(&e, 0, string(line)))
	recorded, mistakes := rulebook.FromEvent(0, &e)
	require.Empty(t, mistakes)
	assert.Equal(t, reread, recorded)
}

func TestABuiltInTextSurvivesItsFileAndItsEvent(t *testing.T) {
	for edition := range events.LatestEdition() {
		library := rulebook.NewLibrary(edition + 1)
		for _, id := range library.IDs() {
			survives(t, library.On(id, 0))
		}
	}
}

const head = "[rulebook]\nid = \"own\"\ntitle = \"Invented\"\n"

// withCondition has its condition on line 11.
func withCondition(sentence string) string {
	return head + "[review]\narticle = \"1\"\nmonths = 6\nselect = \"all_eligible\"\n[[criterion]]\nname = \"n\"\narticle = \"2\"\nneeds = \"" + sentence + "\"\n"
}

func TestConditions(t *testing.T) {
	type tests = []rulebook.Test
	for sentence, want := range map[string]tests{
		"Segment is main or 'oil and gas'":                  {{Measure: rulebook.Segment, OneOf: []string{"main", "oil and gas"}}},
		"market_maker is YES":                               {{Measure: rulebook.Fact, Fact: events.MarketMaker, OneOf: []string{"yes"}}},
		"rating at least Baa3":                              {{Measure: rulebook.Rating, OneOf: []string{"Baa3"}}},
		"capitalisation at most 2.5bn":                      {{Measure: rulebook.Capitalisation, AtMost: "2500000000"}},
		"capitalisation at least 1_234_567":                 {{Measure: rulebook.Capitalisation, AtLeast: "1234567"}},
		"free_float at least 7.5 % and equity above -1":     {{Measure: rulebook.FreeFloat, AtLeast: "0.075"}, {Measure: rulebook.Equity, Above: "-1"}},
		"monthly_turnover at least 70 m in 12 of 12 months": {{Measure: rulebook.MonthlyTurnover, AtLeast: "70000000", Months: 12, Window: 12}},
	} {
		v, _, mistakes := rulebook.Parse(withCondition(sentence), nil)
		require.Empty(t, mistakes, sentence)
		assert.Equal(t, [][]rulebook.Test{want}, v.Review.Criteria[0].Ways, sentence)
		survives(t, v)
	}
}

func TestAMistakeGetsItsLineAndTheAllowedWords(t *testing.T) {
	const deadline = head + "[[deadline]]\nwhat = \"w\"\narticle = \"a\"\nopens_days_before = 7\n"
	for _, c := range []struct{ file, want string }{
		{withCondition("free_flaot at least 5%"), `11 needs: "free_flaot" is not one of kind, segment, .*; did you mean free_float\?`},
		{withCondition("free_float at least 0.1"), `11 needs: "0.1" is not a percentage, such as 15%`},
		{withCondition("equity at least 5%"), `11 needs: "5%" is not a number`},
		{withCondition("equity at least 70,000"), `11 needs: "70,000" is not a number`},
		{withCondition("equity over 5"), `11 needs: after equity comes "at least", "above" or "at most"`},
		{withCondition("equity above 5 or resident is yes"), `11 needs: "or" joins only words`},
		{withCondition("equity above 5 and"), `11 needs: "and" needs a test on each side`},
		{withCondition("kind is common"), `11 needs: "common" is not one of ordinary, preferred, fund`},
		{withCondition("resident yes"), `11 needs: resident is tested as in "resident is yes"`},
		{withCondition("rating at least good"), `11 needs: "good" is not a rating`},
		{withCondition("monthly_turnover at least 5"), `11 needs: monthly_turnover must end in its months`},
		{withCondition("monthly_turnover at least 5 in 7 of 6 months"), `11 needs: "7" is not a whole number from 1 to 6`},
		{withCondition("trades at least 5 in 4 of 6 months"), `11 needs: trades is not a figure for each month`},
		{withCondition("trades at least 5") + "for = \"newcomers\"\n", `12 for: "newcomers" is not one of everyone, entrants, members`},
		{withCondition("trades at least 5") + "name = \"again\"\n", `12 name: is given twice`},
		{strings.Replace(withCondition("trades at least 5"), "months = 6", "", 1), `11 needs: .*give months in \[review\]`},
		{strings.Replace(withCondition("trades at least 5"), "all_eligible", "best", 1), `7 select: "best" is not one of all_eligible, rank_by`},
		{head + "[review]\narticle = \"1\"\nselect = \"all_eligible\"\n", `4 : a review needs at least one \[\[criterion\]\]`},
		{head + "[[criterion]]\nname = \"n\"\narticle = \"2\"\nneeds = \"equity above 0\"\n", `4 : a criterion needs a \[review\]`},
		{deadline + "months = [\"Marhc\"]\ndue = \"third Friday\"\n", `8 months: "Marhc" is not one of January, .*did you mean March`},
		{deadline + "months = [\"May\"]\ndue = \"the 15th\"\n", `9 due: "the 15th" is not a day such as "trading day 10"`},
		{deadline + "months = []\ndue = \"third Friday\"\n", `8 months: is needed in \[\[deadline\]\]`},
		{head + "[trigger.dividend]\narticle = \"1\"\narticlr = \"2\"\n", `6 articlr: is not a key of \[trigger.dividend\], which has article; did you mean article`},
		{head + "[trigger.dividnd]\n", `4 : \[trigger.dividnd\] is not a section of a rulebook, which has \[rulebook\], .*did you mean trigger.dividend`},
		{head + "[deadline]\n", `4 : \[deadline\] is written \[\[deadline\]\]`},
		{head + "[trigger.weight]\narticle = \"1\"\nabove = \"20%\"\n", `4 trading_days: give either trading_days or before_capping`},
		{head + "[terms]\nfactor = \"weight\"\n", `5 factor: "weight" is not a symbol that starts with a capital letter`},
		{head + "effective = 2025-04-10\nminutes = \"1\"\n", `1 reason: is needed in an amendment`},
		{"id = \"own\"\n" + head, `1 id: is outside any section`},
	} {
		_, _, mistakes := rulebook.Parse(c.file, nil)
		require.Len(t, mistakes, 1, c.want)
		assert.Regexp(t, "^"+c.want, fmt.Sprintf("%d %s: %s", mistakes[0].Line, mistakes[0].Key, mistakes[0].Cause))
	}
}

func TestChangesFollowACriterionWhereverItStands(t *testing.T) {
	earlier, _, _ := rulebook.Parse(withCondition("equity above 0"), nil)
	later, _, _ := rulebook.Parse(strings.Replace(withCondition("equity above 5"), "[[criterion]]",
		"[[criterion]]\nname = \"new\"\narticle = \"3\"\nneeds = \"resident is yes\"\n[[criterion]]", 1), nil)
	changes := later.Changes(earlier.Rulebook)
	require.Len(t, changes, 3) // the two keys of the new one, and then:
	assert.Equal(t, rulebook.Change{Section: "criterion: n", Key: "needs", Before: "equity above 0", After: "equity above 5"}, changes[2])
}

func FuzzWhatIsAcceptedSurvives(f *testing.F) {
	library := rulebook.NewLibrary(events.LatestEdition())
	for _, id := range []string{"kase", "aix", "bax", "mse-tier1"} {
		f.Add(library.On(id, 0).TOML())
	}
	f.Add(withCondition("segment is 'a b' or 'or' and trades above 1m"))
	f.Fuzz(func(t *testing.T, file string) {
		if v, _, mistakes := rulebook.Parse(file, nil); len(mistakes) == 0 {
			survives(t, v)
		}
	})
}
