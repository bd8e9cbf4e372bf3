package site

import (
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/indexledger/indexledger/internal/base/disclosed"
)

// A rule is how one parameter is put into words.
type rule struct {
	parameter string
	say       wording
}

// A wording returns a parameter's sentence, or "" if it has nothing to say of this index.
type wording func(p *page, parameter string, v version) string

// topics has the parameters in the order in which a factsheet tells them.
var topics = []struct {
	name  string
	rules []rule
}{
	{"calculation", []rule{
		{"formula", choice}, {"currency", words}, {"unit", number}, {"level_places", number}, {"divisor_places", number}, {"restate_above_bp", number},
	}},
	{"members", []rule{
		{"members", choice}, {"kinds", listOf("kind")}, {"segments", words}, {"issuers", words}, {"term", choice}, {"residents_only", ifTrue},
		{"plain_bonds_only", ifTrue}, {"min_members", number}, {"max_members", number}, {"one_per_issuer", ifTrue}, {"rank", choice},
		{"preferred", choice}, {"bankrupt_leaves", ifTrue}, {"leave_on_record_date", ifTrue},
	}},
	{"weights", []rule{
		{"weighting", choice}, {"float_rule", unless("none", choice)}, {"float_scores", bands}, {"liquidity_scores", bands},
		{"foreign_liquidity_scores", bands}, {"issuer_cap_margin", percent}, {"cap", percent}, {"issuer_cap", percent}, {"cap_margin", percent},
		{"top_cap", topCap}, {"cap_step", number}, {"factor_is_weight", ifTrue}, {"factor_places", number},
		{"share_changes", forShares(choice)}, {"freeze_after_days", number},
	}},
	{"prices", []rule{{"price", priced(listOf("source"))}, {"methods", priced(listOf("method"))}, {"tick_methods", forShares(listOf("method"))}}},
	{"income", []rule{
		{"dividends", forShares(choice)}, {"special_dividends", forShares(choice)}, {"withholding", forShares(unless("0", percent))},
		{"coupon_return", ifTrue}, {"repayments", choice}, {"yield_basis", choice}, {"yield_counts_coupon", ifTrue},
	}},
}

// toldElsewhere are the parameters that are key facts, a part of another's sentence, or the ledger's own business.
var toldElsewhere = []string{"name", "rulebook", "base_date", "base_value", "divisor", "base_total_return", "top_count"}

// A version is a [disclosed.Version] that can be asked for its values.
type version disclosed.Version

func (v version) value(parameter string) string { return strings.Join(v.Parameters[parameter], ", ") }

func sentence(p *page, parameter, value string) string {
	return p.Text("rule."+parameter, "value", value)
}

// unworded states a parameter as market.toml does, so that no rule is ever left out for want of a message.
func unworded(p *page, parameter string, v version) string {
	return p.Text("rule.other", "name", parameter, "value", v.value(parameter))
}

func choice(p *page, parameter string, v version) string {
	if key := "rule." + parameter + "_" + v.value(parameter); p.Has(key) {
		return p.Text(key)
	}
	return unworded(p, parameter, v)
}

func ifTrue(p *page, parameter string, v version) string {
	if v.value(parameter) != "true" {
		return ""
	}
	return p.Text("rule." + parameter)
}

func words(p *page, parameter string, v version) string {
	return sentence(p, parameter, v.value(parameter))
}

func number(p *page, parameter string, v version) string {
	return sentence(p, parameter, p.Number(v.value(parameter)))
}

func percent(p *page, parameter string, v version) string {
	return sentence(p, parameter, p.fraction(v.value(parameter)))
}

// fraction writes 0.15 as 15%.
func (p *page) fraction(text string) string {
	d, err := decimal.NewFromString(text)
	if err != nil {
		return text
	}
	return p.Percent(d.Shift(2).String())
}

func topCap(p *page, parameter string, v version) string {
	return p.Text("rule."+parameter, "count", v.value("top_count"), "value", p.fraction(v.value(parameter)))
}

func bands(p *page, parameter string, v version) string {
	var steps []string
	for _, band := range v.Parameters[parameter] {
		edge, score, _ := strings.Cut(band, ":")
		steps = append(steps, p.fraction(edge)+"\u00a0→\u00a0"+p.Number(score))
	}
	return sentence(p, parameter, strings.Join(steps, "; "))
}

// listOf words each value by a section of the catalogue.
func listOf(section string) wording {
	return func(p *page, parameter string, v version) string {
		items := slices.Clone(v.Parameters[parameter])
		for i, item := range items {
			if key := section + "." + item; p.Has(key) {
				items[i] = p.Text(key)
			}
		}
		return sentence(p, parameter, strings.Join(items, ", "))
	}
}

func unless(value string, say wording) wording {
	return func(p *page, parameter string, v version) string {
		return when(v.value(parameter) != value, say(p, parameter, v))
	}
}

// forShares is for a parameter that every index records, but only one with a divisor uses.
func forShares(say wording) wording {
	return func(p *page, parameter string, v version) string {
		return when(v.value("formula") == "divisor", say(p, parameter, v))
	}
}

// priced is for a parameter that a total of face values has no use for.
func priced(say wording) wording {
	return func(p *page, parameter string, v version) string {
		return when(v.value("formula") != "face_total", say(p, parameter, v))
	}
}

func when(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

// A statement is one rule of one version, in words. The text is "" if the rule is unset.
type statement struct{ topic, parameter, text string }

// statements puts a version into words. Versions that are given together get lists that match item by item.
func (p *page) statements(v version, together ...version) []statement {
	var all []statement
	add := func(topic string, r rule) {
		s := statement{topic, r.parameter, ""}
		if len(v.Parameters[r.parameter]) > 0 {
			s.text = legible(r.say(p, r.parameter, v))
		}
		all = append(all, s)
	}
	for _, topic := range topics {
		for _, r := range topic.rules {
			add(topic.name, r)
		}
	}
	var named []string
	for _, other := range append(together, v) {
		named = slices.AppendSeq(named, maps.Keys(other.Parameters))
	}
	for _, parameter := range slices.Compact(slices.Sorted(slices.Values(named))) {
		if !slices.Contains(toldElsewhere, parameter) && !slices.ContainsFunc(all, func(s statement) bool { return s.parameter == parameter }) {
			add(topics[0].name, rule{parameter, unworded})
		}
	}
	return all
}

type topicView struct{ Title, Text string }

// rules tells the version that held on the last published day.
func (p *page) rules(x *disclosed.Index) []topicView {
	current := version(x.Rules[0])
	for _, v := range x.Rules {
		if !v.Effective.After(x.Latest().Date) {
			current = version(v)
		}
	}
	statements := p.statements(current)
	var views []topicView
	for _, topic := range topics {
		var sentences []string
		for _, s := range statements {
			if s.topic == topic.name && s.text != "" {
				sentences = append(sentences, s.text)
			}
		}
		if sentences != nil {
			views = append(views, topicView{p.Text("topic." + topic.name), strings.Join(sentences, " ")})
		}
	}
	return views
}

// amendments tells each by the sentences that it changed, the latest first.
func (p *page) amendments(x *disclosed.Index) datedList {
	var items []datedItem
	for i := len(x.Rules) - 1; i > 0; i-- {
		earlier, later := version(x.Rules[i-1]), version(x.Rules[i])
		var lines []line
		after := p.statements(later, earlier)
		for j, before := range p.statements(earlier, later) {
			switch now := after[j].text; {
			case now == before.text:
			case before.text == "":
				lines = append(lines, line{Text: now})
			case now == "":
				lines = append(lines, line{Was: p.Text("rule.dropped", "rule", before.text)})
			default:
				lines = append(lines, line{now, p.Text("rule.was", "rule", before.text)})
			}
		}
		if lines == nil {
			lines = []line{{Text: p.Text("rule.restated")}}
		}
		items = append(items, p.dated(later.Effective, later.Effective.After(x.Latest().Date), lines...))
	}
	return p.datedList("factsheet.amendments", items, shownAmendments)
}
