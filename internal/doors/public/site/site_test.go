package site

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"net/url"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/indexledger/indexledger/aggregate"
	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/disclosed"
	"github.com/indexledger/indexledger/internal/base/locale"
	"github.com/indexledger/indexledger/internal/testsupport/testenv"
)

func languages(tb testing.TB, tags ...string) []*locale.Locale {
	tb.Helper()
	var all []*locale.Locale
	for _, tag := range tags {
		l, err := locale.Load(tag, "")
		require.NoError(tb, err)
		all = append(all, l)
	}
	return all
}

func figure(value float64, places int32) decimal.Decimal {
	return decimal.NewFromFloat(value).Round(places)
}

func presetVersion(tb testing.TB, preset string, effective time.Time, changes ...events.Parameter) disclosed.Version {
	tb.Helper()
	x, err := aggregate.Template(preset, append(changes, events.Parameter{Name: "base_date", Value: "2012-01-03"})...)
	require.NoError(tb, err)
	v := disclosed.Version{Effective: effective, Parameters: map[string][]string{}}
	for _, p := range x.Versions[0].Rules.Parameters() {
		v.Parameters[p.Name] = append(v.Parameters[p.Name], p.Value)
	}
	return v
}

var lastDay = time.Date(2024, time.June, 28, 0, 0, 0, 0, time.UTC)

// crowdedIndex has more of everything than a factsheet has room for, and the longest rules. Its figures
// are invented, and do not follow from one another.
func crowdedIndex(tb testing.TB, id string, years int) disclosed.Index {
	tb.Helper()
	x := disclosed.Index{
		ID: id, Name: disclosed.Name{Default: "Invented index of the largest and most liquid shares of the main market"}, Currency: "KZT",
		BaseDate: lastDay.AddDate(-years, 0, 0), BaseValue: some(figure(19558.19, 2)),
	}
	for day, i := x.BaseDate, 0.0; !day.After(lastDay); day, i = day.AddDate(0, 0, 1), i+1 {
		if level := 19558.19 * (1 + i/3000 + 0.2*math.Sin(i/190) + 0.03*math.Sin(i/17) + 0.008*math.Sin(i*i)); day.Weekday()%6 != 0 {
			x.Days = append(x.Days, disclosed.Day{
				Date: day, Level: figure(level, 2), Change: some(figure(200*math.Sin(i), 2)), ChangePercent: some(figure(math.Sin(i), 2)),
				TotalReturn: some(figure(level*(1+i/9000), 2)), NetReturn: some(figure(level*(1+i/11000), 2)),
			})
		}
	}
	x.Days[max(0, len(x.Days)-2)].Notice = 1
	x.Issued = x.Days
	for i, m := range []disclosed.Measure{disclosed.Level, disclosed.TotalReturn, disclosed.NetReturn} {
		s := disclosed.Series{Measure: m, Volatility: some(figure(18.42, 2)), Drawdown: some(figure(-31.07, 2)), Peak: x.BaseDate, Trough: lastDay}
		for j, span := range strings.Fields("1m 3m 6m ytd 1y 3y 5y 10y all") {
			s.Spans = append(s.Spans, disclosed.Return{Period: span, Percent: figure(float64(i)+25*math.Sin(float64(j)), 2), Annualised: j > 4})
		}
		for year := x.BaseDate.Year(); year <= lastDay.Year(); year++ {
			s.Years = append(s.Years, disclosed.Return{Period: fmt.Sprint(year), Percent: figure(float64(i)+40*math.Sin(float64(year)), 2), Partial: year == lastDay.Year()})
		}
		x.Series = append(x.Series, s)
	}
	x.Close = disclosed.Portfolio{Date: lastDay, Currency: "KZT", Value: figure(4.567e12, 2)}
	var symbols []string
	for i := range 40 {
		symbols = append(symbols, fmt.Sprintf("SYM%02d", i))
		x.Close.Members = append(x.Close.Members, disclosed.Member{
			Symbol: symbols[i], Name: strings.Repeat("Invented Holding Company ", 1+i%3), Price: some(figure(123456.78/float64(1+i*i*i), 2)), Weight: figure(0.15/(1+float64(i)/3), 10),
		})
	}
	withholding := events.Parameter{Name: "withholding", Value: "0.15"}
	for i, preset := range []string{"kase", "mse-top20", "bax", "aix"} {
		x.Rules = append(x.Rules, presetVersion(tb, preset, lastDay.AddDate(0, i-4, 0), withholding))
	}
	for i := range 12 {
		x.Announcements = append(x.Announcements, disclosed.Announcement{
			Date: lastDay.AddDate(0, i-10, 0), Coming: i > 10, Kind: disclosed.NewBasket, Joining: symbols[:1+i*i%20], Leaving: symbols[20 : 21+i],
		})
		x.Actions = append(x.Actions, disclosed.Action{Date: lastDay.AddDate(0, 0, i+3), Symbol: symbols[i], Kind: "rights", Ratio: "1:4", Amount: some(figure(1250.5, 1)), Currency: "KZT"})
	}
	return x
}

func crowdedMarket(tb testing.TB, years int) disclosed.Market {
	tb.Helper()
	m := disclosed.Market{Name: disclosed.Name{Default: "Invented Steppe Exchange"}, Indices: []disclosed.Index{crowdedIndex(tb, "TOP", years), crowdedIndex(tb, "Топ 20", 1)}}
	for i := range 6 {
		m.Notices = append(m.Notices, disclosed.Notice{Number: i + 1, Issued: lastDay, Reason: "A trade was excluded", Corrections: []disclosed.Correction{
			{Index: "TOP", Date: lastDay.AddDate(0, 0, -9), Measure: disclosed.Level, Published: some(figure(1010, 2)), Corrected: some(figure(1020, 2)), Difference: some(figure(10, 2)), BasisPoints: some(figure(99.01, 2))},
			{Index: "GONE", Date: lastDay, Measure: disclosed.TotalReturn, Published: some(figure(1010, 2))},
		}})
	}
	return m
}

func drawn(tb testing.TB, s *Site, path string) string {
	tb.Helper()
	var out bytes.Buffer
	require.NoError(tb, s.Write(&out, path))
	return out.String()
}

func TestEveryPageIsWholeInEveryLanguageAndAsksForNothing(t *testing.T) {
	s := New(crowdedMarket(t, 1), languages(t, locale.Tags()...), []byte("signed"))
	address := regexp.MustCompile(`(?:href|src)="([^"]*)"`)
	unfilled := regexp.MustCompile(`\{\w+\}|\b(factsheet|rule|column|span|site|action|announcement|format|topic|download|live|notice)\.[a-z_]{5,}|ZgotmplZ`)
	for _, name := range s.Paths() {
		if path.Ext(name) != ".html" {
			continue
		}
		page := drawn(t, s, name)
		assert.NotContains(t, page, "<script", name)
		assert.NotContains(t, page, "url(", name)
		assert.Empty(t, unfilled.FindString(page), name)
		for _, match := range address.FindAllStringSubmatch(page, -1) {
			target, err := url.PathUnescape(match[1])
			require.NoError(t, err)
			found, _ := s.Has(path.Join(path.Dir(name), target))
			assert.True(t, found || target == "data:," || target[0] == '#', "%s leads to %s", name, target)
		}
	}
}

func TestFolders(t *testing.T) {
	var indices []disclosed.Index
	want := map[string]string{
		"KASE": "KASE", "kase": "kase~", "KASE.B": "KASE.B", "ТОП-20": "ТОП-20", "..": "~2E~2E", `a/b\c`: "a~2Fb~5Cc", "A~2FB": "A~7E2FB",
		"index.html": "~index.html~", "CON": "~CON~", ".indexledger-site": "~2Eindexledger-site",
	}
	for _, id := range slices.Sorted(maps.Keys(want)) {
		indices = append(indices, disclosed.Index{ID: id})
	}
	assert.Equal(t, want, foldersOf(indices))
}

func englishPage(t *testing.T) *page {
	t.Helper()
	return &page{Locale: languages(t, locale.English)[0]}
}

func TestRulesAndAmendmentsInPlainWords(t *testing.T) {
	set := func(name, value string) events.Parameter { return events.Parameter{Name: name, Value: value} }
	x := &disclosed.Index{Days: []disclosed.Day{{Date: lastDay}}, Rules: []disclosed.Version{
		presetVersion(t, "kase", time.Time{}),
		presetVersion(t, "kase", lastDay, set("cap", "0.125"), set("min_members", "")),
		presetVersion(t, "kase", lastDay.AddDate(0, 0, 3), set("cap", ""), set("min_members", ""), set("withholding", "0.15")),
	}}
	x.Rules[2].Parameters["not_yet_known"] = []string{"a", "b"}
	p := englishPage(t)
	assert.Contains(t, p.rules(x), topicView{"Weights", "Members are weighted by the market value of their free float. " +
		"At a rebalance no member may weigh more than 12.5%. A new number of shares applies at once."})
	assert.Equal(t, []datedItem{
		{link{Text: "1 Jul 2024"}, "Coming", []line{
			{Was: "No longer applies: At a rebalance no member may weigh more than 12.5%."},
			{Text: "The net return is after a tax of 15% on dividends."}, {Text: "not_yet_known: a, b."},
		}},
		{link{Text: "28 Jun 2024"}, "", []line{
			{Was: "No longer applies: The least number of members is 7."},
			{"At a rebalance no member may weigh more than 12.5%.", "Before: At a rebalance no member may weigh more than 15%."},
		}},
	}, p.amendments(x).Shown)
}

// A parameter without words still shows, but as market.toml has it.
func TestEveryParameterAndActionHasItsWords(t *testing.T) {
	p, worded := englishPage(t), slices.Clone(toldElsewhere)
	for _, topic := range topics {
		for _, r := range topic.rules {
			worded = append(worded, r.parameter)
		}
	}
	manual, err := os.ReadFile(testenv.Root("docs", "parameters.md"))
	require.NoError(t, err)
	documented := 0
	for _, table := range regexp.MustCompile(`\| parameter \|.*\n(\|.*\n)+`).FindAllString(string(manual), -1) {
		for _, match := range regexp.MustCompile("(?m)^\\| `(\\w+)`").FindAllStringSubmatch(table, -1) {
			documented++
			assert.Contains(t, worded, match[1], "add it to topics, and its sentence to each catalogue")
		}
	}
	assert.Greater(t, documented, 40)

	for _, preset := range aggregate.Presets() {
		for _, s := range p.statements(version(presetVersion(t, preset.ID, time.Time{}))) {
			assert.NotContains(t, s.text, "_", preset.ID)
			assert.NotContains(t, s.text, "rule.", preset.ID)
		}
	}
	for _, kind := range events.ActionKinds() {
		assert.True(t, p.Has("action."+string(kind)), kind)
	}
}

// BenchmarkDraw draws every file of ten indices of ten years, in five languages.
func BenchmarkDraw(b *testing.B) {
	m := crowdedMarket(b, 10)
	for i := range 8 {
		m.Indices = append(m.Indices, crowdedIndex(b, fmt.Sprint("X", i), 10))
	}
	all := languages(b, locale.Tags()...)
	for b.Loop() {
		s := New(m, all, nil)
		for _, name := range s.Paths() {
			drawn(b, s, name)
		}
	}
}
