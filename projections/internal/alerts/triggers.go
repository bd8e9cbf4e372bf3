package alerts

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/indexledger/indexledger/events"
	"github.com/indexledger/indexledger/internal/base/num"
	"github.com/indexledger/indexledger/internal/base/rulebook"
	"github.com/indexledger/indexledger/projections/internal/display"
	"github.com/indexledger/indexledger/projections/internal/engine"
	"github.com/indexledger/indexledger/projections/internal/marketdata"
)

// A trigger is something about a member for which the rulebook asks for an extraordinary review.
type trigger struct {
	since   events.Date // the trading day from which it is one
	article string
	detail  string
	over    bool // of a suspension that lasted long enough, and has ended
}

// triggerTexts has the words for each kind of trigger.
var triggerTexts = map[Kind]string{
	FreeFloat:        "a change of free float",
	ShareChange:      "a change in the number of shares",
	Dividend:         "a dividend",
	Suspension:       "trading suspended",
	Rating:           "a low or withdrawn rating",
	Delisting:        "delisted",
	DelistingApplied: "an application to delist",
	Bankrupt:         "bankruptcy",
	Liquidation:      "liquidation",
	Merger:           "a merger",
	Demerger:         "a demerger",
	ControlChange:    "a change of control",
	NewSubsidiary:    "a new subsidiary",

	NoLongerQualifies: "a criterion is no longer met",
}

var factTriggers = map[events.FactName]Kind{
	events.DelistingApplied: DelistingApplied, events.Bankrupt: Bankrupt, events.Liquidation: Liquidation, events.Merger: Merger,
	events.Demerger: Demerger, events.ControlChange: ControlChange, events.NewSubsidiary: NewSubsidiary,
}

// clearedByRebalance are the triggers that any later rebalance takes in, whenever it was decided. The
// others need a decision that was taken in the knowledge of them.
var clearedByRebalance = []Kind{Weight, FreeFloat, ShareChange, Dividend}

type triggerKey struct {
	kind     Kind
	security int
}

func (m *monitor) noteTriggers() {
	r := m.Run
	for _, c := range r.Opening().Changes {
		number := c.Security.Number()
		if r.Day() <= r.Base() || r.Holding(number).Member || slices.Contains(r.Opening().Left, number) {
			m.noteChange(r.Holding(number), c.Event)
		}
		if e, ok := c.Event.(*events.Action); ok && e.Kind == events.MergerAction && r.Holding(c.Other.Number()).Member {
			m.noteFloat(r.Holding(c.Other.Number())) // the acquirer has issued shares
		}
	}
	if r.Day() == r.Base() {
		maps.DeleteFunc(m.triggers, func(key triggerKey, _ trigger) bool { return !r.Holding(key.security).Member })
	}
	for _, number := range r.Opening().Left {
		m.setTrigger(Delisting, r.Holding(number), r.Holding(number).Delisted(r.Day()), m.watch.Delisting, "")
		for _, kind := range []Kind{Suspension, Rating, FreeFloat, Weight} {
			delete(m.triggers, triggerKey{kind, number})
		}
	}
	for _, number := range r.Opening().Recounted {
		if h := r.Holding(number); h.Member && !h.Temporary() && r.Day() > r.Base() {
			m.setTrigger(ShareChange, h, true, m.watch.ShareChange, "")
		}
	}
	if r.Started() && m.watch.FloatMove.Article != "" && (r.Weighing().Date == r.Day() || m.view.OnOrAfter(max(1, m.accepted)) == r.Day()) {
		for _, number := range r.Members() {
			m.floats[number], _ = r.Holding(number).FreeShares(r.Rules(), r.Day())
		}
	}
}

// setTrigger notes a trigger if the rulebook has it and it holds, and drops it if it no longer does. One that
// is still open keeps its first day, so that news of the same kind does not put off its deadline.
func (m *monitor) setTrigger(kind Kind, h *engine.Holding, holds bool, article, detail string) {
	key, since := triggerKey{kind, h.Security.Number()}, m.Run.Day()
	if !holds || article == "" {
		delete(m.triggers, key)
		return
	}
	if kind == Suspension {
		since = m.view.TradingDay(since, max(0, m.watch.SuspensionDays-1))
	}
	if earlier, known := m.triggers[key]; known && !m.dealtWith(kind, earlier.since) {
		if since = earlier.since; kind == Weight { // the alert gives it as that day's
			detail = earlier.detail
		}
	}
	m.triggers[key] = trigger{since: since, article: article, detail: detail}
}

func (m *monitor) dealtWith(kind Kind, since events.Date) bool {
	acted := m.considered
	if slices.Contains(clearedByRebalance, kind) {
		if m.scheduled {
			return true
		}
		acted = max(acted, m.rebalanced)
	}
	return acted != 0 && m.view.OnOrAfter(acted) >= since
}

func (m *monitor) noteStatus(h *engine.Holding, status events.Status) {
	key := triggerKey{Suspension, h.Security.Number()}
	g, known := m.triggers[key]
	switch {
	case status == events.Suspended && known && !g.over:
	case status == events.Suspended:
		detail := ""
		if m.watch.SuspensionDays > 0 {
			detail = fmt.Sprintf("%d trading days from %s", m.watch.SuspensionDays, m.Run.Day())
		}
		m.setTrigger(key.kind, h, true, m.watch.Suspension, detail)
	case known && m.watch.SuspensionDays > 0 && g.since < m.Run.Day():
		g.over = true // having lasted, it still calls for a review (Baku 7.2.6)
		m.triggers[key] = g
	default:
		delete(m.triggers, key)
	}
}

func (m *monitor) noteChange(h *engine.Holding, event events.Event) {
	r := m.Run
	switch e := event.(type) {
	case *events.Security:
		if e.Status != "" {
			m.noteStatus(h, e.Status)
		}
	case *events.Fact:
		m.noteFact(h, e)
	case *events.Action:
		if (e.Kind == events.Dividend || e.Kind == events.SpecialDividend) && r.Day() > r.Base() {
			m.setTrigger(Dividend, h, true, m.watch.Dividend, "")
		}
		then, known := m.floats[h.Security.Number()]
		if after, before, splits := marketdata.Splits(e); known && splits {
			m.floats[h.Security.Number()] = num.Scale(then, after, before)
		}
		if e.Kind == events.Rights {
			m.noteFloat(h)
		}
	case *events.Shares, *events.Register:
		m.noteFloat(h)
	}
}

func (m *monitor) noteFact(h *engine.Holding, e *events.Fact) {
	if e.Name == events.Rating {
		notch, rated := rulebook.Notch(e.Value)
		limit, _ := rulebook.Notch(m.watch.Rating.Value)
		withdrawn := !rated && m.Run.Day() > m.Run.Base() && len(h.Security.Facts(events.Rating, e.Date)) > 1
		m.setTrigger(Rating, h, notch >= limit || withdrawn, m.watch.Rating.Article, e.Value)
	}
	if kind, can := factTriggers[e.Name]; can {
		m.setTrigger(kind, h, e.Value == events.Yes, m.watch.FactArticle(e.Name), "")
	}
}

func (m *monitor) noteFloat(h *engine.Holding) {
	r := m.Run
	free, err := h.FreeShares(r.Rules(), r.Day())
	if err != nil || r.Day() <= r.Base() {
		return
	}
	if then, ok := m.floats[h.Security.Number()]; ok {
		if moved := num.Ratio(free.Sub(then).Abs(), h.Shares); moved.GreaterThanOrEqual(events.Number(m.watch.FloatMove.Value).Decimal()) {
			m.setTrigger(FreeFloat, h, true, m.watch.FloatMove.Article, "moved by "+display.Percent(moved)+" of its shares")
			return
		}
	}
	part := num.Ratio(free, h.Shares)
	inAnotherBand := h.Scores.Known && !engine.ScoreUpTo(r.Rules().FloatScores, part).Equal(h.Scores.Float)
	m.setTrigger(FreeFloat, h, inAnotherBand, m.watch.FloatScore, "now "+display.Percent(part)+", in another band")
}

// reportTriggers gives one alert for each kind of trigger that has arisen since the committee last acted.
func (m *monitor) reportTriggers() {
	type group struct {
		trigger
		items []string
	}
	groups := map[Kind]*group{}
	for _, key := range slices.SortedFunc(maps.Keys(m.triggers), func(a, b triggerKey) int { return cmp.Compare(a.security, b.security) }) {
		g, h := m.triggers[key], m.Run.Holding(key.security)
		if g.since > m.today || m.dealtWith(key.kind, g.since) {
			continue
		}
		item := h.Security.Symbol(m.today) + " on " + g.since.String()
		if g.detail != "" {
			item += " (" + g.detail + ")"
		}
		if groups[key.kind] == nil {
			groups[key.kind] = &group{trigger: g}
		}
		groups[key.kind].items = append(groups[key.kind].items, item)
		groups[key.kind].since = min(groups[key.kind].since, g.since)
	}
	for _, kind := range slices.Sorted(maps.Keys(groups)) {
		g := groups[kind]
		urgency, due, article := AlertDue, events.Date(0), g.article
		if kind == Weight && m.watch.Weight.Optional {
			urgency = AlertCheck
		}
		if days := m.watch.ActWithinDays; days > 0 {
			if due, article = m.view.TradingDay(g.since, days), article+"; "+m.watch.ActWithinArticle; m.today > due {
				urgency = AlertOverdue
			}
		}
		m.raise(urgency, kind, due, article, "%s: %s; review, then rebalance or decide no-change", m.triggerText(kind), display.ListOf(g.items))
	}
}

func (m *monitor) triggerText(kind Kind) string {
	if kind == Weight {
		return fmt.Sprintf("too heavy for %d trading days in a row", m.watch.Weight.Days)
	}
	return triggerTexts[kind]
}
